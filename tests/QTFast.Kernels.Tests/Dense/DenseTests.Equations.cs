using QTFast.Kernels.Backends;
using QTFast.Kernels.Dense;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Kernels.Tests.Dense;

internal sealed partial class DenseTests<T>
{
    [Test]
    public void Equations_are_solved_for_every_pair_of_structures([Values(0, 1, 2, 9, 21)] int m)
    {
        foreach (Mat<T> a in Contractions(m))
        {
            IEnumerable<Mat<T>> related = Ops.SelectMany(op => new[] { a.With(op), a.With(op).Scaled(-1) });
            foreach (Mat<T> b in related.Concat(Contractions(12)))
            {
                CheckStein(a, b);
                CheckSylvester(a.Plus(Identity<T>(m).Scaled(2)), b.Plus(Identity<T>(b.Rows).Scaled(2)));
            }
        }
    }

    [Test]
    public void Stein_solves_across_blocks() => CheckStein(Contractions(197).First(), Contractions(101).First());

    [Test]
    public void Stein_sums_the_series_of_a_shift_exactly()
    {
        // X = Z X Zᵀ + I.
        const int N = 40;
        Mat<T> shift = BuildReal<T>(N, N, (i, j) => i == j + 1 ? 1 : 0), x = Identity<T>(N).Scaled(-1);
        Complex[] ofM = new Complex[N], ofN = new Complex[N];
        Assert.That(
            BartelsStewart<T>.Solve(_dense, stein: true, shift, shift.With(Op.Transpose).Scaled(-1), x, ofM, ofN), Is.True);
        AssertNear(x, BuildReal<T>(N, N, (i, j) => i == j ? i + 1 : 0), 0, "X");
        Assert.That(ofM.Concat(ofN), Is.All.EqualTo(Complex.Zero));
    }

    [Test]
    public void Stein_reports_a_singular_equation_and_leaves_the_constant()
    {
        Mat<T> rotation = BuildReal<T>(2, 2, (i, j) => i - j), c = _random.Mat<T>(2, 2), x = Clone<T>(c);
        Complex[] ofM = new Complex[2], ofN = new Complex[2];
        Assert.That(BartelsStewart<T>.Solve(_dense, stein: true, rotation, rotation, x, ofM, ofN), Is.False);
        Assert.That(ofM.Select(z => z.Imaginary).Order(), Is.EqualTo(new[] { -1.0, 1 }).Within(4 * Eps));
        Assert.That(BartelsStewart<T>.Solve(_dense, stein: true, Identity<T>(2).Scaled(4), Identity<T>(2).Scaled(-0.25), x, ofM,
            ofN), Is.False);
        AssertNear(x, c, 0, "C");
    }

    [Test]
    public void A_cancelled_token_stops_every_long_routine()
    {
        const int N = 100;
        IDense<T> dense = _dense.WithCancellation(new CancellationToken(canceled: true));
        Mat<T> a = _random.Mat<T>(N, N), form = a.Map((x, i, j) => i > j ? T.Zero : i == j ? T.One : x);
        Mat<T> tall = Workspace.Heap.Zeros<T>(100_000, 20);
        Complex[] values = new Complex[N];
        Action[] calls =
        [
            () => dense.Multiply(T.One, a, Op.None, a, Op.None, T.Zero, Clone<T>(a)),
            () => dense.Multiply(T.One, tall, Op.Adjoint, tall, Op.None, T.Zero, Unset<T>(20, 20)),
            () => dense.Svd(a, new double[N], Clone<T>(a), Clone<T>(a)),
            () => dense.Lu(Clone<T>(a), new int[N]),
            () => dense.LuSolve(a, new int[N], Op.None, Clone<T>(a)),
            () => dense.Schur(Clone<T>(a), Clone<T>(a), values),
            () => dense.Schur(a.Map((x, i, j) => i > j + 1 ? T.Zero : x), default, values),
            () => dense.HermitianEigen(Clone<T>(a), new double[N]),
            () => dense.HermitianEigen(Clone<T>(Tridiagonal(N, _ => 2, _ => 1)), new double[N]),
            () => dense.TriangularSylvester(form, form, Clone<T>(a)),
            () => DenseSylvester<T>.Solve(dense, form, form, Clone<T>(a), values, values),
            () => BartelsStewart<T>.Solve(dense, stein: true, form, form, Clone<T>(a), values, values),
        ];
        foreach (Action call in calls)
            Assert.That(call, Throws.InstanceOf<OperationCanceledException>());
        Assert.That(_dense.WithCancellation(CancellationToken.None), Is.SameAs(_dense));
    }

