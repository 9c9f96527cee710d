using QTFast.Spans;
using QTFast.Kernels;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.BlockSamples;

namespace QTFast.Tests.Blocks;

internal sealed class BlockSolveTests<T>(string backend) : BlockFixture<T>(backend) where T : unmanaged, INumberBase<T>
{
    [TestCase(2, 1)]
    [TestCase(3, 40)]
    [TestCase(32, 1)]
    public void Inverses_and_factors_multiply_back(int p, int band)
    {
        QtMatrix<T> a = Sample(p, p, band, band + 1).Plus(1.01);
        Assert.That(Rows.Product(a, a.Inverse(), Identity(p)), Is.LessThan(Tolerance));
        AssertFactors(a);
    }

    [Test]
    public void A_flip_is_not_invertible_with_the_matrix([Values(1, 1e-3, 1e-9)] double coupling)
    {
        QtMatrix<T> a = On(Shifts<T>(coupling));
        Assert.That(Rows.Product(a, a.Inverse(), Identity(2)), Is.LessThan(Tolerance));
        AssertFactors(a);
        QtMatrix<T> flip =
            On(QtMatrix.BlockToeplitz<T>([a.Coefficient(0), a.Coefficient(1)], [a.Coefficient(0), a.Coefficient(-1)]));
        AssertRefused<NoUniqueSolutionException>(() => flip.Inverse(), "partial indices");
        AssertRefused<NoUniqueSolutionException>(() => flip.FactorUl(), "partial indices");
    }

    [Test]
    public void A_correction_can_make_a_singular_Toeplitz_part_invertible([Values(1, 3, 40)] int power)
    {
        QtMatrix<T> a = On(Random.Mixed(MatrixFunctions.Power(FoldedShift<T>(), power).X));
        Assert.That(Rows.Distance(a.Inverse(), a.ConjugateTranspose()), Is.LessThan(1e-11));
        Assert.That(Distance(Linear.InverseSection(a, 5).X.ToDense(), a.ConjugateTranspose().Section(5, 5)), Is.LessThan(1e-11));
        AssertRefused<NoUniqueSolutionException>(() => a.ToeplitzPart.Inverse(), "partial indices");
    }

    [Test]
    public void A_singular_matrix_is_refused_by_name([Values(1, 40)] int gap)
    {
        // The gap makes the band too wide for its factors.
        QtMatrix<T> good = Samples.Band<T>(0.2, 1, 0.3).Gapped(gap);
        AssertRefused<NoUniqueSolutionException>(() => Pair(Samples.Band<T>(-1, 2, -1)).Inverse(), "zero on the unit circle");
        AssertRefused<NoUniqueSolutionException>(() => Pair(Samples.Band<T>(1, 0.3, 1)).Inverse(), "zero on the unit circle");
        AssertRefused<NoUniqueSolutionException>(() => Pair(Samples.Band<T>(0, 1, 2)).Inverse(), "winding number 1");
        AssertRefused<NoUniqueSolutionException>(
            () => Pair(Samples.Band<T>(0, 1, 2)).SolveRight(good.Regroup(2)), "winding number 1");
        AssertRefused<NoUniqueSolutionException>(() => Pair(QtMatrix.Zero<T>()).Inverse(), "zero on the unit circle");
        AssertRefused<NoUniqueSolutionException>(
            () => Pair(Samples.Constant<T>(1) + Samples.Entry<T>(1, 1, -1)).Inverse(), "eigenvalue zero");
        AssertRefused<NoUniqueSolutionException>(() => On(RiceMele<T>(0, 0.5, 1)).Inverse(), "partial indices");
        AssertRefused<NoUniqueSolutionException>(() => Linear.InverseSection(On(RiceMele<T>(0, 0.5, 1)), 2), "partial indices");
        AssertRefused<NoUniqueSolutionException>(() => On(QtMatrix.Zero<T>().Regroup(2)).Inverse(), "not invertible");

        QtMatrix<T> Pair(QtMatrix<T> bad) =>
            On(Random.Mixed(QtMatrix.FromComponents(new[,] { { good, good }, { QtMatrix.Zero<T>(), bad } })));
    }

