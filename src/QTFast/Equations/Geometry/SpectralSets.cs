namespace QTFast.Equations.Geometry;

/// <summary>
/// What is known of the spectra of A and B: samples of the symbols' curves, and the isolated eigenvalues found so far.
/// </summary>
/// <param name="Left">Points of the spectrum of A.</param>
/// <param name="Right">Points of the spectrum of B.</param>
/// <param name="S">The point of A's that is closest to making the equation singular.</param>
/// <param name="T">The point of B's that goes with it.</param>
/// <param name="Gap">|f(S, T)|, relative to the norm of the operator.</param>
internal sealed record SpectralSets(Complex[] Left, Complex[] Right, Complex S, Complex T, double Gap)
{
    public int Count => Left.Length + Right.Length;

    public SpectralSets Swapped => new(Right, Left, T, S, Gap);

    /// <summary>Moves the closest pair on to the samples nearest to each other, from a pair that is roughly right.</summary>
    public SpectralSets Sharpened(Coupling f, double norm)
    {
        Complex s = S, t = T;
        for (int sweep = 0; sweep < 2; sweep++)
        {
            t = Nearest(Right, f.Swapped, s);
            s = Nearest(Left, f, t);
        }
        double gap = Scalar.Abs(f.At(s, t)) / norm;
        return gap < Gap ? this with { S = s, T = t, Gap = gap } : this;
    }

    /// <summary>Adds points to both sets, and finds the closest pair among those with a new point on the left.</summary>
    public SpectralSets With(Complex[] left, Complex[] right, Coupling f, double norm)
    {
        SpectralSets sets = this with { Left = [.. Left, .. left], Right = [.. Right, .. right] };
        foreach (Complex s in left)
        {
            Complex t = Nearest(sets.Right, f.Swapped, s);
            double gap = Scalar.Abs(f.At(s, t)) / norm;
            if (gap < sets.Gap)
                sets = sets with { S = s, T = t, Gap = gap };
        }
        return sets;
    }

    /// <summary>The s and t among two sets of points that make |f(s, t)| least.</summary>
    public static (Complex S, Complex T) Closest(Complex[] left, Complex[] right, Coupling f) =>
        right.Select(t => (S: Nearest(left, f, t), T: t)).MinBy(pair => Scalar.AbsSquared(f.At(pair.S, pair.T)));

    /// <summary>The distance from <paramref name="z"/> to the nearest of the points.</summary>
    public static double Distance(ReadOnlySpan<Complex> points, Complex z)
    {
        double least = double.PositiveInfinity;
        foreach (Complex point in points)
            least = double.MinNative(least, Scalar.AbsSquared(point - z));
        return Math.Sqrt(least);
    }

    public static double Radius(ReadOnlySpan<Complex> points) => Vectors<Complex>.Measure(points).Largest;

    /// <summary>The s among the points that makes |f(s, t)| least.</summary>
    private static Complex Nearest(ReadOnlySpan<Complex> points, Coupling f, Complex t)
    {
        Complex nearest = points[0];
        double least = double.PositiveInfinity;
        foreach (Complex s in points)
        {
            double square = Scalar.AbsSquared(f.At(s, t));
            if (square < least)
                (nearest, least) = (s, square);
        }
        return nearest;
    }
}
