namespace QTFast.Leads;

/// <summary>
/// The lead as the span of its outgoing modes: those that decay, and those that travel forwards. It takes the same time however
/// near the energy is to the real axis.
/// </summary>
internal static class LeadModes
{
    /// <summary>Within this distance of the unit circle, rounding may have put a root on the wrong side.</summary>
    private const double OnCircle = 1e-7;

    /// <summary>Roots this close together count as one, with several modes.</summary>
    private const double Coincident = 1e-10;

    /// <summary>The reflection in a gap, where half of the roots are clearly inside the circle.</summary>
    public static Mat<Complex>? Decaying(Engine engine, GeneralizedSchur schur, Workspace into) =>
        Lead.ReflectionOf(engine, schur.Select(schur.ByModulus().AsSpan(0, schur.Roots.Length / 2)), into);

    /// <summary>The lead at an energy above the real axis, if only by a rounding error.</summary>
    public static Result<Lead> Of(Engine engine, Scattering cell, Workspace into)
    {
        using var scratch = Workspace.Open();
        return cell.Schur(engine, scratch) is { } schur
            && Outgoing(engine, cell, schur, scratch) is { } waves
            && Lead.ReflectionOf(engine, waves, into) is { } reflection
            && Lead.Of(engine, cell, reflection, into) is { } lead
                ? lead
                : FlatBand;
    }

    public static Failure FlatBand =>
        Failure.Singular("The matrix is not invertible: to within rounding, the energy is on a flat band.");

    /// <summary>
    /// The waves [u; v] of the outgoing modes. For a root near the circle, the current tells which way its mode goes. At the end
    /// of a band the current vanishes, and the modulus tells instead; the two never disagree, so they are added.
    /// </summary>
    private static Mat<Complex>? Outgoing(Engine engine, Scattering cell, GeneralizedSchur schur, Workspace into)
    {
        Complex[] roots = schur.Roots;
        int[] rising = schur.ByModulus();
        int[] decaying = Array.FindAll(rising, k => roots[k].Magnitude < 1 - OnCircle);
        List<int> undecided = [.. rising.Where(k => Math.Abs(roots[k].Magnitude - 1) <= OnCircle)];
        int r = cell.Rank, wanted = r - decaying.Length;
        if (wanted < 0 || wanted > undecided.Count)
            return null;

        List<(double Score, Mat<Complex> Waves)> modes = [];
        while (undecided.Count > 0)
        {
            Complex root = roots[undecided[0]];
            int[] group = [.. undecided.Where(k => Scalar.Abs(roots[k] - root) <= Coincident)];
            undecided.RemoveAll(group.Contains);
            Mat<Complex> waves = ByVelocity(engine, cell, schur.Select(group), root, into);
            for (int j = 0; j < waves.Columns; j++)
            {
                double forwards = waves.Top(r).Measure(j).Squares / waves.Measure(j).Squares;
                modes.Add((2 * forwards - root.Magnitude, waves.SliceColumns(j, 1)));
            }
        }
        Mat<Complex> outgoing = into.Matrix<Complex>(2 * r, r);
        schur.Select(decaying).Span.CopyTo(outgoing.SliceColumns(0, decaying.Length));
        modes.Sort((x, y) => y.Score.CompareTo(x.Score));
        for (int j = 0; j < wanted; j++)
            modes[j].Waves.Span.CopyTo(outgoing.SliceColumns(decaying.Length + j, 1));
        return outgoing;
    }

    /// <summary>
    /// The combinations of the modes of one root that have definite velocities, and so part as the energy leaves the real axis.
    /// They diagonalise the current, in a basis whose amplitudes in a cell are orthonormal.
    /// </summary>
    private static Mat<Complex> ByVelocity(Engine engine, Scattering cell, Mat<Complex> modes, Complex root, Workspace into)
    {
        Mat<Complex> waves = into.Copy<Complex>(modes);
        if (waves.Columns == 1)
            return waves;
        using var scratch = Workspace.Open();
        int r = cell.Rank;
        Mat<Complex> u = waves.Top(r), v = waves.SliceRows(r, r);
        Mat<Complex> amplitudes = engine.Product(cell.Inside.SliceColumns(0, r), u, scratch);
        engine.AddProduct(root, cell.Inside.SliceColumns(r, r), v, amplitudes);
        if (amplitudes.Rows < amplitudes.Columns)
            return waves;
        Triangular<Complex>.SolveRight(Orthogonal<Complex>.Triangle(engine, amplitudes, scratch), waves);
        Mat<Complex> current = engine.Inner(u, u, scratch, Op.Adjoint);
        engine.Dense<Complex>().Multiply(-1, v, Op.Adjoint, v, Op.None, 1, current);
        return engine.Product(waves, engine.HermitianAxes(current, scratch), into);
    }
}
