using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Blocks;

/// <summary>Runs its tests for both scalar types on every back end.</summary>
[TestFixture(typeof(double), "managed")]
[TestFixture(typeof(Complex), "managed")]
[TestFixture(typeof(double), "mkl")]
[TestFixture(typeof(Complex), "mkl")]
[TestFixture(typeof(double), "openblas")]
[TestFixture(typeof(Complex), "openblas")]
internal abstract class BlockFixture<T>(string backend) where T : unmanaged, INumberBase<T>
{
    protected const double Tolerance = 1e-12;

    protected QtContext Context => field ??= Samples.On(backend);

    protected Random Random { get; private set; } = new();

    [SetUp]
    public void Seed() => Random = new(1);

    protected QtMatrix<T> On(QtMatrix<T> a) => a.WithContext(Context);

    protected QtMatrix<T> Sample(int p, int q, int lower = 2, int upper = 3, int rank = 2, int limit = 0) =>
        On(Random.BlockQt<T>(p, q, lower, upper, rank, limit));

    protected static QtMatrix<T> Identity(int p) => QtMatrix.Identity<T>().Regroup(p);

    protected static double Distance<TOther>(T[,] a, TOther[,] b) where TOther : unmanaged =>
        a.Cast<T>().Zip(b.Cast<TOther>(), (x, y) => Complex.Abs(Scalar.ToComplex(x) - Scalar.ToComplex(y))).Max();

    protected static void AssertRefused<TException>(Action call, params string[] causes) where TException : Exception
    {
        string message = Assert.Throws<TException>(() => call())!.Message;
        Assert.That(causes, Has.All.Matches<string>(message.Contains), message);
    }
}
