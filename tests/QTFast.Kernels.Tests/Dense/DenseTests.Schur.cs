using QTFast.Kernels.Backends;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Kernels.Tests.Dense;

internal sealed partial class DenseTests<T>
{
    [Test]
    public void Schur_factors_random_matrices([Values(0, 31, 64, 96, 97, 129, 261)] int n) => CheckSchur(_random.Mat<T>(n, n));

    [Test]
    public void Schur_factors_any_rank_and_scale([Values(2, 3, 6, 25)] int n)
    {
        foreach (Mat<T> a in _random.Awkward<T>(n, n))
        {
            CheckSchur(a);
            CheckSchur(a.Plus(a.With(Op.Adjoint)));
            CheckSchur(a.Plus(a.With(Op.Adjoint).Scaled(-1)));
        }
    }

    [Test]
    public void Schur_factors_defective_matrices([Values(2, 3, 4, 20)] int n)
    {
        Mat<T> q = _random.Mat<T>(n, n);
        _dense.Qr(q, Unset<T>(n, n));
        foreach (double eigenvalue in new[] { 0.0, 1 })
        {
            Mat<T> jordan = BuildReal<T>(n, n, (i, j) => i == j ? eigenvalue : i + 1 == j ? 1 : 0);
            CheckSchur(jordan);
            CheckSchur(jordan.With(Op.Transpose));
            CheckSchur(q.Times(jordan).Times(q.With(Op.Adjoint)));
        }
    }

    [Test]
    public void Schur_finds_the_roots_of_unity_of_a_cycle([Values(2, 3, 4, 5, 16, 33)] int n)
    {
        Complex[] values = CheckSchur(BuildReal<T>(n, n, (i, j) => i == (j + 1) % n ? 1 : 0));
        foreach (Complex root in Enumerable.Range(0, n).Select(k => Complex.FromPolarCoordinates(1, 2 * Math.PI * k / n)))
            Assert.That(values.Min(z => (z - root).Magnitude), Is.LessThan(1e-14));
    }

    [Test]
    public void Schur_with_many_shifts_factors_structured_matrices()
    {
        const int N = 110;
        Func<int, int, double>[] entries =
        [
            (i, j) => i == (j + 1) % N ? 1 : 0,
            (i, j) => i == j + 1 ? 1 : 0,
            (i, j) => i == j ? -0.01 : Math.Abs(i - j) == 1 ? i - j : 0,
            (i, j) => i == j + 1 ? -1 : j >= i && j <= i + 3 ? 1 : 0,
            (i, j) => i == (j ^ 1) ? 1 : i == (j + 1) % N ? 1e-9 : 0,
            (i, j) => i == j ? 1 : Eps * _random.NextDouble(),
            (i, j) => i >= 5 && j < 5 ? 0 : _random.NextDouble(),
            (i, j) => _random.NextDouble() * Math.Pow(0.5, i + j),
            (i, j) => i - 2.0 * j,
        ];
        foreach (Func<int, int, double> entry in entries)
            CheckSchur(BuildReal<T>(N, N, entry));
    }

    [Test]
    public void Schur_converges_on_weakly_coupled_exchanges([Values(1e-3, 1e-9, 1e-14)] double coupling, [Values(4, 10)] int n)
    {
        CheckSchur(BuildReal<T>(n, n, (i, j) => i == (j ^ 1) ? 1 : i == (j + 1) % n ? coupling : 0));
        CheckSchur(BuildReal<T>(n, n, (i, j) => i == (j ^ 1) ? 1 : Math.Abs(i - j) == 1 ? (j - i) * coupling : 0));
    }

    [Test]
    public void Schur_converges_on_small_integer_matrices()
    {
        for (int trial = 0; trial < 300; trial++)
            CheckSchur(BuildReal<T>(2 + trial % 5, 2 + trial % 5, (_, _) => _random.Next(2) * _random.Next(-1, 2)));
    }

    [Test]
    public void Iterations_converge_on_values_that_agree_to_rounding()
    {
        for (int trial = 0; trial < 200; trial++)
        {
            int n = 3 + trial % 10;
            Mat<T> noise = _random.Mat<T>(n, n).Scaled(Eps * Math.Pow(2, trial % 7 - 3));
            CheckSchur(Identity<T>(n).Plus(noise));
            CheckSchur(Identity<T>(n).Plus(noise.Plus(noise.With(Op.Adjoint))));
            CheckSvd(Identity<T>(n).Plus(noise));
        }
    }

    [Test]
    public void Schur_finds_the_known_values_of_a_hermitian_matrix([Values(40, 257)] int n)
    {
        T phase = Scalar.From<T>(Scalar.IsComplex<T>() ? new Complex(0.6, 0.8) : -1);
        Complex[] values = CheckSchur(Build(n, n, (i, j) => i == j + 1 ? phase : j == i + 1 ? Scalar.Conjugate(phase) : T.Zero));
        IEnumerable<double> expected = Enumerable.Range(1, n).Select(k => -2 * Math.Cos(k * Math.PI / (n + 1)));
        Assert.That(values.Select(z => z.Real).Order(), Is.EqualTo(expected).Within(5e-14));
    }

    [Test]
    public void Schur_keeps_a_skew_part_above_rounding([Values(0, 1e-16, 1e-12)] double skew)
    {
        Mat<T> a = _random.Mat<T>(30, 30);
        CheckSchur(a.Plus(a.With(Op.Adjoint)).Plus(a.Scaled(skew)));
    }

