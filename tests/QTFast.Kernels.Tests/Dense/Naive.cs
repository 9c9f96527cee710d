using System.Runtime.CompilerServices;
using QTFast.Kernels.Backends;

namespace QTFast.Kernels.Tests.Dense;

/// <summary>Dense algebra by its definitions, in plain loops, and the assertions that are built on it.</summary>
internal static class Naive
{
    public const double Eps = Scalar.Epsilon;

    public static readonly Op[] Ops = [Op.None, Op.Transpose, Op.Adjoint];

    public static Mat<T> Build<T>(int rows, int columns, Func<int, int, T> entry) where T : unmanaged
    {
        Mat<T> a = Workspace.Heap.Matrix<T>(rows, columns);
        for (int j = 0; j < columns; j++)
        {
            for (int i = 0; i < rows; i++)
                a[i, j] = entry(i, j);
        }
        return a;
    }

    public static Mat<T> BuildReal<T>(int rows, int columns, Func<int, int, double> entry) where T : unmanaged =>
        Build(rows, columns, (i, j) => Scalar.From<T>(entry(i, j)));

    /// <summary>A matrix of NaN, for results: an entry that is read before it is written, or never written, shows.</summary>
    public static Mat<T> Unset<T>(int rows, int columns) where T : unmanaged =>
        BuildReal<T>(rows, columns, (_, _) => double.NaN);

    public static Mat<T> Identity<T>(int n) where T : unmanaged => BuildReal<T>(n, n, (i, j) => i == j ? 1 : 0);

    public static Mat<T> Clone<T>(ReadOnlyMatrixSpan<T> a) where T : unmanaged => Workspace.Heap.Copy(a);

    public static Mat<T> Map<T>(this Mat<T> a, Func<T, int, int, T> entry) where T : unmanaged =>
        Build(a.Rows, a.Columns, (i, j) => entry(a[i, j], i, j));

    public static Mat<T> Scaled<T>(this Mat<T> a, double factor) where T : unmanaged =>
        a.Map((x, _, _) => Scalar.Scale(x, factor));

    public static Mat<T> With<T>(this Mat<T> a, Op op) where T : unmanaged =>
        op == Op.None ? a : Build(a.Columns, a.Rows, (i, j) => op == Op.Adjoint ? Scalar.Conjugate(a[j, i]) : a[j, i]);

    public static Mat<T> Plus<T>(this Mat<T> a, Mat<T> b) where T : unmanaged, INumberBase<T> =>
        a.Map((x, i, j) => x + b[i, j]);

    public static Mat<T> Times<T>(this Mat<T> a, Mat<T> b) where T : unmanaged, INumberBase<T>
    {
        Mat<T> c = Workspace.Heap.Zeros<T>(a.Rows, b.Columns);
        for (int j = 0; j < b.Columns; j++)
        {
            for (int l = 0; l < a.Columns; l++)
                AddScaled(b[l, j], a.Column(l), c.Column(j));
        }
        return c;
    }

    /// <summary>A matrix whose singular values fall evenly, on a logarithmic scale, through about this many digits.</summary>
    public static Mat<T> Graded<T>(this Random random, int rows, int columns, double digits) where T : unmanaged, INumberBase<T>
    {
        int k = Math.Min(rows, columns);
        return random.Mat<T>(rows, k).Map((x, _, j) => Scalar.Scale(x, Math.Pow(10, -digits * j / k)))
            .Times(random.Mat<T>(k, columns));
    }

    /// <summary>Matrices of one shape that factorisations tend to get wrong.</summary>
    public static IEnumerable<Mat<T>> Awkward<T>(this Random random, int m, int n) where T : unmanaged, INumberBase<T>
    {
        yield return BuildReal<T>(m, n, (_, _) => 0);
        yield return BuildReal<T>(m, n, (_, _) => 1);
        yield return BuildReal<T>(m, n, (i, j) => i == j ? 1 : 0);
        yield return BuildReal<T>(m, n, (i, j) => 1.0 / (i + j + 1));
        yield return BuildReal<T>(m, n, (i, j) => Math.Pow(1e-7, i + j));
        yield return random.Mat<T>(m, 3).Times(random.Mat<T>(3, n));
        yield return random.Mat<T>(m, n).Map((x, i, j) => i % 3 == 0 || j % 2 == 0 ? T.Zero : x);
        yield return random.Graded<T>(m, n, 30);
        foreach (double scale in new[] { 1e-150, 1e-39, 1, 1e38, 1e150 })
            yield return random.Mat<T>(m, n).Map((x, _, j) => Scalar.Scale(x, scale * Math.Pow(1e-16, (double)j / n)));
    }

