using QTFast.Kernels.Backends;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Kernels.Tests.Dense;

/// <summary>The contract of <see cref="IDense{T}"/>, run unchanged on every back end.</summary>
[TestFixture(typeof(double), "managed")]
[TestFixture(typeof(Complex), "managed")]
[TestFixture(typeof(double), "mkl")]
[TestFixture(typeof(Complex), "mkl")]
[TestFixture(typeof(double), "openblas")]
[TestFixture(typeof(Complex), "openblas")]
internal sealed partial class DenseTests<T>(string backend) where T : unmanaged, INumberBase<T>
{
    private Random _random = null!;
    private IDense<T> _dense = null!;

    [SetUp]
    public void SetUp() => (_random, _dense) = (new Random(1), TestBackends.Get(backend).Dense<T>());

    [Test]
    public void Multiply_takes_every_op_and_factor()
    {
        foreach (Op opA in Ops)
        {
            foreach (Op opB in Ops)
            {
                foreach (T alpha in new[] { T.Zero, T.One, -T.One, _random.Number<T>() })
                {
                    foreach (T beta in new[] { T.Zero, T.One, _random.Number<T>() })
                        CheckMultiply(37, 9, 13, alpha, opA, opB, beta);
                }
            }
        }
    }

    [TestCase(0, 3, 2)]
    [TestCase(3, 0, 2)]
    [TestCase(3, 2, 0)]
    [TestCase(255, 7, 257)]
    [TestCase(256, 33, 256)]
    [TestCase(257, 14, 255)]
    [TestCase(2100, 5, 1)]
    [TestCase(70, 8, 1300)]
    [TestCase(95, 96, 24)]
    [TestCase(96, 96, 23)]
    [TestCase(96, 96, 24)]
    [TestCase(193, 25, 257)]
    [TestCase(25, 1201, 97)]
    public void Multiply_is_right_across_blocks(int m, int n, int k)
    {
        foreach (Op op in Ops)
        {
            CheckMultiply(m, n, k, T.One, op, Op.None, T.Zero);
            CheckMultiply(m, n, k, -T.One, Op.None, op, T.One);
        }
    }

    [Test]
    public void Multiply_stays_inside_its_matrices_at_every_small_size()
    {
        for (int size = 1; size <= 41; size++)
        {
            for (int n = 1; n <= 8; n++)
            {
                int other = 1 + (size + n) % 5;
                T beta = _random.Next(2) == 0 ? T.Zero : T.One;
                CheckGuardedMultiply(size, n, other, Op.None, Ops[_random.Next(3)], beta);
                CheckGuardedMultiply(other, n, size, Ops[1 + _random.Next(2)], Op.None, beta);
            }
        }
    }

    [Test]
    public void Mismatched_shapes_are_refused()
    {
        Mat<T> a = _random.Mat<T>(3, 2), two = Identity<T>(2), three = Identity<T>(3);
        Action[] calls =
        [
            () => _dense.Multiply(T.One, a, Op.None, three, Op.None, T.Zero, Unset<T>(3, 3)),
            () => _dense.Multiply(T.One, a, Op.Adjoint, a, Op.None, T.Zero, three),
            () => _dense.Multiply(T.One, a, Op.None, two, Op.Transpose, T.Zero, three),
            () => _dense.Qr(a, three),
            () => _dense.TriangularFactor(a, Unset<T>(3, 2)),
            () => _dense.Svd(a, new double[3], Unset<T>(3, 2), two),
            () => _dense.Svd(a, new double[2], three, two),
            () => _dense.Svd(a, new double[2], Unset<T>(3, 2), three),
            () => _dense.Lu(a, new int[3]),
            () => _dense.Lu(three, new int[2]),
            () => _dense.LuSolve(two, [0, 1], Op.None, a),
            () => _dense.LuSolve(three, [0, 3, 2], Op.None, a),
            () => _dense.Schur(a, three, new Complex[3]),
            () => _dense.Schur(three, two, new Complex[3]),
            () => _dense.Schur(three, default, new Complex[2]),
            () => _dense.TriangularSylvester(two, two, a),
            () => _dense.TriangularSylvester(three, three, a),
        ];
        foreach (Action call in calls)
            Assert.That(() => call(), Throws.ArgumentException);
    }

