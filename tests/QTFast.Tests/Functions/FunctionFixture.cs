using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Functions;

/// <summary>What the tests of matrix functions share, for real and for complex entries.</summary>
internal abstract class FunctionFixture<T> where T : unmanaged, INumberBase<T>
{
    protected static QtMatrix<T> Identity => QtMatrix.Identity<T>();

    protected static QtMatrix<T> Band(Complex below, Complex centre, Complex above) => Samples.Band<T>(below, centre, above);

    protected static QtMatrix<T> Corner(double[,] entries)
    {
        var corner = new T[entries.GetLength(0), entries.GetLength(1)];
        for (int k = 0, n = entries.GetLength(1); k < entries.Length; k++)
            corner[k / n, k % n] = Scalar.From<T>(entries[k / n, k % n]);
        return QtMatrix.FromCorner(corner);
    }

    /// <summary>The second difference plus a shift, with a Dirichlet (−1) or Neumann (+1) edge.</summary>
    protected static QtMatrix<T> Laplacian(double shift = 0, int edge = -1) =>
        edge < 0 ? Band(-1, 2 + shift, -1) : Band(-1, 2 + shift, -1).WithCorrection(new[,] { { -T.One } });

    /// <summary>A matrix of norm 1 that is not normal, of one of the <see cref="Shapes"/>.</summary>
    protected static QtMatrix<T> Sample(string shape, int seed = 1) => shape switch
    {
        "general" => new Random(seed).Qt<T>(3, 2, 9, 7, 3),
        "toeplitz" => new Random(seed).Qt<T>(4, 2),
        "upper" => new Random(seed).Qt<T>(0, 2, 3, 5, 1),
        "lower" => new Random(seed).Qt<T>(3, 0, 5, 3, 2),
        "constant" => new Random(seed).Qt<T>(0, 0, 6, 6, 3),
        "corner" => new Random(seed).Qt<T>(0, 0, 6, 6, 3).Correction,
        "limit" => new Random(seed).Qt<T>(2, 2, 4, 4, 2, limit: 5),
        _ => new Random(seed).Qt<T>(90, 70, 120, 100, 3, decay: 0.3),
    };

    protected static string[] Shapes => ["general", "toeplitz", "upper", "lower", "constant", "corner", "limit"];

    protected static QtMatrix<T> With(QtMatrix<T> a, double tolerance) => a.WithContext(a.Context with { Tolerance = tolerance });

    protected static QtMatrix<T> With(QtMatrix<T> a, Limits limits) => a.WithContext(a.Context with { Limits = limits });

    protected static double RelativeDistance(QtMatrix<T> x, QtMatrix<T> expected) =>
        Rows.Distance(x, expected) / Rows.Norm(expected);
}
