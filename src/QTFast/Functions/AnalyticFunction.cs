namespace QTFast.Functions;

/// <summary>The caller's own function, with the contour to integrate it along if they gave one.</summary>
internal sealed record AnalyticFunction<T>(Func<Complex, Complex> F, ClosedPath? Contour) : MatrixFunction<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>An integral cancels, so errors are relative to at least this share of the largest |f| on the contour.</summary>
    public const double Floor = 1.0 / 256;

    private IEnumerable<Complex> Points => (Contour?.Arcs ?? []).SelectMany(arc => arc.Nodes()).Select(node => node.Point);

    private double LeastSize => Floor * Points.Select(z => F(z).Magnitude).Where(double.IsFinite).DefaultIfEmpty().Max();

    public override Attempt<Scaled<Qt<T>>> Of(FunctionCall call, Scaled<Qt<T>> a, Workspace into) =>
        new ContourIntegral<T>(call, a, F, Contour, into).Solve(into);

    public override double ErrorUnit(double normX, double normA) => Math.Max(normX, LeastSize);

    /// <summary>λ is the mean, which any convex contour holds; or it gets a circle beside the caller's contour.</summary>
    public override (T, MatrixFunction<T>) Padding(double norm, T mean)
    {
        if (Contour is null)
            return (mean, this);
        double lambda = 2 * Math.Max(norm, Points.Max(z => z.Magnitude)), radius = lambda / 8, constant = LeastSize;
        return (Scalar.From<T>(lambda), new AnalyticFunction<T>(Extended, Contour.And(ClosedPath.Circle(lambda, radius))));

        Complex Extended(Complex z) => z.Real > lambda - 2 * radius ? constant : F(z);
    }
}
