using QTFast.Kernels;
using QTFast.Tests.Finite;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Control;

/// <summary>Chains of masses and springs whose closed loops carry waves far.</summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class SlowLoopTests<T> where T : unmanaged, INumberBase<T>
{
    private static QtMatrix<T> One => QtMatrix.Identity<T>();

    private static QtMatrix<T> Forces => Blocks(new double[,] { { 0 }, { 1 } }, new double[2, 1]);

    /// <summary>The sine transform uncouples the chain into oscillators, whose equations are solved by hand.</summary>
    [Test]
    public void Dear_control_follows_the_method_of_images([Values(3, 30, 300, 1e4, 1e6)] double r)
    {
        const int Points = 8192;
        RiccatiSolution<T> solution = Dear(r).Solve();
        Assert.That(Used(solution), Is.EqualTo(r < 30 ? "riccati-doubling" : "riccati-projection"));
        foreach ((int i, int j) in ((int, int)[])[(0, 0), (0, 3), (20, 25)])
        {
            double expected = Enumerable.Range(1, Points).Select(k => Math.PI * k / Points).Sum(theta =>
            {
                double stiffness = 2 - 2 * Math.Cos(theta), cross = 1 / (stiffness + Math.Sqrt(stiffness * stiffness + 1 / r));
                return 2.0 / Points * Math.Sin((i + 1) * theta) * Math.Sin((j + 1) * theta) * Math.Sqrt(r * (1 + 2 * cross));
            });
            Assert.That(
                Scalar.Abs(solution.X[2 * i + 1, 2 * j + 1] - Scalar.From<T>(expected)), Is.LessThan(1e-9 * Math.Sqrt(r)));
        }
    }

    [TestCase("boundary")]
    [TestCase("discrete")]
    [TestCase("cost at the end")]
    [TestCase("hidden mode")]
    [TestCase("absorbing")]
    [TestCase("game")]
    public void Waves_that_the_corner_absorbs_are_solved_on_sections(string name)
    {
        Plant<T> light = Light(0.15);
        Plant<T> plant = name switch
        {
            "discrete" => light with { A = MatrixFunctions.Exp(light.A).X, IsDiscrete = true },
            "cost at the end" => light with { Q = Corner(new double[,] { { 1 } }) },
            "hidden mode" => light with { A = light.A + Corner(new[,] { { 0 }, { 1.25 } }), Q = T.Zero * light.Q },
            "absorbing" => Dear(40) with { Q = light.Q + Corner(new double[,] { { 1 } }) },
            "game" => light with { R = Scalar.From<T>(-200) * One },
            _ => light,
        };
        RiccatiSolution<T> solution = plant.Solve();
        Assert.That(Used(solution), Is.EqualTo("riccati-section"));
        Assert.That(plant.Residual(solution.X, solution.Gain), Is.LessThan(1e-12));
        Plain<T> ours = Plain<T>.Of(solution.X.Section(80, 80)), dense = plant.OnSection(40).X;
        Assert.That((ours - dense).Corner() / dense.Corner(), Is.LessThan(1e-8));
        Assert.That((ours - ours.Adjoint).Norm, Is.Zero);
    }

    [Test]
    public void A_sweep_of_the_damping_meets_the_tolerance_on_every_back_end(
        [ValueSource(typeof(TestBackends), nameof(TestBackends.Names))] string backend)
    {
        for (double damping = 0.5; damping > 0.06; damping /= 1.4)
        {
            RiccatiSolution<T> solution = Light(damping).Solve(new() { Context = Samples.On(backend) });
            Assert.That(Light(damping).Residual(solution.X, solution.Gain), Is.LessThan(1e-12), $"{damping}");
        }
    }

    /// <summary>The cap on the iterations shows that no refusal comes after a long search.</summary>
    [Test]
    public void A_refusal_comes_early_and_names_a_remedy([Values(0.03, 0.003)] double damping)
    {
        Plant<T> light = Light(damping) with { B = T.Zero * Forces };
        Refused<NoUniqueSolutionException>(light with { A = light.A + Corner(new[,] { { 0 }, { 1.25 } }) }, "does not reach");
        Refused<NoUniqueSolutionException>(
            light with { A = light.A + Corner(new[,] { { 0, 0, 0 }, { -0.25, damping, -0.25 } }) }, "on the imaginary axis");
        Refused<LimitExceededException>(Light(damping / 100), "so slow");
    }

    [Test]
    public void A_rod_without_damping_and_a_platoon_with_hardly_any_name_a_remedy()
    {
        QtMatrix<T> end = Samples.Entry<T>(0, 0, 1);
        Refused<NoUniqueSolutionException>(new(Samples.Band<T>(1, -2, 1), end, end, One), "boundary alone");
        QtMatrix<T> gaps = Blocks(new double[,] { { 2, 0 }, { 0, 1 } }, new double[,] { { -1, 0 }, { 0, 0 } });
        Refused<LimitExceededException>(
            new(Blocks(new[,] { { -1e-5, 1 }, { 0, -1e-5 } }, new double[2, 2]), Forces, gaps, One), "so slow");
    }

    private static Plant<T> Dear(double r) => new(
        Blocks(new double[,] { { 0, 1 }, { -2, 0 } }, new double[,] { { 0, 0 }, { 1, 0 } }), Forces, One.Regroup(2),
        Scalar.From<T>(r) * One);

    private static Plant<T> Light(double damping) => new(
        Blocks(new[,] { { 0, 1 }, { -0.6, -damping } }, new[,] { { 0, 0 }, { 0.25, 0 } }) + Corner(new[,] { { 0 }, { 0.25 } }),
        (T.Zero * Forces).WithCorrection(BlockSamples.As<T>(new[,] { { 0 }, { 0.25 } })), One.Regroup(2), One);

    private static QtMatrix<T> Blocks(double[,] here, double[,] beside) => BlockSamples.Tridiagonal<T>(beside, here, beside);

    private static QtMatrix<T> Corner(double[,] entries) => QtMatrix.FromCorner(BlockSamples.As<T>(entries)).Regroup(2);

    private static string Used(RiccatiSolution<T> solution) =>
        solution.Plan.Single(step => step.Outcome == StepOutcome.Used).Name;

    private static void Refused<TException>(Plant<T> plant, string cause) where TException : Exception => Assert.That(
        () => plant.Solve(new() { Context = QtContext.Default with { Limits = new() { MaxIterations = 4 } } }),
        Throws.TypeOf<TException>().With.Message.Contains(cause).And.Message.Contains("The usual remedy"));
}
