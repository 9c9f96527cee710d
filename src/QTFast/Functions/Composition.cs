using QTFast.Symbols;

namespace QTFast.Functions;

/// <summary>The symbol f(a(z)) of a matrix function, from its values on the unit circle.</summary>
internal static class Composition<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>Writes f(a) and f′(a) for each value a. The slope is for rounding errors alone, so only its size matters.</summary>
    public delegate void Map(ReadOnlySpan<Complex> a, Span<Complex> values, Span<Complex> slopes);

    /// <summary>f(a), within <paramref name="tolerance"/> of its Wiener norm plus <paramref name="floor"/>.</summary>
    /// <remarks>The search for a grid starts from <paramref name="degree"/>, or from that of a.</remarks>
    public static Symbol<T> Of(Engine engine, Symbol<T> a, Map f, double tolerance, double floor, Workspace into, int degree = 0)
    {
        (Complex offGrid, double size) = (1, Vectors<T>.Measure(a.Coefficients).Euclidean);
        Span<Complex> exact = stackalloc Complex[2];
        for (degree = Math.Max(degree, a.Degree); ; degree = 2 * Math.Max(degree, 16))
        {
            // A grid cannot tell z⁶⁴ from 1, so the interpolant is compared with the function between two of its points.
            Symbol<T> x = Interpolation<T>.Of(engine, Sample, degree, a.Degree, tolerance, floor, into);
            f([a.At(offGrid)], exact[..1], exact[1..]);
            double rounding = 16 * Scalar.Epsilon * (a.Norm * exact[1].Magnitude * a.Length + x.Norm * x.Length);
            if (!(Scalar.Abs(x.At(offGrid) - exact[0]) > 16 * tolerance * (x.Norm + floor) + rounding + double.Epsilon * 1e20))
                return x;
        }

        double Sample(CircleGrid<T> grid, Span<Complex> values, Workspace scratch)
        {
            Span<Complex> slopes = scratch.Vector<Complex>(grid.Count);
            f(grid.Sample(a, scratch).Vector, values, slopes);
            offGrid = grid.Point(Blocks.IndexOfLargest<Complex>(values)) * Complex.FromPolarCoordinates(1, 2.4 / grid.Size);
            double errors = size * Vectors<Complex>.Measure(slopes).Euclidean + Vectors<Complex>.Measure(values).Euclidean;
            return 2 * Scalar.Epsilon * errors / Math.Sqrt(grid.Count);
        }
    }
}
