namespace QTFast.Leads;

/// <summary>
/// The lead as the span of its outgoing modes: those that decay, and those that travel forwards. It takes the same time however
/// near the energy is to the real axis.
/// </summary>
internal static class LeadModes
{
    /// <summary>Within this distance of the unit circle, rounding may have put a root on the wrong side.</summary>
    private const double OnCircle = 1e-7;

    /// <summary>The distances within which roots may count as one, with several modes.</summary>
    private static ReadOnlySpan<double> Coincidences => [0, 1e-10, OnCircle];

    /// <summary>The reflection in a gap, where half of the roots are clearly inside the circle.</summary>
    public static Mat<Complex>? Decaying(Engine engine, GeneralizedSchur schur, Workspace into) =>
        Lead.ReflectionOf(engine, schur.Select(schur.ByModulus().AsSpan(0, schur.Roots.Length / 2)), into);

    /// <summary>The lead at an energy above the real axis, if only by a rounding error.</summary>
    /// <remarks>
    /// Where two bands cross, rounding errors open a gap between them and mix their modes. So roots that are close together count
    /// as one, if the lead then has about as small a residual.
    /// </remarks>
    public static Result<Lead> Of(Engine engine, Scattering cell, Workspace into)
    {
        const double AboutAsSmall = 8;
        using var scratch = Workspace.Open();
        if (cell.Schur(engine, scratch) is not { } schur)
            return FlatBand;
        Lead? best = null;
        int lastCount = -1;
        foreach (double distance in Coincidences)
        {
            List<int[]> groups = Groups(schur.Roots, distance);
            if (groups.Count != lastCount
                && Outgoing(engine, cell, schur, groups, scratch) is { } waves
                && Lead.ReflectionOf(engine, waves, into) is { } reflection
                && Lead.Of(engine, cell, reflection, into) is { } lead
                && (best is null || lead.Misfit <= AboutAsSmall * Math.Max(best.Misfit, Scalar.Epsilon)))
            {
                best = lead with { Separation = SeparationOf(schur.Roots, groups) };
            }
            lastCount = groups.Count;
        }
        return best is null ? FlatBand : best;
    }

    public static Failure FlatBand =>
        Failure.Singular("The matrix is not invertible: to within rounding, the energy is on a flat band.");

    /// <summary>The least distance between two roots that may go opposite ways, and do not count as one.</summary>
    private static double SeparationOf(Complex[] roots, List<int[]> groups)
    {
        int[] kinds = Array.ConvertAll(roots, root => root.Magnitude < 1 ? -1 : -2);
        for (int k = 0; k < groups.Count; k++)
            Array.ForEach(groups[k], index => kinds[index] = k);
        double least = 1;
        for (int i = 0; i < roots.Length; i++)
        {
            for (int j = 0; j < i; j++)
                least = kinds[i] == kinds[j] ? least : double.MinNumber(least, Scalar.Abs(roots[i] - roots[j]));
        }
        return least;
    }

    /// <summary>The indices of the roots near the circle, with those together that are within this distance.</summary>
    private static List<int[]> Groups(Complex[] roots, double distance)
    {
        List<int> left = [.. Enumerable.Range(0, roots.Length).Where(k => Math.Abs(roots[k].Magnitude - 1) <= OnCircle)];
        List<int[]> groups = [];
        while (left.Count > 0)
        {
            groups.Add([.. left.Where(k => Scalar.Abs(roots[k] - roots[left[0]]) <= distance)]);
            left.RemoveAll(groups[^1].Contains);
        }
        return groups;
    }

    /// <summary>
    /// The waves [u; v] of the outgoing modes. For a root near the circle, the current tells which way its mode goes. At the end
    /// of a band the current vanishes, and the modulus tells instead; the two never disagree, so they are added.
    /// </summary>
    private static Mat<Complex>? Outgoing(
        Engine engine, Scattering cell, GeneralizedSchur schur, List<int[]> groups, Workspace into)
    {
        int[] decaying = Array.FindAll(schur.ByModulus(), k => schur.Roots[k].Magnitude < 1 - OnCircle);
        int r = cell.Rank, wanted = r - decaying.Length;
        if (wanted < 0 || wanted > groups.Sum(group => group.Length))
            return null;

        List<(double Score, Mat<Complex> Waves)> modes = [];
        foreach (int[] group in groups)
        {
            Complex root = group.Aggregate(Complex.Zero, (sum, k) => sum + schur.Roots[k]) / group.Length;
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