    [Test]
    public void Iterations_refuse_what_is_not_finite([Values(double.NaN, double.PositiveInfinity)] double bad)
    {
        Mat<T> a = _random.Mat<T>(9, 9);
        a[8, 4] = Scalar.From<T>(bad);
        Assert.That(() => _dense.Svd(a, new double[9], Unset<T>(9, 9), Unset<T>(9, 9)), Throws.InstanceOf<ArithmeticException>());
        Assert.That(() => _dense.Schur(a, Unset<T>(9, 9), new Complex[9]), Throws.InstanceOf<ArithmeticException>());
    }

    [Test]
    public void Warm_calls_allocate_nothing() => Assert.That(AllocatedWhenWarm(EveryMember(30)), Is.Zero);

    [Test]
    public void Large_factorisations_fit_a_small_stack()
    {
        Action work = EveryMember(200);
        Exception? failure = new TimeoutException();
        var thread = new Thread(() => failure = Attempt(work), 512 * 1024);
        thread.Start();
        thread.Join();
        Assert.That(failure, Is.Null);
    }

    private static ArithmeticException? Attempt(Action work)
    {
        try
        {
            work();
            return null;
        }
        catch (ArithmeticException exception)
        {
            return exception;
        }
    }

    private Action EveryMember(int n)
    {
        Mat<T> source = _random.Mat<T>(n, n), tall = _random.Mat<T>(1500, n);
        Mat<T> a = Unset<T>(n, n), u = Unset<T>(n, n), v = Unset<T>(n, n);
        (double[] s, int[] pivots, Complex[] values) = (new double[n], new int[n], new Complex[n]);
        return () =>
        {
            _dense.TriangularFactor(tall, u);
            _dense.Qr(tall, u);
            _dense.Svd(source, s, u, v);
            _dense.Multiply(T.One, source, Op.Adjoint, u, Op.Transpose, T.Zero, a);
            _dense.Lu(a, pivots);
            _dense.LuSolve(a, pivots, Op.Adjoint, v);
            source.Span.CopyTo(a);
            _dense.Schur(a, u, values);
            _dense.TriangularSylvester(a, a, v);
        };
    }

    private void CheckMultiply(int m, int n, int k, T alpha, Op opA, Op opB, T beta)
    {
        Mat<T> a = _random.Mat<T>(m, k), b = _random.Mat<T>(k, n), old = _random.Mat<T>(m, n);
        Mat<T> c = beta == T.Zero ? Unset<T>(m, n) : Clone<T>(old);
        _dense.Multiply(alpha, a.With(opA), opA, b.With(opB), opB, beta, c);
        Mat<T> expected = a.Times(b).Map((x, i, j) => alpha * x + beta * old[i, j]);
        AssertNear(c, expected, 4 * Eps * (a.Norm() * b.Norm() + old.Norm()), $"{alpha} {opA} {opB} {beta}");
    }

    private void CheckGuardedMultiply(int m, int n, int k, Op opA, Op opB, T beta)
    {
        Mat<T> a = _random.Mat<T>(m, k), b = _random.Mat<T>(k, n), old = _random.Mat<T>(m, n);
        Mat<T> expected = a.Times(b).Map((x, i, j) => x + beta * old[i, j]);
        Guarded((memory, gap) =>
        {
            MatrixSpan<T> c = memory.Copy<T>(old, gap);
            _dense.Multiply(T.One, memory.Copy<T>(a.With(opA), gap), opA, memory.Copy<T>(b.With(opB), gap), opB, beta, c);
            AssertNear(Result(c), expected, 4 * Eps * (a.Norm() * b.Norm() + old.Norm()), $"{opA} {opB}, inner size {k}");
        });
    }
}
