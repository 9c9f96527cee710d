using QTFast.Kernels;

namespace QTFast.Tests.Finite;

/// <summary>Finite matrices for tests to work on, and the checks that they share.</summary>
public abstract class FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    protected const long Billion = 1_000_000_000;

    protected const double Tolerance = 1e-12;

    protected Random Random { get; private set; } = null!;

    [SetUp]
    public void Seed() => Random = new(7);

    protected static T Number(double x) => Scalar.From<T>(x);

    /// <summary>T(below/z + centre + above z), of order n.</summary>
    protected static FiniteQtMatrix<T> Band(long n, double below, double centre, double above) =>
        FiniteQtMatrix.Toeplitz<T>(n, n, [Number(centre), Number(below)], [Number(centre), Number(above)]);

    protected static FiniteQtMatrix<T> Laplacian(long n) => Band(n, -1, 2, -1);

    /// <summary>Grünwald's weights for a derivative of order 1.5.</summary>
    protected static FiniteQtMatrix<T> Grunwald(int n)
    {
        var weights = new T[n + 1];
        weights[0] = -T.One;
        for (int k = 1; k <= n; k++)
            weights[k] = weights[k - 1] * Number(1 - 2.5 / k);
        return FiniteQtMatrix.Toeplitz<T>(n, n, weights.AsSpan(1), [weights[1], weights[0]]);
    }

    protected static FiniteQtMatrix<T> Identity(long n) => FiniteQtMatrix.Identity<T>(n);

    /// <summary>The matrix with these numbers added to its first and last entries.</summary>
    protected static FiniteQtMatrix<T> Ends(FiniteQtMatrix<T> a, double first, double last) =>
        a.WithTop(new[,] { { Number(first) } }).WithBottom(new[,] { { Number(last) } });

    /// <summary>The matrix that takes each entry of a vector up by one place, and the first to the end.</summary>
    protected static FiniteQtMatrix<T> CyclicShift(int n)
    {
        var last = new T[n, 1];
        last[n - 1, 0] = T.One;
        return Band(n, 0, 0, 1).WithTop(last, new[,] { { T.One } });
    }

    /// <summary>A random matrix with a norm of about 1, plus a multiple of the identity. Parts that do not fit are cut.</summary>
    protected FiniteQtMatrix<T> Sample(long m, long n, int band = 3, int support = 5, double shift = 0, int rank = 2)
    {
        T[] column = Side(band + 1), row = Side(band);
        column[0] = row[0] += Number(shift);
        return new(m, n, column, row, Factor(m, support), Factor(n, support + 1), Factor(m, support + 2), Factor(n, support - 1));

        T[] Side(int length) => [.. Random.Vector<T>(length).Select(x => Scalar.Scale(x, 0.5 / band))];

        Mat<T> Factor(long most, int rows) =>
            Random.Mat<T>((int)Math.Min(most, rows), rank).Scaled(Number(1 / Math.Sqrt(rank * support + 1)), Workspace.Heap);
    }

    private protected static void AssertClose(Plain<T> actual, Plain<T> expected, double bound, string? what = null)
    {
        Assert.That((actual.Rows, actual.Columns), Is.EqualTo((expected.Rows, expected.Columns)), what);
        Assert.That((actual - expected).Norm, Is.LessThanOrEqualTo(bound), $"{what} at {actual.Rows}×{actual.Columns}");
    }

    protected static void AssertClose(T actual, T expected, double bound) =>
        Assert.That(Scalar.Abs(actual - expected), Is.LessThanOrEqualTo(bound), $"{actual} against {expected}");

    /// <summary>That a huge matrix has the same two corners as one of a moderate size in which they are far apart.</summary>
    protected static void AssertSameCorners(FiniteQtMatrix<T> huge, FiniteQtMatrix<T> moderate, double bound, int size = 40)
    {
        AssertClose(Plain<T>.Of(huge.Section(size, size)), Plain<T>.Of(moderate.Section(size, size)), bound, "top");
        AssertClose(Last(huge), Last(moderate), bound, "bottom");

        Plain<T> Last(FiniteQtMatrix<T> a) => Plain<T>.Of(a.Section(size, size, a.Rows - size, a.Columns - size));
    }

    /// <summary>The same parts in a matrix of another size.</summary>
    protected static FiniteQtMatrix<T> Resized(FiniteQtMatrix<T> a, long m, long n) =>
        new(m, n, a.ToeplitzColumn(), a.ToeplitzRow(), a.U, a.V, a.W, a.Z);
}
