namespace QTFast.Leads;

/// <summary>
/// The unit cell of a Hermitian band that has been regrouped until it is block tridiagonal. The hopping to the next cell is
/// Exit Entryᴴ, so neighbours meet only through α = Exitᴴ x[i] and β = Entryᴴ x[i + 1], which are as long as its rank. Across
/// their bond, the wave u = α + iβ carries the current |u|² forwards, and v = α − iβ carries |v|² back.
/// </summary>
/// <param name="Local">The block on the diagonal.</param>
/// <param name="Hopping">The block to its right.</param>
/// <param name="Contacts">Entry and Exit, side by side.</param>
internal sealed record Cell(Mat<Complex> Local, Mat<Complex> Hopping, Mat<Complex> Contacts)
{
    /// <summary>Local − i Contacts Contactsᴴ: the cell with both of its bonds made absorbing.</summary>
    private Mat<Complex> _open;

    public int Order => Local.Rows;

    /// <summary>The rank of the hopping.</summary>
    public int Rank => Contacts.Columns / 2;

    public Mat<Complex> Entry => Contacts.SliceColumns(0, Rank);

    public Mat<Complex> Exit => Contacts.SliceColumns(Rank, Rank);

    /// <summary>The distance from the diagonal beyond which the whole matrix is zero.</summary>
    public int Bandwidth
    {
        get
        {
            int bandwidth = 0;
            for (int i = 0; i < Order; i++)
            {
                for (int j = 2 * Order - 1; j > i + bandwidth; j--)
                    bandwidth = this[i, j] == 0 ? bandwidth : j - i;
            }
            return bandwidth;
        }
    }

    /// <summary>An entry of the whole matrix, on or above its diagonal.</summary>
    public Complex this[int i, int j] => (j / Order - i / Order) switch
    {
        0 => Local[i % Order, j % Order],
        1 => Hopping[i % Order, j % Order],
        _ => 0,
    };

    /// <summary>That of the Hermitian part of a symbol.</summary>
    public static Cell Of(Engine engine, in Symbol<Complex> a, Workspace owner)
    {
        using var scratch = Workspace.Open();
        (_, Mat<Complex> local, Mat<Complex> up) = a.HermitianPart(scratch).Tridiagonal(owner);
        int n = local.Rows;
        Mat<Complex> q = scratch.Matrix<Complex>(n, n), r = scratch.Matrix<Complex>(n, n);
        Span<int> pivots = scratch.Vector<int>(n);
        int rank = PivotedQr<Complex>.Factor(scratch.Copy<Complex>(up), 4 * Scalar.Epsilon * up.OneNorm(), n, q, r, pivots);

        // Each term is shared evenly between the two sides, which keeps α and β of one size.
        Mat<Complex> contacts = owner.Matrix<Complex>(n, 2 * rank);
        for (int k = 0; k < rank; k++)
        {
            double root = Math.Sqrt(r[k, k].Magnitude);
            Vectors<Complex>.Scale(root, q.Column(k), contacts.Column(rank + k));
            for (int j = 0; j < n; j++)
                contacts[pivots[j], k] = Complex.Conjugate(r[k, j]) / root;
        }
        var cell = new Cell(local, up, contacts) { _open = owner.Copy<Complex>(local) };
        engine.Dense<Complex>().Multiply(-Complex.ImaginaryOne, contacts, Op.None, contacts, Op.Adjoint, 1, cell._open);
        return cell;
    }

    /// <summary>
    /// How the cell scatters at an energy with Im z ≥ 0. Unlike its Green's function, this has no poles. It is null only at the
    /// energy of a state that touches neither bond.
    /// </summary>
    public Scattering? At(Engine engine, Complex z, Workspace into)
    {
        using var scratch = Workspace.Open();
        int r = Rank;
        Mat<Complex> incoming = Contacts.Scaled(-1, scratch);
        Matrices<Complex>.Scale(Complex.ImaginaryOne, incoming.SliceColumns(r, r));
        if (engine.Solve(scratch.Copy<Complex>(_open).Shift(-z), incoming, into) is not { } inside)
            return null;
        Mat<Complex> s = into.Matrix<Complex>(2 * r, 2 * r);
        engine.Dense<Complex>().Multiply(2, Exit, Op.Adjoint, inside, Op.None, 0, s.Top(r));
        engine.Dense<Complex>().Multiply(new(0, -2), Entry, Op.Adjoint, inside, Op.None, 0, s.SliceRows(r, r));
        var scattering = new Scattering(s, inside);
        scattering.Reflection.Shift(1);
        scattering.BackReflection.Shift(-1);
        return double.IsFinite(s.FrobeniusNorm()) ? scattering : null;
    }
}
