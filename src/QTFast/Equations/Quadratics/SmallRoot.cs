namespace QTFast.Equations.Quadratics;

/// <summary>The symbol g of the solution: at each point of the circle, the smaller root of a scalar quadratic.</summary>
internal sealed class SmallRoot<T>(QuadraticForm<T> form) where T : unmanaged, INumberBase<T>
{
    /// <summary>A double root splits by the square root of the rounding error.</summary>
    private const double Tie = 1e-7;

    /// <summary>A root rarely has a shorter series, so coarser grids are not tried.</summary>
    private const int LeastDegree = 64;

    /// <summary>
    /// With so many points for each degree, a discriminant's root that is not small and nearly changes sign between two points
    /// shows that the roots have changed places. The last two numbers say, in squares, what is small and what is nearly.
    /// </summary>
    private const double FineGrid = 2048, Small = 1e-3, Nearly = 400;

    /// <summary>
    /// 1 − max |smaller root| / min |larger root|, on the last grid. Its reciprocal is about the condition number.
    /// </summary>
    public double Gap { get; private set; }

    /// <summary>A point where the two roots coincide, which g has no Laurent series to get past; null if none was seen.</summary>
    public Complex? BranchPoint { get; private set; }

    /// <summary>g, within a relative <paramref name="tolerance"/>; of no use if there is a <see cref="BranchPoint"/>.</summary>
    /// <exception cref="NoUniqueSolutionException">Neither root is the smaller, or there is no root.</exception>
    public Symbol<T> Find(Engine engine, double tolerance, Workspace into)
    {
        int degree = Math.Max(form.Local.Symbol.Degree, Math.Max(form.Down.Symbol.Degree, form.Up.Symbol.Degree));
        int start = degree == 0 ? 0 : Math.Max(degree, LeastDegree);
        Symbol<T> g = Interpolation<T>.Of(engine, Sample, start, degree, tolerance, 0, into).Value;
        return degree == 0 ? g.Trimmed(new TailBound(double.MaxValue)) : g;

        double Sample(CircleGrid<T> grid, Span<Complex> values, Workspace scratch)
        {
            Span<Complex> down = grid.Sample(form.Down.Symbol, scratch).Vector;
            Span<Complex> local = grid.Sample(form.Local.Symbol, scratch).Vector;
            Span<Complex> up = grid.Sample(form.Up.Symbol, scratch).Vector;
            double largest = 0, reciprocal = 0, sensitivity = 0;
            Complex previous = 0;
            for (int k = 0; k < values.Length; k++)
            {
                Complex root = Sqrt(local[k] * local[k] - 4 * down[k] * up[k]);
                root = (Complex.Conjugate(local[k]) * root).Real < 0 ? -root : root;
                double larger = Scalar.AbsSquared(local[k] + root), smaller = Scalar.AbsSquared(local[k] - root);
                bool isDouble = Scalar.AbsSquared(root) <= Tie * Tie * larger;
                if (smaller >= larger * (1 - Tie) && !(isDouble && larger > 0))
                    throw NoSmallerRoot(grid.Point(k), larger == 0);

                bool isFine = grid.Size >= FineGrid * degree;
                if (isFine && Scalar.AbsSquared(root) > Small * larger + Nearly * Scalar.AbsSquared(root + previous))
                    throw NoSmallerRoot(grid.Point(k), degenerate: false);
                previous = root;
                if (isDouble && degree > 0)
                {
                    BranchPoint = grid.Point(k);
                    Gap = 0;
                    values.Clear();
                    return 0;
                }
                Complex sum = isDouble ? local[k] : local[k] + root;
                values[k] = -2 / Scalar.AbsSquared(sum) * down[k] * Complex.Conjugate(sum);
                largest = Math.Max(largest, Scalar.AbsSquared(values[k]));
                reciprocal = Math.Max(reciprocal, 4 * Scalar.AbsSquared(up[k]) / larger);
                sensitivity += isDouble ? 0 : 1 / Scalar.AbsSquared(root);
            }
            Gap = 1 - Math.Sqrt(largest * reciprocal);
            return 2 * Scalar.Epsilon * form.Scale(Math.Sqrt(largest)) * Math.Sqrt(sensitivity / values.Length);
        }
    }

    /// <summary>Either square root, of a number of moderate size.</summary>
    private static Complex Sqrt(Complex z)
    {
        double part = Math.Sqrt((Scalar.Abs(z) + Math.Abs(z.Real)) / 2), other = part == 0 ? 0 : z.Imaginary / (2 * part);
        return z.Real >= 0 ? new(part, other) : new(other, part);
    }

    private static NoUniqueSolutionException NoSmallerRoot(Complex z, bool degenerate) => new(
        "The quadratic equation has no unique solution of least spectral radius: "
        + $"at z = {Text.Of(z)} on the unit circle, the equation of its symbols "
        + (degenerate ? "is degenerate." : "has two roots of the same modulus."));
}
