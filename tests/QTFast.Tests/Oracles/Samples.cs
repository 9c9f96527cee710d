using QTFast.Backends;
using QTFast.Kernels;

namespace QTFast.Tests.Oracles;

/// <summary>Matrices for tests to work on.</summary>
internal static class Samples
{
    public static QtContext On(string backend) => QtContext.Default with { Backend = new Backend(TestBackends.Get(backend)) };

    /// <summary>A random matrix whose ∞-norm is at most 1.</summary>
    public static QtMatrix<T> Qt<T>(
        this Random random, int lower, int upper, int rows = 0, int columns = 0, int rank = 0, int limit = 0, double decay = 0.1)
        where T : unmanaged, INumberBase<T>
    {
        T[] column = Decaying(lower + 1), row = Decaying(upper + 1), limitRow = Decaying(limit);
        column[0] = row[0];
        (Mat<T> u, Mat<T> v) = (random.Mat<T>(rows, rank), random.Mat<T>(columns, rank));
        for (int k = 0; k < rank && rows * columns > 0; k++)
        {
            foreach (ref T entry in v.Column(k))
                entry = Scalar.Scale(entry, Math.Pow(0.5, k) * 2 / columns);
        }
        var a = new QtMatrix<T>(column, row, u, v, limitRow);
        return a / Scalar.From<T>(a.InfinityNorm());

        T[] Decaying(int length) =>
            [.. Enumerable.Range(0, length).Select(k => Scalar.Scale(random.Number<T>(), Math.Exp(-decay * k)))];
    }

    public static QtMatrix<T> Constant<T>(Complex value) where T : unmanaged, INumberBase<T> => Band<T>(0, value, 0);

    /// <summary>T(below/z + centre + above z).</summary>
    public static QtMatrix<T> Band<T>(Complex below, Complex centre, Complex above) where T : unmanaged, INumberBase<T> =>
        QtMatrix.Toeplitz<T>(Side<T>(centre, below), Side<T>(centre, above));

    /// <summary>value · eᵢ eⱼᵀ.</summary>
    public static QtMatrix<T> Entry<T>(int i, int j, Complex value) where T : unmanaged, INumberBase<T>
    {
        T[,] u = new T[i + 1, 1], v = new T[j + 1, 1];
        (u[i, 0], v[j, 0]) = (T.One, Scalar.From<T>(value));
        return QtMatrix.FromFactors(u, v);
    }

    public static QtMatrix<T> Times<T>(this QtMatrix<T> a, Complex factor) where T : unmanaged, INumberBase<T> =>
        Scalar.From<T>(factor) * a;

    public static QtMatrix<T> Plus<T>(this QtMatrix<T> a, Complex shift) where T : unmanaged, INumberBase<T> =>
        a.PlusIdentity(Scalar.From<T>(shift));

    /// <summary>The matrix whose symbol is a(z to the power <paramref name="gap"/>), with the same correction.</summary>
    public static QtMatrix<T> Gapped<T>(this QtMatrix<T> a, int gap) where T : unmanaged, INumberBase<T>
    {
        return new(Spread(a.ToeplitzColumn()), Spread(a.ToeplitzRow()), a.U, a.V, a.Limit, a.Context);

        T[] Spread(T[] side) =>
            [.. Enumerable.Range(0, (side.Length - 1) * gap + 1).Select(k => k % gap == 0 ? side[k / gap] : T.Zero)];
    }

    private static T[] Side<T>(Complex centre, Complex next) where T : unmanaged =>
        next == 0 ? [Scalar.From<T>(centre)] : [Scalar.From<T>(centre), Scalar.From<T>(next)];
}
