using QTFast.Kernels.Backends;
using QTFast.Native;

namespace QTFast.Kernels.Tests.Native;

/// <summary>
/// What can go wrong at the border with LAPACK. The answers themselves are checked by the suite of every back end.
/// </summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class LapackFaultTests<T> where T : unmanaged, INumberBase<T>
{
    private static readonly string[] s_routines =
        ["gemm", "geqrf", "orgqr", "ungqr", "gesdd", "getrf", "getrs", "gees", "syevd", "heevd", "trsyl"];

    private static string[] Libraries => TestBackends.NativeNames;

    private static string Prefix => Scalar.IsComplex<T>() ? "z" : "d";

    /// <summary>All but dgetrf, which is tried at loading.</summary>
    private static IEnumerable<string> Replaceable => s_routines.Select(routine => Prefix + routine).Except(["dgetrf"]);

    private static Workspace Heap => Workspace.Heap;

    [SetUp]
    public void ResetMocks() => MockLapack.Calls = 0;

    [TestCase(1, Description = "does not converge")]
    [TestCase(0, Description = "claims success, with NaN")]
    public void After_gesdd_fails_another_SVD_runs_on_intact_input(int info)
    {
        MockLapack.Info = info;
        IDense<T> dense = With("gesdd", MockLapack.FailingGesdd(Scalar.IsComplex<T>()));
        var s = new double[2];
        dense.Svd(Matrix(2, 3, 4, 0, 5), s, Heap.Matrix<T>(2, 2), Heap.Matrix<T>(2, 2));
        Assert.That(MockLapack.Calls, Is.EqualTo(2));
        Assert.That(s, Is.EqualTo(new[] { Math.Sqrt(45), Math.Sqrt(5) }).Within(1e-14));
    }

    [Test]
    public void After_gees_fails_another_Schur_form_is_found_from_intact_input()
    {
        MockLapack.Info = 1;
        IDense<T> dense = With("gees", MockLapack.FailingGees(Scalar.IsComplex<T>()));
        var eigenvalues = new Complex[2];
        dense.Schur(Matrix(2, 2, 1, 1, 2), Heap.Matrix<T>(2, 2), eigenvalues);
        Assert.That(MockLapack.Calls, Is.EqualTo(2));
        Assert.That(eigenvalues.Select(z => z.Real).Order(), Is.EqualTo(new[] { 1.0, 3 }).Within(1e-14));
    }

    [Test]
    public void A_complaint_about_an_argument_is_not_dropped()
    {
        MockLapack.Info = -4;
        IDense<T> dense = With("gees", MockLapack.FailingGees(Scalar.IsComplex<T>()));
        Assert.That(
            () => dense.Schur(Matrix(1, 1), default, new Complex[1]),
            Throws.InvalidOperationException.With.Message.Contains($"{Prefix}gees failed with info = -4"));
    }

    [Test]
    public void No_factorisation_sees_data_that_is_not_finite([Values(double.NaN, double.NegativeInfinity)] double bad)
    {
        IDense<T> dense = WithTripwires();
        Mat<T> Bad() => Matrix(2, 1, 0, 2, bad);
        Assert.That(() => dense.Svd(Bad(), new double[2], Bad(), Bad()), Throws.InstanceOf<ArithmeticException>());
        Assert.That(() => dense.Schur(Bad(), Bad(), new Complex[2]), Throws.InstanceOf<ArithmeticException>());
        Assert.That(() => dense.HermitianEigen(Bad(), new double[2]), Throws.InstanceOf<ArithmeticException>());
        Assert.That(dense.TriangularSylvester(Matrix(2, 1, 0, 0, 1), Matrix(2, 1, 0, 0, 1), Bad()), Is.False);
        dense.Qr(Bad(), Bad());
        dense.TriangularFactor(Bad(), Bad());
        dense.Lu(Bad(), new int[2]);
        Assert.That(MockLapack.Calls, Is.Zero);
    }

    [Test]
    public void No_empty_or_mismatched_matrix_reaches_the_library()
    {
        IDense<T> dense = WithTripwires();
        Mat<T> Z(int rows, int columns) => Heap.Zeros<T>(rows, columns);
        new Calls(0, 0, null).Run(dense);
        new Calls(3, 0, null).Run(dense);
        new Calls(0, 3, null).RunRectangular(dense);
        Action[] mismatched =
        [
            () => dense.Multiply(T.One, Z(2, 3), Op.None, Z(2, 2), Op.None, T.Zero, Z(2, 2)),
            () => dense.Qr(Z(3, 2), Z(3, 2)),
            () => dense.TriangularFactor(Z(3, 2), Z(1, 2)),
            () => dense.Svd(Z(3, 2), new double[2], Z(2, 2), Z(2, 2)),
            () => dense.Lu(Z(2, 2), new int[1]),
            () => dense.LuSolve(Z(2, 2), [0, 2], Op.None, Z(2, 1)),
            () => dense.Schur(Z(2, 2), Z(1, 1), new Complex[2]),
            () => dense.HermitianEigen(Z(2, 2), new double[1]),
            () => dense.TriangularSylvester(Z(2, 2), Z(3, 3), Z(3, 2)),
        ];
        foreach (Action call in mismatched)
            Assert.That(call, Throws.ArgumentException);
        Assert.That(MockLapack.Calls, Is.Zero);
    }

    [Test]
    public void The_managed_code_serves_for_absent_routines()
    {
        NativeBackend backend = Doctored.Backend(
            "openblas", [.. Replaceable.SelectMany(routine => new (string, nint)[] { (routine + "_", 0), (routine, 0) })]);
        Assert.That(backend.Absent, Is.SupersetOf(new[] { $"{Prefix}gemm", $"{Prefix}trsyl" }));
        new Calls(7, 5, null).RunAndCheck(backend.Dense<T>());
    }

    [Test]
    public void Nothing_is_touched_outside_the_matrices([ValueSource(nameof(Libraries))] string name, [Values] bool guardBefore)
    {
        int[] sizes = [1, 2, 3, 4, 5, 6, 7, 9, 18];
        foreach ((int m, int n) in sizes.SelectMany(m => sizes.Select(n => (m, n))))
        {
            using var memory = new GuardedMemory(guardBefore);
            new Calls(m, n, memory).RunAndCheck(TestBackends.Get(name).Dense<T>());
        }
    }

    [Test]
    public void Large_factorisations_fit_on_a_small_stack([ValueSource(nameof(Libraries))] string name)
    {
        IDense<T> dense = TestBackends.Get(name).Dense<T>();
        var calls = new Calls(600, 160, null);
        Mat<T> large = new Random(3).Mat<T>(700, 700);
        bool regular = false;
        Threads.Run(
            1,
            _ =>
            {
                calls.Run(dense);
                regular = dense.Lu(large, new int[large.Rows]);
            },
            stackBytes: 512 * 1024);
        calls.Check();
        Assert.That(regular);
    }

    [Test]
    public void Eight_threads_with_mixed_sizes_get_the_serial_results([ValueSource(nameof(Libraries))] string name)
    {
        IDense<T> dense = TestBackends.Get(name).Dense<T>();
        Calls[] Mixed() => [.. Enumerable.Range(0, 8).Select(k => new Calls(100 - 9 * k, 10 + 10 * k, null))];
        Calls[] serial = Mixed(), together = Mixed();
        Array.ForEach(serial, calls => calls.RunAndCheck(dense));
        Threads.Run(8, index =>
        {
            for (int repeat = 0; repeat < 3; repeat++)
            {
                together[index].RunAndCheck(dense);
                Assert.That(together[index].Spectra, Is.EqualTo(serial[index].Spectra).Within(1e-11));
            }
        });
    }

    [Test]
    public void Warm_calls_allocate_nothing([ValueSource(nameof(Libraries))] string name)
    {
        IDense<T> dense = TestBackends.Get(name).Dense<T>();
        var calls = new Calls(40, 20, null);
        calls.Run(dense);
        long before = GC.GetAllocatedBytesForCurrentThread();
        calls.Run(dense);
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.Zero);
    }

    private static IDense<T> With(string routine, nint mock) =>
        Doctored.Backend("openblas", ($"{Prefix}{routine}_", mock)).Dense<T>();

    private static IDense<T> WithTripwires() =>
        Doctored.Backend("openblas", [.. Replaceable.Select(routine => (routine + "_", MockLapack.Tripwire))]).Dense<T>();

    private static Mat<T> Matrix(int order, params double[] entries) =>
        Heap.Copy(new ReadOnlyMatrixSpan<T>([.. entries.Select(x => Scalar.From<T>(x))], order, order));

    /// <summary>One call of every routine, on random matrices A, m×n, and B, n×n, in guarded memory if given.</summary>
    private sealed class Calls(int m, int n, GuardedMemory? memory)
    {
        private readonly Mat<T> _a = new Random(m).Mat<T>(m, n), _b = new Random(n + 1000).Mat<T>(n, n);
        private readonly double[] _singularValues = new double[Math.Min(m, n)];
        private readonly Complex[] _eigenvalues = new Complex[n];
        private readonly int[] _pivots = new int[n];

        /// <summary>The singular values, and the moduli of the eigenvalues in order.</summary>
        public double[] Spectra => [.. _singularValues, .. _eigenvalues.Select(z => z.Magnitude).Order()];

        public void RunRectangular(IDense<T> dense)
        {
            using var workspace = Workspace.Open();
            int k = Math.Min(m, n);
            dense.Multiply(T.One, Place(_a, workspace), Op.None, Place(_b, workspace), Op.Adjoint, T.One, Place(_a, workspace));
            dense.Qr(Place(_a, workspace), Place(_a.Top(k), workspace));
            dense.TriangularFactor(Place(_a, workspace), Place(_a.Top(k), workspace));
            MatrixSpan<T> u = Place(_a.SliceColumns(0, k), workspace), v = Place(_b.SliceColumns(0, k), workspace);
            dense.Svd(Place(_a, workspace), _singularValues, u, v);
        }

        public void Run(IDense<T> dense)
        {
            RunRectangular(dense);
            using var workspace = Workspace.Open();
            MatrixSpan<T> lu = Place(_b, workspace), form = Place(_b, workspace);
            dense.Multiply(T.One, Place(_a, workspace), Op.Adjoint, Place(_a, workspace), Op.None, T.One, lu);
            dense.Lu(lu, _pivots);
            dense.LuSolve(lu, _pivots, Op.Adjoint, Place(_b, workspace));
            dense.Schur(form, Place(_b, workspace), _eigenvalues);
            dense.HermitianEigen(Place(_b, workspace), workspace.Vector<double>(n));
            dense.TriangularSylvester(form, form, Place(_b, workspace));
        }

        /// <summary>The singular values carry A's Frobenius norm, and the eigenvalues B's trace.</summary>
        public void Check()
        {
            double squares = Enumerable.Range(0, n).Sum(j => _a.Column(j).ToArray().Sum(Scalar.AbsSquared));
            Assert.That(_singularValues.Sum(s => s * s), Is.EqualTo(squares).Within(1e-13 * squares));
            Complex excess = _eigenvalues.Select((z, i) => z - Scalar.ToComplex(_b[i, i])).Aggregate(Complex.Add);
            Assert.That(excess.Magnitude, Is.InRange(0, 1e-14 * n));
        }

        public void RunAndCheck(IDense<T> dense)
        {
            Run(dense);
            Check();
        }

        private MatrixSpan<T> Place(Mat<T> a, Workspace workspace) =>
            memory is null ? workspace.Copy<T>(a) : memory.Copy<T>(a, gap: 0);
    }
}
