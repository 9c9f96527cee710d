using QTFast.Kernels;
using QTFast.Tests.Finite;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Equations;

/// <summary>
/// The matrices here have entries of few bits, so plain loops give the constant term of a chosen solution without any rounding.
/// </summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class ForwardErrorTests<T> : FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The order of the sections in which infinite matrices are multiplied, and of their corners.</summary>
    private const int Large = 40, Corner = 20;

    [Test]
    public void FiniteSystems([Values(10, 150, 1200)] int n, [Values(1e-4, 1e-12)] double tolerance)
    {
        QtContext context = QtContext.Default with { Tolerance = tolerance };
        T[] biharmonic = [.. new[] { 6.0, -4, 1 }.Select(Number)], full = Coarse(n);
        full[0] = Number(5);
        FiniteQtMatrix<T>[] matrices =
        [
            Band(n, -1, 3, -0.5), Laplacian(n), Ends(Laplacian(n), -1 + 1.0 / 1024, -1), Band(n, -1, 1, 0),
            FiniteQtMatrix.Toeplitz<T>(n, n, biharmonic, biharmonic), FiniteQtMatrix.Toeplitz<T>(n, n, full, full),
        ];
        foreach (FiniteQtMatrix<T> a in matrices)
        {
            T[] entries = Coarse(n);
            Plain<T> x = Plain<T>.Of(n, 1, (i, _) => entries[i]), b = (Plain<T>)a * x;
            FiniteQtMatrix<T> right = FiniteQtMatrix.FromFactors(n, 1, b.ToArray(), new[,] { { T.One } }, context: context);
            AssertEstimates(Linear.Solve(a, right), x);
            AssertEstimates(Linear.SolveRight(a.Transpose(), right.Transpose()), x.Transposed);
        }
    }

    [Test]
    public void SubstitutionIsFarBetterThanItsConditionNumber([Values(1.1, 1.5, 2)] double growth, [Values(65, 200)] int n)
    {
        FiniteQtMatrix<T> a = Band(n, -growth, 1, 0);
        FiniteSolution<T> column = Linear.Solve(a, FiniteQtMatrix.FromCorners(n, 1, new[,] { { T.One } }));
        AssertEstimates(column, Plain<T>.Of(n, 1, (i, _) => Number(Math.Pow(growth, i))));
        AssertEstimates(Linear.Inverse(a), Plain<T>.Of(n, n, (i, j) => Number(i < j ? 0 : Math.Pow(growth, i - j))));
        Assert.That(column.ConditionBound, Is.EqualTo((1 + growth) * Math.Pow(growth, n - 1)).Within(1e-6).Percent);
    }

    [Test]
    public void AResidualThatRoundsToZeroHidesNoError()
    {
        // With determinant 3, the solution is in thirds, which no double holds.
        const double Big = 100_000;
        T[,] a = { { Number(Big + 2), Number(Big + 1) }, { Number(Big - 1), Number(Big - 2) } };
        T[,] identity = Plain<T>.Identity(2).ToArray();
        FiniteSolution<T> solution = Linear.Solve(
            FiniteQtMatrix.FromFactors(2, 2, a, identity), FiniteQtMatrix.FromCorners(2, 1, new[,] { { T.One } }));
        AssertEstimates(solution, Plain<T>.Of(2, 1, (i, _) => Number(i == 0 ? (2 - Big) / 3 : (Big - 1) / 3)));
    }

    [Test]
    public void InversesAtAnyOrder([Values(20, 300)] int n, [Values(1e-5, 1e-12)] double tolerance)
    {
        QtContext context = QtContext.Default with { Tolerance = tolerance };
        Plain<T> green = Plain<T>.Of(n, n, (i, j) => Number((Math.Min(i, j) + 1.0) * (n - Math.Max(i, j)) / (n + 1)));
        AssertEstimates(Linear.Inverse(Laplacian(n).WithContext(context)), green);

        FiniteSolution<T> huge = Linear.Inverse(Band(n * Billion, -1, 2.5, -1).WithContext(context));
        AssertEstimates(huge, Plain<T>.Of(huge.X.Section(100, 200)), Plain<T>.Of(100, 200, (i, j) =>
            Number((Math.Pow(2, -Math.Abs(i - j)) - Math.Pow(2, -(i + j + 2))) / 1.5)));
    }

    [Test]
    public void FiniteEquations([Values(12, 60, 250)] int n, [Values(1e-5, 1e-12)] double tolerance)
    {
        var options = new SolverOptions { Context = QtContext.Default with { Tolerance = tolerance } };
        T[] left = Coarse(n), right = Coarse(n);
        Plain<T> u = Plain<T>.Of(n, 1, (i, _) => left[i]), v = Plain<T>.Of(n, 1, (i, _) => right[i]), x = u * v.Transposed;
        foreach (FiniteQtMatrix<T> a in new[] { Band(n, -1, 3, -0.5), Laplacian(n), Ends(Laplacian(n), -1 + 1.0 / 1024, -1) })
        {
            Plain<T> au = (Plain<T>)a * u, av = (Plain<T>)a * v;
            AssertEstimates(Sylvester.Solve(a, a.Transpose(), Minus(au, v, u, av), options), x);
            FiniteQtMatrix<T> m = (Number(-0.25) * a).PlusIdentity(T.One);
            AssertEstimates(Stein.Solve(-m, m.Transpose(), Minus(-1 * ((Plain<T>)m * u), (Plain<T>)m * v, u, v), options), x);
        }

        // −(p qᵀ + r sᵀ).
        FiniteQtMatrix<T> Minus(Plain<T> p, Plain<T> q, Plain<T> r, Plain<T> s) => FiniteQtMatrix.FromFactors(
            n, n, Plain<T>.Of(n, 2, (i, k) => -(k == 0 ? p : r)[i, 0]).ToArray(),
            Plain<T>.Of(n, 2, (i, k) => (k == 0 ? q : s)[i, 0]).ToArray());
    }

    [Test]
    public void InfiniteEquations([Values(0, 8)] int bits, [Values(1e-5, 1e-9, 1e-13)] double tolerance, [Values] bool limit)
    {
        QtContext context = QtContext.Default with { Tolerance = tolerance };
        QtMatrix<T> a = Samples.Band<T>(-1, 2 + Math.ScaleB(1, -bits), -1).WithCorrection(new[,] { { Number(0.5) } });
        T[] column = Coarse(4), row = [column[0], .. Coarse(2)], corner = Coarse(9);
        QtMatrix<T> x = QtMatrix.Toeplitz<T>(column, row)
            .WithCorrection(Plain<T>.Of(3, 3, (i, j) => corner[3 * i + j]).ToArray());
        x = limit ? x.WithLimit(Coarse(2)) : x;
        QtMatrix<T> m = Samples.Band<T>(0.25, (1 - Math.ScaleB(1, -bits)) / 2, 0.25);
        Plain<T> ax = Dense(a) * Dense(x), xa = Dense(x) * Dense(a), mxm = Dense(m) * Dense(x) * Dense(m);

        AssertEstimates(Linear.Solve(a, Infinite(ax, context)), x);
        AssertEstimates(Linear.SolveRight(a, Infinite(xa, context)), x);
        AssertEstimates(Lyapunov.Solve(a, Infinite(-1 * (ax + xa), context)), x);
        AssertEstimates(Sylvester.Prepare(a.WithContext(context), a).Solve(Infinite(-1 * (ax + xa), context)), x);
        AssertEstimates(Stein.Solve(-m, m, Infinite(mxm - Dense(x), context)), x);
    }

    [Test]
    public void AnInfiniteInverseAndItsSection([Values(1, 5)] int bits, [Values(1e-4, 1e-8, 1e-13)] double tolerance)
    {
        // The symbol is (1 − r z)(1 − r/z).
        double r = 1 - Math.ScaleB(1, -bits);
        QtMatrix<T> a = Samples.Band<T>(-r, 1 + r * r, -r).WithContext(QtContext.Default with { Tolerance = tolerance });
        Solution<T> inverse = Linear.Inverse(a.Times(Math.ScaleB(1, 300)));
        int n = 40 << bits;
        Plain<T> computed = Math.ScaleB(1, 300) * Plain<T>.Of(inverse.X.Section(n / 4, n));
        AssertEstimates(inverse, computed, Plain<T>.Of(n / 4, n, Entry));
        AssertEstimates(Linear.InverseSection(a, 100), Plain<T>.Of(100, 100, Entry));

        T Entry(int i, int j) => Number((Math.Pow(r, Math.Abs(i - j)) - Math.Pow(r, i + j + 2)) / (1 - r * r));
    }

    [Test]
    public void OtherResultsHaveNoEstimateAndZeroHasNoError()
    {
        QtMatrix<T> a = Samples.Band<T>(-1, 3, -1);
        Solution<T> root = Quadratic.Solve(Samples.Constant<T>(1), -a.Plus(2), Samples.Constant<T>(0.5));
        Assert.That((root.ConditionBound, root.EstimateError()), Is.EqualTo(((double?)null, (double?)null)));
        Solution<T> zero = Sylvester.Solve(a, a, QtMatrix.Zero<T>());
        Assert.That((zero.ConditionBound, zero.EstimateError()), Is.EqualTo((1.0, 0.0)));
        Assert.Throws<OperationCanceledException>(() => Linear.Inverse(a).EstimateError(new(canceled: true)));
    }

    private static Plain<T> Dense(QtMatrix<T> a) => Plain<T>.Of(a.Section(Large, Large));

    /// <summary>The infinite matrix that starts like this section, read from the corner and from a row below it.</summary>
    private static QtMatrix<T> Infinite(Plain<T> a, QtContext context)
    {
        const int Band = 7;
        T[] column = [.. Enumerable.Range(0, Band).Select(k => a[Corner, Corner - k])];
        T[] row = [.. Enumerable.Range(0, Band).Select(k => a[Corner, Corner + k])];
        T[] limit = [.. Enumerable.Range(0, Band).Select(j => a[Corner, j])];
        QtMatrix<T> far = QtMatrix.Toeplitz<T>(column, row, context).WithLimit(limit.All(T.IsZero) ? [] : limit);
        Plain<T> rest = Plain<T>.Of(Corner, Corner, (i, j) => a[i, j] - far[i, j]);
        return far.WithCorrection(rest.ToArray(), Plain<T>.Identity(Corner).ToArray());
    }

    private static void AssertEstimates(FiniteSolution<T> solution, Plain<T> exact) =>
        AssertEstimates(solution, solution.X, exact);

    /// <summary>An infinite X is compared in rows at its corner and far from it, each whole.</summary>
    private static void AssertEstimates(Solution<T> solution, QtMatrix<T> exact)
    {
        QtMatrix<T> x = solution.X;
        int far = x.U.Rows + x.V.Rows + x.Limit.Length + x.LowerBandwidth + Corner, columns = far + x.UpperBandwidth + Corner;
        int[] rows =
        [
            .. Enumerable.Range(0, Corner), .. Enumerable.Range(Math.Max(x.U.Rows - 2, 0), 4),
            .. Enumerable.Range(1, Corner).Select(k => k * far / Corner),
        ];
        AssertEstimates(solution, Rows(x), Rows(exact));

        Plain<T> Rows(QtMatrix<T> a) => Plain<T>.Of(rows.Length, columns, (i, j) => a[rows[i], j]);
    }

    private static void AssertEstimates(ISolution solution, Plain<T> computed, Plain<T> exact)
    {
        double error = Math.Clamp((computed - exact).Norm / exact.Norm, Scalar.Epsilon / 2, 1);
        double? estimate = solution.EstimateError();
        Assert.That(estimate, Is.InRange(error / 100, error * 100), $"{solution} has the error {error}");
    }

    /// <summary>Random multiples of 1/64.</summary>
    private T[] Coarse(int length) => [.. Enumerable.Range(0, length).Select(_ =>
        Scalar.From<T>(Random.Next(-64, 65) / 64.0, Random.Next(-64, 65) / 64.0))];
}
