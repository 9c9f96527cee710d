using QTFast.Kernels;

namespace QTFast.Tests.Oracles;

/// <summary>Block matrices for tests to work on.</summary>
internal static class BlockSamples
{
    /// <summary>A random matrix of ∞-norm 1, whose blocks do not commute. Those off the diagonal may have rank 1.</summary>
    public static QtMatrix<T> BlockQt<T>(
        this Random random, int p, int q, int lower, int upper, int rank = 0, int limit = 0, bool rankOne = false,
            double decay = 0.3)
        where T : unmanaged, INumberBase<T>
    {
        T[][,] column = Side(lower), row = Side(upper);
        column[0] = row[0];
        QtMatrix<T> a = QtMatrix.BlockToeplitz<T>(column, row)
            .WithCorrection(random.Dense<T>(random.Next(1, 5 * p), rank), random.Dense<T>(random.Next(1, 5 * q), rank, 0.3))
            .WithLimitRows(random.Dense<T>(p, limit));
        return a / Scalar.From<T>(a.InfinityNorm());

        T[][,] Side(int count) => [.. Enumerable.Range(0, count + 1).Select(k => rankOne && k > 0
            ? Product(random.Dense<T>(p, 1, Math.Exp(-decay * k)), random.Dense<T>(1, q))
            : random.Dense<T>(p, q, Math.Exp(-decay * k)))];
    }

    public static T[,] Dense<T>(this Random random, int rows, int columns, double size = 1) where T : unmanaged =>
        Build(rows, columns, (_, _) => Scalar.Scale(random.Number<T>(), size));

    public static T[,] Build<T>(int rows, int columns, Func<int, int, T> entry)
    {
        var x = new T[rows, columns];
        for (int k = 0; k < x.Length; k++)
            x[k / columns, k % columns] = entry(k / columns, k % columns);
        return x;
    }

    public static T[,] Product<T>(T[,] a, T[,] b) where T : INumberBase<T> => Build(
        a.GetLength(0), b.GetLength(1), (i, j) => Enumerable.Range(0, b.GetLength(0))
            .Aggregate(T.Zero, (sum, k) => sum + a[i, k] * b[k, j]));

    /// <summary>The block tridiagonal Toeplitz matrix with these real blocks.</summary>
    public static QtMatrix<T> Tridiagonal<T>(double[,] below, double[,] diagonal, double[,] above)
        where T : unmanaged, INumberBase<T> =>
        QtMatrix.BlockToeplitz<T>([As<T>(diagonal), As<T>(below)], [As<T>(diagonal), As<T>(above)]);

    public static T[,] As<T>(double[,] x)
        where T : unmanaged => Build(x.GetLength(0), x.GetLength(1), (i, j) => Scalar.From<T>(x[i, j]));

    /// <summary>If |v| &lt; |w|, its one isolated eigenvalue is m, with the vector (−v/w)ⁱ on entry 0 of block i.</summary>
    public static QtMatrix<T> RiceMele<T>(double m, double v, double w) where T : unmanaged, INumberBase<T> =>
        Tridiagonal<T>(new[,] { { 0, w }, { 0, 0 } }, new[,] { { m, v }, { v, -m } }, new[,] { { 0, 0 }, { w, 0 } });

    /// <summary>
    /// T([[z, 0], [coupling, 1/z]]), whose determinant is 1. It is invertible unless the coupling is 0; its flip never is.
    /// </summary>
    public static QtMatrix<T> Shifts<T>(double coupling) where T : unmanaged, INumberBase<T> =>
        Tridiagonal<T>(
            new double[,] { { 0, 0 }, { 0, 1 } }, new[,] { { 0, 0 }, { coupling, 0 } }, new double[,] { { 1, 0 }, { 0, 0 } });

    /// <summary>The shift of a doubly infinite sequence, folded in two: a permutation whose Toeplitz part is singular.</summary>
    public static QtMatrix<T> FoldedShift<T>()
        where T : unmanaged, INumberBase<T> => Shifts<T>(0).WithCorrection(As<T>(new double[,] { { 0 }, { 1 } }));

    /// <summary>H A H for a random reflection H of each block, which mixes its rows and keeps the spectrum.</summary>
    public static QtMatrix<T> Mixed<T>(this Random random, QtMatrix<T> a)
        where T : unmanaged, INumberBase<T> => random.AllMixed(a)[0];

    public static QtMatrix<T>[] AllMixed<T>(this Random random, params QtMatrix<T>[] all) where T : unmanaged, INumberBase<T>
    {
        int p = all[0].BlockShape.Rows;
        T[] w = random.Vector<T>(p);
        double scale = 2 / w.Sum(Scalar.AbsSquared);
        T[,] block = Build(p, p, (i, j) => (i == j ? T.One : T.Zero) - Scalar.Scale(w[i] * Scalar.Conjugate(w[j]), scale));
        QtMatrix<T> h = QtMatrix.BlockToeplitz<T>([block], [block], QtContext.Default with { Tolerance = 1e-15 });
        return Array.ConvertAll(all, a => (h * a * h).WithContext(a.Context));
    }
}
