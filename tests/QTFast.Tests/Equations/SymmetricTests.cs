using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Equations;

/// <summary>Real Lyapunov equations with complex spectra, which keep one factor through pairs of conjugate shifts.</summary>
public sealed class SymmetricTests
{
    [Test]
    public void The_correction_is_exactly_symmetric(
        [Values(0.05, 0.5, 3)] double drift, [Values(1, -1e9)] double scale, [Values(1, 2, 4)] int threads)
    {
        QtMatrix<double> a = scale * (Band<double>(-1 - drift, 2.2, -1 + drift) + Entry<double>(0, 1, 0.1));
        QtMatrix<double> half = new Random(3).Qt<double>(2, 2, 1500, 1500, 3), c = half + half.Transpose();
        var options = new SolverOptions { Context = new() { Threads = threads } };
        QtMatrix<double> x = Lyapunov.Solve(a, c, options).X;
        Assert.That(Rows.Sylvester(a, a.Transpose(), c, x), Is.LessThanOrEqualTo(1e-12));
        Assert.That(Enumerable.Range(0, 60).Select(i => x.Correction[i, 3] - x.Correction[3, i]), Has.All.Zero);
        Assert.That(Lyapunov.Solve(a, c, options).X.Section(50, 50), Is.EqualTo(x.Section(50, 50)));
    }

    /// <summary>The corner makes the first row (λ, 0, …), so λ is an eigenvalue. The curve has real parts from 1 to 5.</summary>
    [TestCase(-0.5, true)]
    [TestCase(-8, true)]
    [TestCase(-3, false)]
    [TestCase(0, false)]
    public void An_eigenvalue_across_the_axis_is_solved_or_refused(double eigenvalue, bool isUnique)
    {
        QtMatrix<double> a = Band<double>(-1.5, 3, -0.5) + Entry<double>(0, 0, eigenvalue - 3) + Entry<double>(0, 1, 0.5);
        QtMatrix<double> c = Entry<double>(4, 4, 1);
        if (isUnique)
            Assert.That(Rows.Sylvester(a, a.Transpose(), c, Lyapunov.Solve(a, c).X), Is.LessThanOrEqualTo(1e-12));
        else
            Assert.That(() => Lyapunov.Solve(a, c), Throws.TypeOf<NoUniqueSolutionException>());
    }
}