    [Test]
    public void Long_thin_products_are_right_in_halves([Values(0, 1, 2)] int longest)
    {
        int[] sizes = [22, 22, 22];
        sizes[longest] = 70_001;
        Mat<T> a = _random.Mat<T>(sizes[2], sizes[0]), b = _random.Mat<T>(sizes[2], sizes[1]), c = Unset<T>(sizes[0], sizes[1]);
        _dense.Multiply(T.One, a, Op.Adjoint, b, Op.None, T.Zero, c);
        Mat<T> probe = _random.Mat<T>(sizes[1], 1), expected = a.With(Op.Adjoint).Times(b.Times(probe));
        AssertNear(c.Times(probe), expected, 1000 * Eps * expected.Norm(), "Aᴴ B p");
    }

    [Test]
    public void Blocked_routines_allocate_nothing_once_warm()
    {
        const int N = 100;
        using var source = new CancellationTokenSource();
        IDense<T> dense = _dense.WithCancellation(source.Token);
        Mat<T> general = Contractions(N).First(), hermitian = HermitianPart(general), x = _random.Mat<T>(N, N);
        Complex[] values = new Complex[N];
        Assert.That(
            AllocatedWhenWarm(() => BartelsStewart<T>.Solve(dense, stein: true, general, hermitian, x, values, values)), Is.Zero);
    }

    /// <summary>The eigenvalues carry the traces of A and A².</summary>
    private static void AssertSpectrum(Mat<T> a, Complex[] values)
    {
        Complex first = 0, second = 0;
        for (int i = 0; i < a.Rows; i++)
        {
            first += values[i] - Scalar.ToComplex(a[i, i]);
            second += values[i] * values[i];
            for (int j = 0; j < a.Rows; j++)
                second -= Scalar.ToComplex(a[i, j] * a[j, i]);
        }
        Assert.That(first.Magnitude + second.Magnitude, Is.InRange(0, 1e-12));
    }

    /// <summary>General, Hermitian, upper, nilpotent lower, diagonal and singular matrices, with norms below 1.</summary>
    private IEnumerable<Mat<T>> Contractions(int n)
    {
        Mat<T> a = _random.Mat<T>(n, n);
        a = a.Scaled(n == 0 ? 1 : 0.9 / a.Norm());
        yield return a;
        yield return HermitianPart(a);
        yield return a.Map((x, i, j) => i <= j ? x : T.Zero);
        yield return a.Map((x, i, j) => i > j ? x : T.Zero);
        yield return a.Map((x, i, j) => i == j ? x : T.Zero);
        yield return a.Map((x, _, j) => j % 2 == 0 ? x : T.Zero);
    }

    private void CheckStein(Mat<T> m, Mat<T> n)
    {
        Mat<T> c = _random.Mat<T>(m.Rows, n.Rows), x = Clone<T>(c);
        Complex[] ofM = new Complex[m.Rows], ofN = new Complex[n.Rows];
        Assert.That(BartelsStewart<T>.Solve(_dense, stein: true, m, n, x, ofM, ofN), Is.True);
        double rounding = (30 + m.Rows / 2) * Eps * (1 + m.Norm() * n.Norm()) * x.Norm();
        AssertNear(m.Times(x).Times(n).Plus(x), c.Scaled(-1), rounding, "M X N + X = −C");
        AssertSpectrum(m, ofM);
        AssertSpectrum(n, ofN);
    }

    private void CheckSylvester(Mat<T> a, Mat<T> b)
    {
        Mat<T> c = _random.Mat<T>(a.Rows, b.Rows), x = Clone<T>(c);
        Complex[] ofA = new Complex[a.Rows], ofB = new Complex[b.Rows];
        Assert.That(DenseSylvester<T>.Solve(_dense, a, b, x, ofA, ofB), Is.True);
        AssertNear(a.Times(x).Plus(x.Times(b)), c.Scaled(-1), 10 * Eps * (a.Norm() + b.Norm()) * x.Norm(), "A X + X B = −C");
        AssertSpectrum(a, ofA);
        AssertSpectrum(b, ofB);
    }
}
