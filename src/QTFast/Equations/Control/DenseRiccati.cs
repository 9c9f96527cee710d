namespace QTFast.Equations.Control;

/// <summary>
/// Fᴴ E + E F − E G E + D = 0 in dense matrices, or E = D + Fᴴ E (I + G E)⁻¹ F in discrete time. G and D are Hermitian.
/// </summary>
internal sealed record DenseRiccati<T>(Engine Engine, bool IsDiscrete, Mat<T> F, Mat<T> G, Mat<T> D)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// The stabilising solution by the steps of <see cref="Doubling{T}"/>, to a relative accuracy. If they do not converge, E is
    /// empty, and the last power of the closed loop shows which mode is at fault.
    /// </summary>
    public (Mat<T> E, Mat<T> Power) Double(double shift, double accuracy, int mostSteps, Workspace into)
    {
        using var iterates = new DoubleBuffer();
        if ((IsDiscrete ? this : Transformed(shift, iterates.Next())) is not var (_, _, a, g, h))
            return default;
        int n = a.Rows;
        for (int step = 0; step < mostSteps && a.OneNorm() is var norm and < Doubling<T>.Divergence; step++)
        {
            Engine.ThrowIfCancelled();
            if (norm * a.InfinityNorm() <= accuracy)
                return (h.HermitianPart(into), default);
            Workspace next = iterates.Next();
            if (Engine.Solve(Engine.Product(g, h, next).Shift(T.One), Beside(a, g, next), next) is not { } solved)
                return default;
            Mat<T> both = Engine.Product(a, solved, next), weighted = Engine.Product(h, solved.SliceColumns(0, n), next);
            (g, h) = (next.Copy<T>(g), next.Copy<T>(h));
            Engine.Dense<T>().Multiply(T.One, both.SliceColumns(n, n), Op.None, a, Op.Adjoint, T.One, g);
            Engine.Dense<T>().Multiply(T.One, a, Op.Adjoint, weighted, Op.None, T.One, h);
            (a, g, h) = (Flushed(both.SliceColumns(0, n)), Flushed(g), Flushed(h));
        }
        return (default, into.Copy<T>(a));
    }

    /// <summary>
    /// Improves a good E by Newton's method, with one Schur form of the closed loop for all steps. Null unless that is stable
    /// beside the typical <paramref name="rate"/>, and the error falls quickly, to the <paramref name="budget"/> or to rounding.
    /// </summary>
    public Mat<T>? Refine(Mat<T> start, double budget, double rate, Workspace into)
    {
        // Rounding moves a double eigenvalue on the stability boundary about this far off it.
        const double LeastGap = 1e-7;
        const double SlowestFall = 0.125, RoundingErrors = 64;
        budget *= Math.Min(rate, 1);
        using var scratch = Workspace.Open();
        int n = F.Rows;
        Mat<T> e = into.Zeros<T>(n, n);
        e.AddScaled(T.One, start);
        if (Linearised(e, scratch) is not var (loop, residual))
            return null;
        var modes = new Complex[n];
        Mat<T> left = loop.Adjoint(scratch).Scaled(IsDiscrete ? -T.One : T.One, scratch);
        (SchurFactors<T> ofLeft, SchurFactors<T> ofLoop) =
            SchurFactors<T>.OfPair(Engine.Dense<T>(), left, loop, scratch.Vector<Complex>(n), modes, scratch);
        if (!modes.All(mode => (IsDiscrete ? 1 - mode.Magnitude : -mode.Real) > LeastGap * rate))
            return null;

        using var steps = new DoubleBuffer();
        for (double size = residual.OneNorm(), before = double.PositiveInfinity; size > budget; size = residual.OneNorm())
        {
            if (!(size <= SlowestFall * before))
                return size <= RoundingErrors * Scalar.Epsilon * loop.OneNorm() * e.OneNorm() ? e : null;
            Workspace next = steps.Next();
            if (!BartelsStewart<T>.Solve(Engine.Dense<T>(), IsDiscrete, ofLeft, ofLoop, residual))
                return null;
            e.AddScaled(IsDiscrete ? -T.One : T.One, residual.HermitianPart(next));
            if (Linearised(e, next) is not var (_, smaller))
                return null;
            (residual, before) = (smaller, size);
        }
        return e;
    }

    /// <summary>The closed loop that an E gives, and its residual; null if there is none.</summary>
    private (Mat<T> Loop, Mat<T> Residual)? Linearised(Mat<T> e, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<T> coupling = Engine.Product(G, e, scratch), residual = into.Copy<T>(D);
        if (!IsDiscrete)
        {
            Mat<T> half = Engine.Product(e, MatOps.Combine(T.One, F, Scalar.From<T>(-0.5), coupling, scratch), scratch);
            residual.AddScaled(T.One, half);
            residual.AddScaled(T.One, half.Adjoint(scratch));
            return (MatOps.Combine(T.One, F, -T.One, coupling, into), residual);
        }
        if (Engine.Solve(coupling.Shift(T.One), F, into) is not { } loop)
            return null;
        Engine.Dense<T>().Multiply(T.One, F, Op.Adjoint, Engine.Product(e, loop, scratch), Op.None, T.One, residual);
        residual.AddScaled(-T.One, e);
        return (loop, residual);
    }

    /// <summary>The discrete equation with the same solution, as in <see cref="Doubling{T}.SolveContinuous"/>.</summary>
    private DenseRiccati<T>? Transformed(double shift, Workspace into)
    {
        int n = F.Rows;
        Mat<T> shifted = F.Scaled(-T.One, into).Shift(Scalar.From<T>(shift));
        if (Engine.Solve(shifted, MatOps.Identity<T>(n, into), into) is not { } z)
            return null;
        Mat<T> g = Flushed(Engine.Product(Engine.Product(Flushed(z), G, into), Op.None, z, Op.Adjoint, into));
        if (Engine.Solve(Engine.Product(g, D, into).Shift(T.One), Beside(z, g, into), into) is not { } solved)
            return null;
        Matrices<T>.Scale(Scalar.From<T>(2 * shift), Flushed(solved));
        Mat<T> h = Engine.Inner(z, Engine.Product(D, solved.SliceColumns(0, n), into), into, Op.Adjoint);
        return new(Engine, true, solved.SliceColumns(0, n).Scaled(-T.One, into).Shift(T.One), solved.SliceColumns(n, n), h);
    }

    private static Mat<T> Beside(Mat<T> x, Mat<T> y, Workspace into)
    {
        var both = new Panels<T>();
        both.Add(x);
        both.Add(y);
        return both.Joined(into);
    }

    /// <summary>Clears the entries far from the diagonal whose products would be subnormal numbers, which are slow.</summary>
    private static Mat<T> Flushed(Mat<T> x)
    {
        const double Negligible = 1e-100;
        for (int j = 0; j < x.Columns; j++)
        {
            foreach (ref T entry in x.Column(j))
                entry = Scalar.Abs1(entry) < Negligible ? T.Zero : entry;
        }
        return x;
    }
}