    /// <summary>The Frobenius norm, at any scale.</summary>
    public static double Norm<T>(this Mat<T> a) where T : unmanaged
    {
        double largest = 0, squares = 0;
        for (int j = 0; j < a.Columns; j++)
        {
            foreach (T x in a.Column(j))
                largest = Math.Max(largest, Scalar.Abs(x));
        }
        for (int j = 0; j < a.Columns && largest != 0; j++)
        {
            foreach (T x in a.Column(j))
                squares += Scalar.AbsSquared(Scalar.ToComplex(x) / largest);
        }
        return largest * Math.Sqrt(squares);
    }

    public static double Distance<T>(this Mat<T> a, Mat<T> b) where T : unmanaged, INumberBase<T> =>
        a.Map((x, i, j) => x - b[i, j]).Norm();

    /// <summary>Asserts that the two differ by at most a limit in the Frobenius norm, which NaN never does.</summary>
    public static void AssertNear<T>(Mat<T> actual, Mat<T> expected, double limit, string what)
        where T : unmanaged, INumberBase<T> =>
        Assert.That(actual.Distance(expected), Is.InRange(0, limit), $"{what}, {actual.Rows}×{actual.Columns}");

    public static void AssertOrthonormal<T>(Mat<T> q, double eps = Eps) where T : unmanaged, INumberBase<T>
    {
        Mat<T> gram = Build(q.Columns, q.Columns, (i, j) => Inner<T>(q.Column(i), q.Column(j)));
        AssertNear(gram, Identity<T>(q.Columns), (4 * q.Columns + 8 + Math.Sqrt(q.Rows)) * eps, "QᴴQ = I");
    }

    /// <summary>Asserts exact zeros below the diagonal, or below as many subdiagonals as are given.</summary>
    public static void AssertUpper<T>(Mat<T> r, int subdiagonals = 0) where T : unmanaged, INumberBase<T> =>
        AssertNear(r, r.Map((x, i, j) => i > j + subdiagonals ? T.Zero : x), 0, "zeros below");

    /// <summary>
    /// Runs a check with a guard page after its matrices and then before them, their columns touching and apart.
    /// </summary>
    public static void Guarded(Action<GuardedMemory, int> check)
    {
        foreach ((bool before, int gap) in new[] { (false, 0), (true, 0), (false, 1), (true, 3) })
        {
            using var memory = new GuardedMemory(before);
            check(memory, gap);
        }
    }

    /// <summary>The entries of a guarded matrix, once it is seen that the gaps between its columns still hold NaN.</summary>
    public static Mat<T> Result<T>(MatrixSpan<T> a) where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < a.Data.Length; i++)
        {
            if (i % a.Stride >= a.Rows && !T.IsNaN(a.Data[i]))
                Assert.Fail("A gap between columns was written.");
        }
        return Clone<T>(a);
    }

    /// <summary>The least of a few runs, since a collection in the background can move the count or trim the pool.</summary>
    public static long AllocatedWhenWarm(Action action)
    {
        long least = long.MaxValue;
        for (int run = 0; run < 4; run++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            action();
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }
        return least;
    }

    /// <summary>
    /// xᴴy by compensated summation, since a plain sum of many like terms is less accurate than what it would check.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Inner<T>(Span<T> x, Span<T> y) where T : unmanaged, INumberBase<T>
    {
        T sum = T.Zero, lost = T.Zero;
        for (int i = 0; i < x.Length; i++)
        {
            T term = Scalar.Conjugate(x[i]) * y[i] + lost, next = sum + term;
            (sum, lost) = (next, term - (next - sum));
        }
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddScaled<T>(T factor, Span<T> x, Span<T> y) where T : INumberBase<T>
    {
        for (int i = 0; i < x.Length; i++)
            y[i] += factor * x[i];
    }
}
