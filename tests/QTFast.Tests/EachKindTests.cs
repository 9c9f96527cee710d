using QTFast.Queues;
using QTFast.Spectra;

namespace QTFast.Tests;

/// <summary>One small problem of each kind, with an exact answer. These are few enough to run under an emulator.</summary>
public sealed class EachKindTests
{
    private const double Close = 1e-11;

    private static readonly QtMatrix<double> s_one = QtMatrix.Identity<double>();

    /// <summary>Its inverse starts with 1/2, and has 1/√(2.5² − 4) = 2/3 far down the diagonal.</summary>
    private static readonly QtMatrix<double> s_chain = QtMatrix.Toeplitz([2.5, -1], [2.5, -1]);

    [Test]
    public void A_system() => Assert.That(s_chain.Inverse()[0, 0], Is.EqualTo(0.5).Within(Close));

    [Test]
    public void A_Sylvester_equation([Values(SolverMethod.Adi, SolverMethod.Galerkin)] SolverMethod method) => Assert.That(
        Sylvester.Solve(s_chain, s_chain, s_one, new() { Method = method }).X[0, 0], Is.EqualTo(-0.25).Within(Close));

    [Test]
    public void A_complex_Lyapunov_equation() => Assert.That(
        (Lyapunov.Solve(s_chain.PlusIdentity(Complex.ImaginaryOne), s_one).X[99, 99] + 1.0 / 3).Magnitude, Is.LessThan(Close));

    [Test]
    public void A_Stein_equation() =>
        Assert.That(Stein.Solve(s_chain.PlusIdentity(-2.5), 0.4 * s_one, s_one).X[0, 0], Is.EqualTo(-1.25).Within(Close));

    /// <summary>(X − 9 I)(X − A) = 0.</summary>
    [Test]
    public void A_quadratic_equation() =>
        Assert.That(Quadratic.Solve(9.0 * s_chain, -s_chain.PlusIdentity(9), s_one).X[0, 1], Is.EqualTo(-1).Within(Close));

    [Test]
    public void A_Riccati_equation() => Assert.That(
        Riccati.SolveContinuous(s_chain, s_one, 3.0 * s_chain * s_chain, s_one).X[0, 0], Is.EqualTo(7.5).Within(Close));

    [Test]
    public void A_square_root() => Assert.That(MatrixFunctions.Sqrt(s_chain * s_chain).X[0, 1], Is.EqualTo(-1).Within(Close));

    [Test]
    public void An_exponential() => Assert.That(
        MatrixFunctions.Exp(QtMatrix.Toeplitz([0.0], [0.0, 1])).X[5, 8], Is.EqualTo(1.0 / 6).Within(Close));

    [Test]
    public void A_block_system() => Assert.That(s_chain.Regroup(2).Inverse()[99, 99], Is.EqualTo(2.0 / 3).Within(Close));

    [Test]
    public void A_finite_system() => Assert.That(
        FiniteQtMatrix.Toeplitz(99, 99, [2, -1], [2, -1]).Solve([.. Enumerable.Repeat(1.0, 99)])[49],
        Is.EqualTo(1250).Within(1e-8));

    [Test]
    public void An_eigenvalue() => Assert.That(
        Spectrum.Of(s_chain.WithCorrection(new[,] { { 2.0 } })).Isolated.Single().Value.Real, Is.EqualTo(5).Within(Close));

    [Test]
    public void Two_queues() => Assert.That(
        StationaryDistribution.Of(RandomWalk.JacksonNetwork((1, 0), (2, 4), (1, 0))).Level.Mean, Is.EqualTo(1).Within(1e-9));
}
