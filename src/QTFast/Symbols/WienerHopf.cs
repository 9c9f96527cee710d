using QTFast.Kernels.Fourier;

namespace QTFast.Symbols;

/// <summary>
/// The factorisation a(z) = u(z) l(1/z) with power series u and l that have no zero in the closed disc, and l(0) = 1. Then
/// T(a) is an upper triangular Toeplitz matrix times a lower one. It exists exactly when T(a) is invertible.
/// </summary>
internal static class WienerHopf<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// The polynomials u and l, of the degrees of a's two sides. The cost is cubic in these: it is for short bands.
    /// </summary>
    /// <returns>The coefficients, and a number of terms over which those of 1/l fall several times over.</returns>
    public static Result<(Mat<T> U, Mat<T> L, int DecayLength)> Polynomials(
        Engine engine, in Symbol<T> a, double tolerance, Workspace into)
    {
        // Newton's method takes over from a start that is this accurate.
        const double LoosestStart = 1e-6;
        if (a.Degree <= 1)
            return Tridiagonal(engine, a, into);
        using var scratch = Workspace.Open();
        Result<CircleGrid<T>> next = CircleGrid<T>.AtLeast(engine, 4L * a.Length);
        while (next.Failure is null)
        {
            scratch.Reset();
            CircleGrid<T> grid = next.Value;
            var cepstrum = new Cepstrum<T>(a, grid, scratch);
            Symbol<T> c = cepstrum.Coefficients;

            // Only the first few coefficients are used, and what aliases onto them is about the square of the outermost.
            double enough = Math.Max(Math.Sqrt(Math.Min(tolerance, LoosestStart)), cepstrum.Noise) / Math.Sqrt(grid.Size);
            if (!c.IsEmpty && grid.AliasingOf(c, a.Degree).Largest <= enough)
            {
                Mat<T> u = Exponential(c.Row.Vector, a.Upper, cepstrum.Scale * Exp(c[0]), into);
                Mat<T> l = Exponential(c.Band(a.Lower, 0).Column(scratch).Vector, a.Lower, T.One, into);
                Polish(engine, a, u, l, tolerance);
                return (u, l, grid.Size / 4);
            }
            next = cepstrum.Finer(engine);
        }
        return next.Failure;
    }

    /// <summary>The series 1/u(z) and 1/l(1/z), each within <paramref name="tolerance"/> of its Wiener norm.</summary>
    public static Result<(Symbol<T> Upper, Symbol<T> Lower)> Reciprocals(
        Engine engine, in Symbol<T> a, double tolerance, Workspace into)
    {
        using var scratch = Workspace.Open();
        Result<CircleGrid<T>> next = CircleGrid<T>.AtLeast(engine, 3L * a.Degree);
        while (next.Failure is null)
        {
            scratch.Reset();
            var cepstrum = new Cepstrum<T>(a, next.Value, scratch);
            if (!cepstrum.Coefficients.IsEmpty && Reciprocals(a, cepstrum, tolerance, into) is { } factors)
                return factors;
            next = cepstrum.Finer(engine);
        }
        return next.Failure;
    }

    /// <summary>The same from one grid; null if that is too coarse.</summary>
    private static (Symbol<T>, Symbol<T>)? Reciprocals(in Symbol<T> a, in Cepstrum<T> cepstrum, double tolerance, Workspace into)
    {
        using var scratch = Workspace.Open();
        CircleGrid<T> grid = cepstrum.Grid;
        Symbol<T> c = cepstrum.Coefficients;
        Span<Complex> lower = cepstrum.Values.Vector;
        Pointwise.Reciprocal(lower, lower);
        double noise = 4 * Scalar.Epsilon * a.EuclideanNorm / Scalar.Abs(cepstrum.Scale)
            * Vectors<Complex>.Measure(lower).Euclidean / Math.Sqrt(grid.Count);
        if (!grid.AliasingOf(c, a.Degree).IsNegligible(tolerance, noise + 2 * Scalar.Epsilon * c.EuclideanNorm))
            return null;

        // With both series scaled to start at 1, their sum holds one in each half, and one transform gives the two.
        T mean = Exp(c[0]);
        Symbol<T> exponent = c.Band(0, c.Upper).Scaled(-T.One, scratch);
        exponent.Coefficients[0] = T.Zero;
        Span<Complex> upper = grid.Sample(exponent, scratch).Vector;
        Pointwise.Exp(upper, upper);
        Pointwise.Divide(lower, upper, lower);
        Vectors<Complex>.AddScaled(Scalar.ToComplex(mean), lower, upper);
        noise = (noise + 2 * Scalar.Epsilon) * Vectors<Complex>.Measure(upper).Largest;
        Symbol<T> both = grid.Interpolate(upper, scratch);
        both.Coefficients[both.Lower] = T.One;

        double budget = tolerance * Math.Min(both.Band(0, both.Upper).Norm, both.Band(both.Lower, 0).Norm);
        Aliasing aliasing = grid.AliasingOf(both, a.Degree);
        if (!aliasing.IsNegligible(budget, noise))
            return null;
        both = both.Trimmed(aliasing.Tails(budget, noise));
        return (both.Band(0, both.Upper).Scaled(T.One / (cepstrum.Scale * mean), into), both.Band(both.Lower, 0).Copy(into));
    }

    /// <summary>
    /// a[−1]/z + a[0] + a[1] z = (d + a[1] z)(1 + a[−1]/(d z)), where d is the larger root of d² − a[0] d + a[1] a[−1].
    /// </summary>
    private static Result<(Mat<T>, Mat<T>, int)> Tridiagonal(Engine engine, in Symbol<T> a, Workspace into)
    {
        Complex below = Scalar.ToComplex(a[-1]), centre = Scalar.ToComplex(a[0]), above = Scalar.ToComplex(a[1]);
        Complex root = Complex.Sqrt(centre * centre - 4 * below * above);
        Complex d = (centre + ((Complex.Conjugate(centre) * root).Real < 0 ? -root : root)) / 2;
        Failure? failure = d == 0 && below == above ? Cepstrum<T>.CheckNonzero(a, 1, 0) : null;
        if (d != 0 && above != 0)
            failure ??= Cepstrum<T>.CheckZero(engine, a, -d / above);
        if (d != 0 && below != 0)
            failure ??= Cepstrum<T>.CheckZero(engine, a, -below / d);
        if (Math.Max(below.Magnitude, above.Magnitude) >= d.Magnitude)
            failure ??= Cepstrum<T>.Winds(above.Magnitude > below.Magnitude ? 1 : -1);
        if (failure is not null)
            return failure;

        Mat<T> u = into.Copy<T>([Scalar.From<T>(d), a[1]]), l = into.Copy<T>([T.One, Scalar.From<T>(below / d)]);
        return (u.Top(a.Upper + 1), l.Top(a.Lower + 1), (int)(4 / Math.Log(d.Magnitude / below.Magnitude)) + 1);
    }

    /// <summary>The first terms of start · exp(c[1] z + c[2] z² + …), from f′ = c′ f.</summary>
    private static Mat<T> Exponential(ReadOnlySpan<T> c, int degree, T start, Workspace into)
    {
        Mat<T> result = into.Matrix<T>(degree + 1, 1);
        Span<T> f = result.Vector;
        f[0] = start;
        for (int k = 1; k <= degree; k++)
        {
            T sum = T.Zero;
            for (int j = k; j >= 1; j--)
                sum += Scalar.Scale(c[j], j) * f[k - j];
            f[k] = Scalar.Scale(sum, 1.0 / k);
        }
        return result;
    }

    /// <summary>Newton's method on u l = a, which removes the error that the logarithm has where a is small.</summary>
    private static void Polish(Engine engine, in Symbol<T> a, Mat<T> u, Mat<T> l, double tolerance)
    {
        const int MostSteps = 6;
        using var scratch = Workspace.Open();
        int p = a.Lower, q = a.Upper, n = a.Length;
        double enough = Math.Max(tolerance * a.Norm, 4 * Scalar.Epsilon * u.Measure(0).Sum * l.Measure(0).Sum);
        for (int step = 0; step < MostSteps; step++)
        {
            Mat<T> misfit = scratch.Copy<T>(a.Entries);
            for (int j = 0; j <= p; j++)
                Vectors<T>.AddScaled(-l[j, 0], u.Vector, misfit.Vector.Slice(p - j, q + 1));
            if (misfit.Measure(0).Sum <= enough)
                return;

            // The unknowns are the changes in u[0..q], then those in l[1..p].
            Mat<T> jacobian = scratch.Zeros<T>(n, n), reversed = scratch.Copy<T>(l);
            reversed.Vector.Reverse();
            for (int i = 0; i <= q; i++)
                reversed.Vector.CopyTo(jacobian.Column(i)[i..]);
            for (int j = 1; j <= p; j++)
                u.Vector.CopyTo(jacobian.Column(q + j)[(p - j)..]);
            Span<int> pivots = scratch.Vector<int>(n);
            if (!engine.Dense<T>().Lu(jacobian, pivots))
                return;
            engine.Dense<T>().LuSolve(jacobian, pivots, Op.None, misfit);
            Vectors<T>.AddScaled(T.One, misfit.Vector[..(q + 1)], u.Vector);
            Vectors<T>.AddScaled(T.One, misfit.Vector[(q + 1)..], l.Vector[1..]);
        }
    }

    private static T Exp(T x) => Scalar.From<T>(Complex.Exp(Scalar.ToComplex(x)));
}
