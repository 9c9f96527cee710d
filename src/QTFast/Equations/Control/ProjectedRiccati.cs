namespace QTFast.Equations.Control;

/// <summary>
/// The correction of a Riccati solution by Galerkin's method, on the sequences that the tails of its symbol span. Where the
/// boundary reflects waves and does not absorb them, these hold the whole correction, however slow the waves are.
/// </summary>
/// <remarks>
/// Every state of a block gets the same scalar basis. So the projected closed loop is made as a section is, and is stable with
/// it.
/// </remarks>
internal static class ProjectedRiccati<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The blocks past the corners of the data that the basis has as they are.</summary>
    private const int SpareBlocks = 12;

    /// <summary>
    /// The sequences for each doubling of the symbol's length. The rank of its Hankel matrix grows at about half this.
    /// </summary>
    private const double SequencesPerOctave = 4;

    /// <summary>
    /// The correction, whose residual is yet to be measured; null if there is none, or the basis would not be small.
    /// </summary>
    /// <param name="engine">The engine.</param>
    /// <param name="equation">The equation of the correction.</param>
    /// <param name="x">The symbol of the solution.</param>
    /// <param name="corner">The rows that the corners of the data take.</param>
    /// <param name="into">Takes the result.</param>
    public static LowRank<T>? Solve(Engine engine, ErrorEquation<T> equation, in Symbol<T> x, int corner, Workspace into)
    {
        const double Rough = 1e-7;
        using var scratch = Workspace.Open();
        (_, Qt<T> f, Qt<T> g, LowRank<T> d, Precision precision, double shift, int mostSteps) = equation;
        int first = corner / x.Height + SpareBlocks;
        if (2 * first > x.Upper)
            return null;
        Mat<T> v = Basis(engine, x, first, scratch);
        DenseRiccati<T> projected = new(engine, equation.IsDiscrete, Projected(f), Projected(g), Projected(new(default, d)));
        Mat<T> rough = projected.Double(shift, Rough, mostSteps, scratch).E;
        if (rough.IsEmpty || projected.Refine(rough, precision.Budget, shift, scratch) is not { } e)
            return null;
        LowRank<T> all = new(engine.Product(v, e, scratch), v.Conjugated(scratch));
        return Compression<T>.Compress(engine, all, precision.Budget, into);

        Mat<T> Projected(in Qt<T> a)
        {
            using var memory = Workspace.Open();
            Mat<T> image = new PlannedQt<T>(engine, a, memory).Times(engine, v, v.Rows, transpose: false, memory);
            return engine.Inner(v, image, scratch, Op.Adjoint);
        }
    }

    /// <summary>Orthonormal columns for each state: the first blocks, and past them the span of the tails.</summary>
    private static Mat<T> Basis(Engine engine, in Symbol<T> x, int first, Workspace into)
    {
        using var scratch = Workspace.Open();
        int p = x.Height;
        Mat<T> tails = Tails(x.Below(scratch), first, scratch);
        int most = Math.Min((int)(SequencesPerOctave * Math.Log2(x.Upper)), Math.Min(tails.Rows, tails.Columns));
        Mat<T> q = scratch.Matrix<T>(tails.Rows, most), r = scratch.Matrix<T>(most, tails.Columns);
        engine.ThrowIfCancelled();
        int rank = PivotedQr<T>.Factor(tails, Scalar.Epsilon * x.Norm, most, q, r, scratch.Vector<int>(tails.Columns));

        Mat<T> basis = into.Zeros<T>((first + tails.Rows) * p, (first + rank) * p);
        basis.Slice(0, 0, first * p, first * p).Shift(T.One);
        for (int j = 0; j < rank * p; j++)
            Strided.Scatter<T>(1, q.Column(j / p), basis.Column(first * p + j), first * p + j % p, p);
        return basis;
    }

    /// <summary>
    /// Each entry's coefficients, from ever later ones on. These are columns of its Hankel matrix that span the rest.
    /// </summary>
    private static Mat<T> Tails(in Symbol<T> coefficients, int first, Workspace into)
    {
        const double Ratio = 1.25;
        int p = coefficients.Height, length = coefficients.Length - first;
        List<int> starts = [];
        for (int start = 0; start < length; start = Math.Max(start + 1, (int)(Ratio * start)))
            starts.Add(start);
        Mat<T> tails = into.Zeros<T>(length, starts.Count * p * p);
        for (int j = 0; j < tails.Columns; j++)
        {
            (int k, int entry) = Math.DivRem(j, p * p);
            Strided.Gather<T>(
                coefficients.Entries.Column(entry / p), (first + starts[k]) * p + entry % p, p, tails.Column(j)[..^starts[k]]);
        }
        return tails;
    }
}
