using QTFast.Kernels;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Faults;

/// <summary>Data that is empty, huge, tiny or not finite.</summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class ExtremeDataTests<T> where T : unmanaged, INumberBase<T>
{
    private static readonly QtMatrix<T>[] s_degenerate =
    [
        QtMatrix.Zero<T>(),
        Constant<T>(0.4),
        Entry<T>(2, 1, 0.3),
        Band<T>(0.2, 0, 0.1),
        QtMatrix.Zero<T>().WithLimit([Scalar.From<T>(0.25)]),
        QtMatrix.FromCorner(new T[3, 2]),
        QtMatrix.Toeplitz<T>(new T[4], new T[90]),
        QtMatrix.Hankel<T>(new T[100]),
    ];

    [Test]
    public void Missing_parts_work_in_every_operation()
    {
        foreach (QtMatrix<T> a in s_degenerate)
        {
            Assert.That(Rows.Distance(a.Compress(CompressionMethod.Svd), a), Is.LessThanOrEqualTo(1e-13));
            Assert.That(a.InfinityNorm(), Is.EqualTo(Rows.Norm(a)).Within(1e-15));
            foreach (QtMatrix<T> b in s_degenerate)
            {
                QtMatrix<T> shifted = a.Plus(1), local = shifted.Plus(1);
                QtMatrix<T> c = s_degenerate[(Array.IndexOf(s_degenerate, a) + Array.IndexOf(s_degenerate, b)) % 8];
                double[] errors =
                [
                    Rows.Norm<T>((1, [a]), (1, [b]), (-1, [a + b])),
                    Rows.Product(a, b, a * b),
                    Rows.Product(shifted, shifted.Solve(b), b),
                    Rows.Product(shifted.SolveRight(b), shifted, b),
                    Rows.Quadratic(c, local, b, Quadratic.Solve(c, local, b).X),
                    Rows.Quadratic(c, local, b, Quadratic.Solve(c, local, b, new() { Method = SolverMethod.Newton }).X),
                    Rows.Stein(a, b, c, Stein.Solve(a, b, c, new() { Method = SolverMethod.FixedPoint }).X),
                    .. ((SolverMethod[])[SolverMethod.Adi, SolverMethod.Galerkin]).SelectMany(method => (double[])
                    [
                        Rows.Sylvester(shifted, b, c, Sylvester.Solve(shifted, b, c, new() { Method = method }).X),
                        Rows.Sylvester(b, shifted, c, Sylvester.Solve(b, shifted, c, new() { Method = method }).X),
                        Rows.Stein(a, b, c, Stein.Solve(a, b, c, new() { Method = method }).X),
                    ]),
                ];
                Assert.That(errors, Is.All.LessThanOrEqualTo(1e-12));
            }
        }
    }

    [Test]
    public void Scaling_changes_neither_rank_nor_relative_error([Values(1e-150, 1e-12, 1e12, 1e150)] double scale)
    {
        var random = new Random(1);
        QtMatrix<T> a = random.Qt<T>(6, 5, 20, 20, 2).Plus(1.5), b = random.Qt<T>(4, 7, 10, 30, 2).Plus(1.2);
        QtMatrix<T> c = random.Qt<T>(9, 9, 12, 12, 2);
        (QtMatrix<T> sa, QtMatrix<T> sb, QtMatrix<T> sc) = (a.Times(scale), b.Times(scale), c.Times(scale));
        (QtMatrix<T>, QtMatrix<T>)[] pairs =
        [
            (a + b, (sa + sb).Times(1 / scale)),
            (a * b, (sa * sb).Times(1 / scale).Times(1 / scale)),
            (a.Inverse(), sa.Inverse().Times(scale)),
            (Sylvester.Solve(a, b, c).X, Sylvester.Solve(sa, sb, sc).X),
            (Stein.Solve(a, b, c).X, Stein.Solve(sa, b.Times(1 / scale), sc).X.Times(1 / scale)),
        ];
        foreach ((QtMatrix<T> plain, QtMatrix<T> scaled) in pairs)
        {
            Assert.That(scaled.Rank, Is.EqualTo(plain.Rank));
            Assert.That(Rows.Distance(plain, scaled), Is.LessThan(1e-11 * Rows.Norm(plain)));
        }
    }

    [Test]
    public void Entries_that_are_not_finite_are_refused_with_their_place([Values(double.NaN, double.NegativeInfinity)] double bad)
    {
        (T x, T one) = (Scalar.From<T>(bad), T.One);
        (Action, string)[] cases =
        [
            (() => QtMatrix.Toeplitz<T>([one, x], [one]), "column[1]"),
            (() => QtMatrix.Toeplitz<T>([one], [one, one, x]), "row[2]"),
            (() => QtMatrix.Hankel<T>([x]), "entries[0]"),
            (() => QtMatrix.FromCorner(new[,] { { one, x } }), "corner[0, 1]"),
            (() => QtMatrix.FromFactors(new[,] { { one } }, new[,] { { one }, { x } }), "v[1, 0]"),
            (() => QtMatrix.Zero<T>().WithLimit([x]), "limit[0]"),
            (() => QtMatrix.FromSymbol<T>(_ => bad), "not finite"),
            (() => _ = x * QtMatrix.Identity<T>(), "cannot be multiplied"),
        ];
        foreach ((Action action, string place) in cases)
            Assert.That(action, Throws.ArgumentException.With.Message.Contains(place));
    }

    [Test]
    public void Results_that_doubles_cannot_hold_are_refused()
    {
        QtMatrix<T> a = new Random(2).Qt<T>(2, 2, 3, 3, 1).Plus(2), huge = a.Times(1e200), tiny = a.Times(1e-200);
        Action[] cases =
        [
            () => _ = huge * huge,
            () => _ = tiny * tiny,
            () => huge.Times(1e200),
            () => _ = Constant<T>(1.7e308) + Constant<T>(1.7e308),
            () => tiny.Solve(huge),
            () => Sylvester.Solve(tiny, tiny, huge),
            () => Band<T>(1e308, 1e308, 1e308).InfinityNorm(),
            () => QtMatrix.FromFactors(new[,] { { Scalar.From<T>(1e200) } }, new[,] { { Scalar.From<T>(1e200) } }),
        ];
        Assert.Multiple(() => Array.ForEach(cases, action => Assert.That(action, Throws.TypeOf<OverflowException>())));
    }

    [Test]
    public void Parts_that_do_not_fit_together_are_refused()
    {
        (T one, T two) = (T.One, T.One + T.One);
        Assert.That(
            () => QtMatrix.Toeplitz<T>([one], [two]),
            Throws.ArgumentException.With.Message.Contains("both are the diagonal"));
        Assert.That(() => QtMatrix.Toeplitz<T>([one], []), Throws.ArgumentException);
        Assert.That(
            () => QtMatrix.FromFactors(new T[2, 2], new T[2, 3]),
            Throws.ArgumentException.With.Message.Contains("columns"));
        Assert.That(() => QtMatrix.Identity<float>(), Throws.TypeOf<NotSupportedException>());
    }
}
