namespace QTFast.Equations.Control;

/// <summary>The symbol of X: at each point of the circle, the stabilising solution of the equation of the symbols.</summary>
internal sealed class RiccatiSymbol<T>(Engine engine, RiccatiForm<T> form, SymbolPencil<T> pencil, double tolerance)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>A solution rarely has a shorter series, so coarser grids are not tried.</summary>
    private const int LeastDegree = 40;

    /// <summary>The entries of each matrix that are solved for at a time, so that all stay in the cache.</summary>
    private const int EntriesAtATime = 512;

    /// <summary>
    /// If a grid of this many points is still too coarse, the circle is searched for a point without a solution.
    /// </summary>
    private const int PoleSearchSize = 1 << 14;

    /// <summary>The solutions on the last grid, which are every other one on the next.</summary>
    private Mat<Complex> _known;

    /// <summary>The level of the outermost coefficients on the last grid.</summary>
    private double _level = double.PositiveInfinity;

    /// <summary>x, which is Hermitian, within the relative tolerance.</summary>
    public Result<Symbol<T>> Find(Workspace into)
    {
        using var scratch = Workspace.Open();
        int degree = form.Degree;
        Result<Symbol<T>> found = Interpolation<T>.Of(
            engine, form.A.Block, (grid, values, memory) => Sample(grid, values, memory, scratch),
            degree == 0 ? 0 : Math.Max(degree, LeastDegree), 2 * degree, tolerance, 0, scratch);
        if ((found.Failure ?? CheckLength(found.Value.Degree)) is { } failure)
            return failure.Cause == Cause.LimitExceeded ? form.TooSlow(failure) : failure;
        return (degree == 0 ? found.Value.Trimmed(new TailBound(double.MaxValue)) : found.Value).HermitianPart(into);
    }

    private Result<double> Sample(CircleGrid<T> grid, Batch x, Workspace scratch, Workspace kept)
    {
        const int PointsPerSample = 32;
        int first = _known.IsEmpty ? 0 : 1;
        int stride = first + 1;
        Batch[] data = Array.ConvertAll(form.Symbols, symbol => grid.SampleBlocks(symbol, scratch).Every(stride, first, scratch));
        Batch fresh = Batch.Zeros(data[0].Count, x.Rows, x.Rows, scratch);
        double step = -Math.Tau / grid.Size;
        if (Solve(data, fresh) is { } point)
            return Unstabilisable((first + stride * point) * step);
        for (int j = 0; j < x.Values.Columns; j++)
        {
            Strided.Scatter<Complex>(1, fresh.Values.Column(j), x.Values.Column(j), first, stride);
            if (!_known.IsEmpty)
                Strided.Scatter<Complex>(1, _known.Column(j), x.Values.Column(j), 0, stride);
        }
        _known = kept.Copy<Complex>(x.Values);

        (int peak, double size) = x.Peak();
        double before = _level, noise = Noise(grid, x, size, scratch);
        if (grid.Size < PoleSearchSize)
            return noise;

        // The logarithms of the coefficients fall ever more slowly, so a straight line through the last two levels is too short.
        double fall = Math.Log(Math.Max(before / _level, 2)), left = Math.Log(_level / Math.Max(tolerance * size, noise));
        Failure? failure = pencil.Survey(grid.Size / PointsPerSample).Failure ?? CheckPole(peak * step, step)
            ?? (left > 0 ? CheckLength(grid.Size / 2 * (1 + left / fall / 2)) : null);
        return failure is null ? noise : failure;
    }

    /// <summary>
    /// Refuses at once a symbol so long that its correction would pass the limits after minutes of work. The factors on the way
    /// to that have about seven entries in each of its rows for each doubling of its length.
    /// </summary>
    private Failure? CheckLength(double degree) => degree < PoleSearchSize
        ? null
        : engine.Limits.CheckFactor<T>(degree * form.A.Block.Rows, (long)(7 * Math.Log2(degree)));

    /// <summary>Writes the solutions for the values of the five symbols. Returns a point that has none, or null.</summary>
    private int? Solve(Batch[] data, Batch x)
    {
        const int FewestPoints = 8;
        int most = Math.Max(EntriesAtATime / x.Values.Columns & -FewestPoints, FewestPoints);
        for (int start = 0, count; start < x.Count; start += count)
        {
            count = x.Count - start < 2 * most ? x.Count - start : most;
            Batch[] part = Array.ConvertAll(data, batch => batch.SlicePoints(start, count));
            var equations = new PointwiseRiccati(engine, form.IsDiscrete, part[0], part[1], part[2], part[3], part[4]);
            if (equations.Solve(x.SlicePoints(start, count)) is { } point)
                return start + point;
        }
        return null;
    }

    /// <summary>
    /// The rounding error of the values. It grows with a condition number that is not known, so it is taken from the coefficients
    /// themselves, once they are very small and a finer grid no longer lowers them.
    /// </summary>
    private double Noise(CircleGrid<T> grid, Batch x, double size, Workspace scratch)
    {
        const double Highest = 1e-10, LeastFall = 4;
        double before = _level;
        _level = grid.AliasingOf(grid.Interpolate(scratch.Copy<Complex>(x.Values), x.Rows, scratch), 2 * form.Degree).Level;
        return _level < Highest * size && LeastFall * _level > before ? _level : 4 * Scalar.Epsilon * size;
    }

    /// <summary>Refuses a solution that grows without bound within a step of this angle.</summary>
    private Failure? CheckPole(double angle, double step)
    {
        // A peak this many times higher than its neighbourhood needs far more coefficients than any limit allows.
        const double Unbounded = 1e8;
        angle = CircleSearch.Minimum(Reciprocal, angle, step);
        return Unbounded * Reciprocal(angle) <= Reciprocal(angle + step) ? Unstabilisable(angle) : null;

        double Reciprocal(double t)
        {
            using var scratch = Workspace.Open();
            Batch x = Batch.Zeros(1, form.A.Block.Rows, form.A.Block.Rows, scratch);
            Batch[] data = Array.ConvertAll(form.Symbols, symbol => Batch.Zeros(1, symbol.Height, symbol.Width, scratch));
            foreach ((Batch values, Symbol<T> symbol) in data.Zip(form.Symbols))
                values.Set(0, symbol.MatricesAt(SymbolPencil<T>.Point(t), scratch).Value);
            return Solve(data, x) is null ? 1 / Math.Max(x.Peak().Norm, Math.Sqrt(double.Epsilon)) : 0;
        }
    }

    private Failure Unstabilisable(double angle) => pencil.CheckAt(angle) ?? pencil.Unreached(angle);
}