    [Test]
    public void Schur_gives_the_eigenvalues_alone([Values(1, 2, 7, 60, 130)] int n, [Values] bool hermitian)
    {
        Mat<T> a = _random.Mat<T>(n, n);
        a = hermitian ? a.Plus(a.With(Op.Adjoint)) : a;
        Complex[] expected = CheckSchur(a), values = new Complex[n];
        _dense.Schur(a, default, values);
        Assert.That(expected.Max(z => values.Min(w => (z - w).Magnitude)), Is.InRange(0, 1e-12));
    }

    [TestCase(0, 3, 1)]
    [TestCase(3, 0, 1)]
    [TestCase(1, 40, 1)]
    [TestCase(67, 45, 1)]
    [TestCase(197, 110, 1)]
    [TestCase(20, 21, 1e-150)]
    [TestCase(20, 21, 1e150)]
    public void TriangularSylvester_solves(int m, int n, double scale)
    {
        Mat<T> s = RandomSchurForm(m).Scaled(scale), r = RandomSchurForm(n).Scaled(scale), c = _random.Mat<T>(m, n);
        foreach (bool diagonal in new[] { false, true })
        {
            if (diagonal)
                (s, r) = (s.Map((x, i, j) => i == j ? x : T.Zero), r.Map((x, i, j) => i == j ? x : T.Zero));
            Mat<T> x = Clone<T>(c);
            Assert.That(_dense.TriangularSylvester(s, r, x), Is.True);
            AssertSylvester(s, r, c, x);
        }
    }

    [Test]
    public void TriangularSylvester_reports_a_shared_eigenvalue_and_overflow()
    {
        Mat<T> s = RandomSchurForm(12), one = Identity<T>(1);
        Assert.That(_dense.TriangularSylvester(s, s.Scaled(-1), _random.Mat<T>(12, 12)), Is.False);
        Assert.That(_dense.TriangularSylvester(Identity<T>(3), Identity<T>(2).Scaled(-1), _random.Mat<T>(3, 2)), Is.False);
        Assert.That(_dense.TriangularSylvester(one.Scaled(1e-200), one.Scaled(1e-200), one.Scaled(1e200)), Is.False);
    }

    [Test]
    public void Schur_forms_stay_inside_their_matrices_at_every_small_size()
    {
        for (int n = 1; n <= 19; n++)
        {
            Mat<T> a = _random.Mat<T>(n, n), r = RandomSchurForm(20 - n), c = _random.Mat<T>(n, 20 - n);
            Guarded((memory, gap) =>
            {
                Mat<T> input = gap == 1 ? a.Plus(a.With(Op.Adjoint)) : a;
                MatrixSpan<T> s = memory.Copy<T>(input, gap), q = memory.Copy<T>(Unset<T>(a.Rows, a.Rows), gap);
                Span<Complex> values = memory.Copy<Complex>(new Complex[a.Rows]);
                _dense.Schur(s, q, values);
                AssertSchur(input, Result(s), Result(q), values.ToArray());
                MatrixSpan<T> x = memory.Copy<T>(c, gap);
                Assert.That(_dense.TriangularSylvester(s, memory.Copy<T>(r, gap), x), Is.True);
                AssertSylvester(Result(s), r, c, Result(x));
            });
        }
    }

    private static void AssertSylvester(Mat<T> s, Mat<T> r, Mat<T> c, Mat<T> x) =>
        AssertNear(s.Times(x).Plus(x.Times(r)), c, 4 * Eps * (s.Norm() + r.Norm()) * x.Norm(), "S X + X R = C");

    private static void AssertSchur(Mat<T> a, Mat<T> s, Mat<T> q, Complex[] values)
    {
        int n = a.Rows;
        AssertNear(q.With(Op.Adjoint).Times(q), Identity<T>(n), (6 * n + 30) * Eps, "QᴴQ = I");
        AssertNear(q.Times(s), a.Times(q), (30 + n / 2) * Eps * a.Norm(), "Q S = A Q");
        AssertUpper(s, Scalar.IsComplex<T>() ? 0 : 1);
        for (int k = 0; k < n; k++)
        {
            Complex expected = Scalar.ToComplex(s[k, k]);
            if (k + 1 < n && s[k + 1, k] != T.Zero)
            {
                double above = Scalar.Real(s[k, k + 1]), below = Scalar.Real(s[k + 1, k]);
                Assert.That(s[k + 1, k + 1] == s[k, k] && Math.Sign(above) == -Math.Sign(below), "a standard 2×2 block");
                Assert.That(k + 2 == n || s[k + 2, k + 1] == T.Zero, "blocks do not overlap");
                Assert.That(values[k + 1], Is.EqualTo(Complex.Conjugate(values[k])));
                expected += new Complex(0, Math.Sqrt(Math.Abs(above)) * Math.Sqrt(Math.Abs(below)));
            }
            Assert.That((values[k] - expected).Magnitude, Is.InRange(0, 4 * Eps * expected.Magnitude));
            k += Scalar.IsComplex<T>() || expected.Imaginary == 0 ? 0 : 1;
        }
    }

    private Complex[] CheckSchur(Mat<T> a)
    {
        Mat<T> s = Clone<T>(a), q = Unset<T>(a.Rows, a.Rows);
        var values = new Complex[a.Rows];
        _dense.Schur(s, q, values);
        AssertSchur(a, s, q, values);
        return values;
    }

    private Mat<T> RandomSchurForm(int n)
    {
        Mat<T> s = _random.Mat<T>(n, n).Plus(Identity<T>(n).Scaled(Math.Sqrt(n)));
        _dense.Schur(s, Unset<T>(n, n), new Complex[n]);
        return s;
    }
}
