namespace QTFast.Symbols;

/// <summary>
/// A Schur form of the recurrence P w[i] = Q w[i + 1], whose roots are the eigenvalues of P − z Q and may be infinite. The first
/// k columns of <see cref="Vectors"/> span the solutions with the first k roots. It lasts as long as its owner.
/// </summary>
/// <remarks>
/// For a σ that is no root, Q − μ (P − σ Q) has the finite eigenvalues μ = 1 / (z − σ). If (P − σ Q)⁻¹ Q has a moderate norm, its
/// ordinary Schur form serves. If no σ gives one, as beside a flat band, the pencil is nearly singular and takes the QZ
/// algorithm.
/// </remarks>
internal sealed class GeneralizedSchur
{
    /// <summary>The 1-norm of (P − σ Q)⁻¹ Q over its order, up to which its Schur form is about as accurate as QZ.</summary>
    private const double SmallGrowth = 15;

    /// <summary>
    /// Arbitrary points, at which simple data are unlikely to have a root. Waves crowd the unit circle with them.
    /// </summary>
    private static readonly Complex[] s_shifts =
        [new(0.4536, 0.8912), new(-0.4664, 0.5220), new(0.8253, -0.5646), new(-0.2263, -0.6624), new(-0.9710, 0.2392)];

    /// <summary>The triangular forms of Q and of P − σ Q, and the vectors, all padded. An empty T is the identity.</summary>
    private readonly Mat<Complex> _s, _t, _z;
    private readonly Complex _sigma;

    /// <summary>For each place on the diagonal, which of <see cref="Roots"/> is there now.</summary>
    private readonly List<int> _order;

    private GeneralizedSchur(Mat<Complex> s, Mat<Complex> t, Mat<Complex> z, Complex sigma)
    {
        (_s, _t, _z, _sigma) = (s, t, z, sigma);
        _order = [.. Enumerable.Range(0, s.Columns)];
        Roots = new Complex[s.Columns];
        for (int k = 0; k < Roots.Length; k++)
            Roots[k] = s[k, k] == 0 ? double.PositiveInfinity : sigma + (t.IsEmpty ? 1 : t[k, k]) / s[k, k];
    }

    /// <summary>The roots, in an order that does not change.</summary>
    public Complex[] Roots { get; }

    /// <summary>A unitary matrix.</summary>
    public Mat<Complex> Vectors => _z.Top(_z.Columns);

    /// <summary>Null if the pencil is singular to within rounding.</summary>
    public static GeneralizedSchur? Of(Engine engine, Mat<Complex> p, Mat<Complex> q, Workspace owner)
    {
        using var scratch = Workspace.Open();
        int n = p.Rows, padded = Matrices<Complex>.PaddedRows(n);
        if (BestShift(engine, p, q, scratch) is not (var transformed, var sigma))
            return null;
        Mat<Complex> z = owner.Zeros<Complex>(padded, n);
        if (transformed.OneNorm() <= SmallGrowth * n)
        {
            Mat<Complex> form = owner.Copy<Complex>(transformed, padded);
            engine.Dense<Complex>().Schur(form.Top(n), z.Top(n), scratch.Vector<Complex>(n));
            return new(form, default, z, sigma);
        }
        Mat<Complex> s = owner.Copy<Complex>(q, padded), t = owner.Copy<Complex>(p, padded);
        t.AddScaled(-sigma, q);
        Matrices<Complex>.FillDiagonal(z.Top(n), 1);
        return QzIteration.Factor(s, t, z, engine.Dense<Complex>().Cancellation) ? new(s, t, z, sigma) : null;
    }

    /// <summary>The indices of the roots, by rising modulus.</summary>
    public int[] ByModulus()
    {
        int[] indices = [.. Enumerable.Range(0, Roots.Length)];
        Array.Sort(Array.ConvertAll(Roots, Complex.Abs), indices);
        return indices;
    }

    /// <summary>Moves the roots with these indices to the front, and returns the vectors that span their solutions.</summary>
    public Mat<Complex> Select(ReadOnlySpan<int> indices)
    {
        for (int k = 0, kept = 0; kept < indices.Length; k++)
        {
            int index = _order[k];
            if (!indices.Contains(index))
                continue;
            if (_t.IsEmpty)
                SchurReordering<Complex>.MoveUp(_s, _z, k, 1, kept);
            else
                QzIteration.MoveUp(_s, _t, _z, k, kept);
            _order.RemoveAt(k);
            _order.Insert(kept++, index);
        }
        return Vectors.SliceColumns(0, indices.Length);
    }

    /// <summary>The triangular S with P Z = Q Z S, for the first vectors Z; null if one of their roots is infinite.</summary>
    public Mat<Complex>? Step(Engine engine, int count, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<Complex> t = _t.IsEmpty ? MatOps.Identity<Complex>(count, scratch) : _t.Slice(0, 0, count, count);
        return engine.Solve(_s.Slice(0, 0, count, count), t, into)?.Shift(_sigma);
    }

    /// <summary>(P − σ Q)⁻¹ Q for the first σ that is far from every root, or else for the best.</summary>
    private static (Mat<Complex>, Complex)? BestShift(Engine engine, Mat<Complex> p, Mat<Complex> q, Workspace into)
    {
        double least = 1 / Scalar.Epsilon;
        (Mat<Complex>, Complex)? best = null;
        for (int k = 0; k < s_shifts.Length && least > SmallGrowth * p.Rows; k++)
        {
            if (engine.Solve(MatOps.Combine(1, p, -s_shifts[k], q, into), q, into) is { } m && m.OneNorm() < least)
            {
                least = m.OneNorm();
                best = (m, s_shifts[k]);
            }
        }
        return best;
    }
}