    [Test]
    public void Vectors_are_solved_for([Values(0, 3)] int limit)
    {
        QtMatrix<T> a = Sample(3, 3, limit: limit).Plus(1.2);
        T[] b = Random.Vector<T>(7), x = new T[300];
        QtFactorization.FromMatrix(a).Solve(new(b, 7, 1), new(x, 300, 1));
        T[,] expected = Build(200, 1, (i, _) => i < 7 ? b[i] : T.Zero);
        Assert.That(Distance(Product(a.Section(200, 300), Build(300, 1, (i, _) => x[i])), expected), Is.LessThan(1e-11));
        if (limit == 0)
            Assert.That(a.Solve(b).Zip(x, (s, t) => Scalar.Abs(s - t)).Max(), Is.LessThan(1e-11));
    }

    [TestCase(2, 0, 1)]
    [TestCase(2, 0, 23)]
    [TestCase(2, 4, 9)]
    [TestCase(90, 0, 9)]
    public void A_section_is_that_of_the_whole_solution(int band, int limit, int order)
    {
        QtMatrix<T> a = Sample(3, 3, band, band, 2, limit).Plus(1.1), b = Sample(3, 2, limit: limit);
        FiniteSolution<T> section = Linear.SolveSection(a, b, order);
        Assert.That(Distance(section.X.ToDense(), a.Solve(b).Section(order, order)), Is.LessThan(1e-11));
        Assert.That(section.EstimateError(), Is.LessThan(1e-11));
    }

    [Test]
    public void A_lead_has_its_surface_Greens_function([Values(0.1, 0.9, 1.3, 3)] double energy)
    {
        // On the first site of a dimerised chain, w² λ g² − (λ² + w² − v²) g + λ = 0, and Im g is negative.
        const double V = 0.5, W = 1;
        Complex lambda = new(energy, 1e-10), half = (lambda * lambda + W * W - V * V) / (2 * W * W * lambda);
        Complex root = Complex.Sqrt(half * half - 1 / (W * W)), expected = (half + root).Imaginary < 0
            ? half + root
            : half - root;
        FiniteSolution<Complex> g =
            Linear.InverseSection((-RiceMele<Complex>(0, V, W)).PlusIdentity(lambda).WithContext(Context), 2);
        Assert.That(Complex.Abs(g.X[0, 0] - expected), Is.LessThan(1e-13 * (1 + expected.Magnitude)));
    }

    [Test]
    public void The_error_is_estimated()
    {
        // The inverse of a Toeplitz matrix with the symbol (1 − r z)(1 − r/z) is known, and these are exact in binary.
        const double R = 1 - 1.0 / 64;
        QtContext loose = Context with { Tolerance = 1e-9 };
        Solution<T> x = Linear.Inverse(Samples.Band<T>(-R, 1 + R * R, -R).Regroup(2).WithContext(loose));
        QtMatrix<T> exact =
            Samples.Band<T>(-R, 1 + R * R, -R).WithContext(Context with { Tolerance = 1e-15 }).Inverse().Regroup(2);
        double error = Rows.Distance(x.X, exact) / Rows.Norm(exact);
        Assert.That(x.EstimateError(), Is.InRange(error / 10, error * 10));
        QtMatrix<T> a = Sample(2, 2, limit: 3).Plus(1.5), b = Sample(3, 3).Plus(1), c = Sample(2, 3, limit: 2);
        Solution<T> rough = Sylvester.Solve(a, b, c, new() { Context = loose }), fine = Sylvester.Solve(a, b, c);
        error = Rows.Distance(rough.X, fine.X) / Rows.Norm(fine.X);
        Assert.That(rough.EstimateError(), Is.InRange(error / 10, error * 10));
    }

    private static void AssertFactors(QtMatrix<T> a)
    {
        (QtMatrix<T> u, QtMatrix<T> l, QtMatrix<T> rest) = a.FactorUl();
        Assert.That((u.LowerBandwidth, l.UpperBandwidth, u.Rank + l.Rank), Is.EqualTo((0, 0, 0)));
        Assert.That(l.Coefficient(0), Is.EqualTo(Identity(a.BlockShape.Rows).Coefficient(0)));
        Assert.That(Rows.Norm<T>((1, [u, l]), (1, [rest]), (-1, [a])), Is.LessThan(Tolerance * Rows.Norm(u) * Rows.Norm(l)));
        if (Rows.Norm(l) < 1e6)
            Assert.That((u.WindingNumber(), l.WindingNumber()), Is.EqualTo((0, 0)));
    }
}
