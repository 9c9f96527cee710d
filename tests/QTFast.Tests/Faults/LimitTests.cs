using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Faults;

/// <summary>Limits and cancellation stop a computation at once, by name, and (as after every test) with nothing leaked.</summary>
public sealed class LimitTests
{
    private static readonly QtMatrix<double> s_a = Band<double>(-1, 2.001, -1), s_c = new Random(1).Qt<double>(5, 5, 20, 20, 3);

    [Test]
    public void Each_limit_is_named([Values(SolverMethod.Auto, SolverMethod.Adi, SolverMethod.Galerkin)] SolverMethod method)
    {
        (Limits, string)[] cases =
        [
            (new() { MaxSymbolLength = 100 }, "MaxSymbolLength"),
            (new() { MaxSupport = 100 }, "MaxSupport"),
            (new() { MaxRank = 8 }, "MaxRank"),
            (new() { MaxFactorBytes = 10_000 }, "MaxFactorBytes"),
            (new() { MaxIterations = 2 }, "MaxIterations"),
        ];
        foreach ((Limits limits, string name) in cases)
        {
            Assert.That(
                () => Sylvester.Solve(s_a, s_a, s_c, new() { Method = method, Context = new() { Limits = limits } }),
                Throws.InstanceOf<QtException>().With.Message.Contains(name));
        }
    }

    [Test]
    public void The_default_limits_refuse_what_would_not_fit()
    {
        QtMatrix<double> nearlySingular = Band<double>(-1, 2 + 1e-13, -1), shift = Band<double>(1, 0, 0).Gapped(100_000);
        var nearlyCritical = new Network(1, 1, 1.00003, 1.00003, 0, 0);
        Action[] cases =
        [
            () => nearlySingular.Inverse(),
            () => Band<double>(0, 1, -1 + 1e-9).Inverse(),
            () => Sylvester.Solve(nearlySingular, nearlySingular, s_c),
            () => _ = shift * shift.Transpose(),
            () => QtMatrix.FromSymbol<double>(z => Math.Abs(z.Real), new() { Limits = new() { MaxSymbolLength = 1 << 16 } }),
            () => Quadratic.Solve(nearlyCritical.Down, nearlyCritical.Local, nearlyCritical.Up),
            () => s_a.Section(int.MaxValue, int.MaxValue),
        ];
        Assert.Multiple(() => Array.ForEach(cases, action => Assert.That(action, Throws.TypeOf<LimitExceededException>())));
    }

    [Test]
    public void The_cap_on_iterations_is_kept(
        [Values(SolverMethod.Adi, SolverMethod.Galerkin, SolverMethod.FixedPoint)] SolverMethod method)
    {
        QtMatrix<double> m = Band<double>(0.499, 0, 0.499);
        var options = new SolverOptions { Method = method, Context = new() { Limits = new() { MaxIterations = 5 } } };
        var failure = Assert.Throws<NotConvergedException<double>>(() => Stein.Solve(m, m, s_c, options))!;
        Assert.That(failure.Best.Iterations, Is.EqualTo(5));
        Assert.That(failure.Residual, Is.EqualTo(Rows.Stein(m, m, s_c, failure.Best.X)).Within(50).Percent);
    }

    [Test]
    public void Cancellation_takes_effect_within_a_step([Values] SolverMethod method, [Values(1, 2)] int threads)
    {
        using var source = new CancellationTokenSource();
        int steps = 0;
        var options = new SolverOptions { Method = method, Context = new() { Threads = threads }, Progress = new Watcher(Count) };
        (QtMatrix<double> m, Network network) = (Band<double>(0.49, 0, 0.49), Network.Model(7));
        Assert.Throws<OperationCanceledException>(() => _ = method is SolverMethod.Newton or SolverMethod.CyclicReduction
            ? Quadratic.Solve(network.Down, network.Local, network.Up, options, source.Token)
            : Stein.Solve(m, m, s_c, options, source.Token));
        Assert.That(steps, Is.InRange(2, 3));

        void Count(Iteration step)
        {
            if (++steps == 2)
                source.Cancel();
        }
    }

    [Test]
    public void A_cancelled_token_stops_every_operation_before_it_starts()
    {
        var token = new CancellationToken(canceled: true);
        Action[] cases =
        [
            () => s_a.Multiply(s_c, token),
            () => s_a.Inverse(token),
            () => Sylvester.Prepare(s_a, s_a, null, token),
            () => Lyapunov.Prepare(s_a).Solve(s_c, token),
            () => Quadratic.SolveRate(s_c, s_a, s_c, null, token),
        ];
        Assert.Multiple(() => Array.ForEach(cases, action => Assert.That(action, Throws.TypeOf<OperationCanceledException>())));
    }

    [Test]
    public void The_dense_algebra_of_a_call_watches_its_token()
    {
        var engine = new Engine(QtContext.Default, new CancellationToken(canceled: true));
        Mat<double> real = Workspace.Heap.Zeros<double>(40, 40);
        Mat<Complex> complex = Workspace.Heap.Zeros<Complex>(40, 40);
        Assert.Throws<OperationCanceledException>(() => engine.Dense<double>().Lu(real, new int[40]));
        Assert.Throws<OperationCanceledException>(() => engine.Dense<Complex>().Lu(complex, new int[40]));
        object kept = engine.Dense<double>();
        Assert.That(engine.Dense<double>(), Is.SameAs(kept));
    }

    [Test]
    public void Settings_out_of_range_are_refused()
    {
        Action[] cases =
        [
            () => _ = new QtContext { Tolerance = 0 },
            () => _ = new QtContext { Tolerance = double.NaN },
            () => _ = new QtContext { Threads = 0 },
            () => _ = new Limits { MaxRank = -1 },
            () => Sylvester.Solve(s_a, s_a, s_c, new() { Method = SolverMethod.Newton }),
            () => Sylvester.Solve(s_a, s_a, s_c, new() { Method = SolverMethod.Adi, Poles = Poles.Extended }),
            () => Quadratic.Solve(s_a, s_a, s_c, new() { Method = SolverMethod.Adi }),
            () => Poles.Given([double.NaN]),
        ];
        Assert.Multiple(() => Array.ForEach(cases, action => Assert.That(action, Throws.InstanceOf<ArgumentException>())));
    }
}
