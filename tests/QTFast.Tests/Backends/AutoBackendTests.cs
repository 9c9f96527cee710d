using QTFast.Backends;
using QTFast.Kernels;
using QTFast.Kernels.Backends;
using QTFast.Kernels.Managed;

namespace QTFast.Tests.Backends;

public sealed class AutoBackendTests
{
    private static readonly Crossover s_crossover = new(OpenBlas: 200, Mkl: 100);

    [TestCase(99, true, true, "managed")]
    [TestCase(100, true, true, "mkl")]
    [TestCase(199, true, false, "managed")]
    [TestCase(200, true, true, "openblas")]
    [TestCase(200, false, true, "mkl")]
    [TestCase(200, false, false, "managed")]
    public void The_choice_follows_the_size_and_what_is_installed(int size, bool hasOpenBlas, bool hasMkl, string expected)
    {
        var auto = new AutoBackend(() => hasOpenBlas ? new Spy("openblas") : null, () => hasMkl ? new Spy("mkl") : null);
        Assert.That(auto.Choose(s_crossover, size).Name, Is.EqualTo(expected));
    }

    [Test]
    public void Real_calls_seek_a_library_once_and_only_past_a_crossover() => SoughtOnlyPastTheCrossover<double>();

    [Test]
    public void Complex_calls_seek_a_library_once_and_only_past_a_crossover() => SoughtOnlyPastTheCrossover<Complex>();

    private static void SoughtOnlyPastTheCrossover<T>() where T : unmanaged, INumberBase<T>
    {
        var spy = new Spy("openblas");
        int searches = 0;
        var auto = new AutoBackend(() => Found(spy), () => Found(null));
        Crossover crossover = Crossover.Svd<T>();
        auto.Fourier.Forward(new Complex[1024]);
        Decompose(Math.Min(crossover.OpenBlas, crossover.Mkl) - 1);
        Assert.That((searches, spy.Uses), Is.EqualTo((0, 0)));
        Decompose(crossover.OpenBlas);
        Decompose(crossover.OpenBlas);
        Assert.That((searches, spy.Uses), Is.EqualTo((1, 2)));

        IBackend? Found(IBackend? backend)
        {
            searches++;
            return backend;
        }

        void Decompose(int n)
        {
            using var workspace = Workspace.Open();
            Mat<T> a = workspace.Zeros<T>(n, n);
            a[0, n - 1] = Scalar.From<T>(-3.0);
            var s = new double[n];
            auto.Dense<T>().Svd(a, s, workspace.Matrix<T>(n, n), workspace.Matrix<T>(n, n));
            Assert.That(s[..2], Is.EqualTo(new[] { 3.0, 0 }).Within(1e-15));
        }
    }

    /// <summary>The managed routines under another name, counting how often they are asked for.</summary>
    private sealed class Spy(string name) : IBackend
    {
        public int Uses { get; private set; }

        public string Name => name;

        public IFourier Fourier => Use().Fourier;

        public IDense<double> Real => Use().Real;

        public IDense<Complex> Complex => Use().Complex;

        private ManagedBackend Use()
        {
            Uses++;
            return ManagedBackend.Instance;
        }
    }
}
