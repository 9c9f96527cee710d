using QTFast.Tests.Oracles;
using static QTFast.MatrixFunctions;

namespace QTFast.Tests.Functions;

/// <summary>What every function owes its caller: limits, cancellation, progress, threads and back ends.</summary>
[TestFixture("exp")]
[TestFixture("sqrt")]
[TestFixture("log")]
[TestFixture("power")]
[TestFixture("polynomial")]
[TestFixture("apply")]
internal sealed class ContextTests(string function) : FunctionFixture<double>
{
    private static QtMatrix<double> Matrix => Sample("wide").Plus(2);

    [Test]
    public void A_tolerance_out_of_reach_throws_with_the_best_result()
    {
        QtMatrix<double> a = Sample("general").Plus(2);
        var failure = Assert.Throws<NotConvergedException<double>>(() => Run(With(a, 1e-19)))!;
        Assert.That(failure.Residual, Is.InRange(1e-19, 1e-14));
        Assert.That(RelativeDistance(failure.Best.X, Run(a).X), Is.LessThan(1e-12));
    }

    [Test]
    public void Limits_are_obeyed()
    {
        QtMatrix<double> a = Band(1, 4, 1) + Sample("general");
        foreach (Limits limits in (Limits[])[new() { MaxSymbolLength = 8 }, new() { MaxRank = 2 }, new() { MaxSupport = 10 }])
            Assert.That(() => Run(With(a, limits)), Throws.TypeOf<LimitExceededException>());
    }

    [Test]
    public void Progress_is_the_history_and_the_cap_ends_it()
    {
        List<Iteration> seen = [];
        Solution<double> solution = Run(Matrix, new Listener(seen.Add));
        Assert.That(seen.Select(step => step.Residual), Is.EqualTo(solution.History).And.Not.Empty);
        seen.Clear();
        Assert.That(
            () => Run(With(With(Matrix, 1e-19), new Limits { MaxIterations = 1 }), new Listener(seen.Add)),
            Throws.InstanceOf<NotConvergedException>());
        Assert.That(seen, Has.Count.EqualTo(1));
    }

    [Test]
    public void Cancellation_stops_it() =>
        Assert.That(
            () => Run(Matrix, null, new CancellationToken(canceled: true)),
            Throws.InstanceOf<OperationCanceledException>());

    [Test]
    public void Threads_agree()
    {
        QtMatrix<double> serial = Run(Matrix.WithContext(Samples.On("managed"))).X;
        QtMatrix<double> threaded = Run(Matrix.WithContext(QtContext.Default with { Threads = 4 })).X;
        Assert.That(RelativeDistance(threaded, serial), Is.LessThan(1e-12));
    }

    [Test]
    public void Back_ends_agree([ValueSource(typeof(TestBackends), nameof(TestBackends.NativeNames))] string backend)
    {
        QtMatrix<double> native = Run(Matrix.WithContext(Samples.On(backend))).X;
        QtMatrix<double> managed = Run(Matrix.WithContext(Samples.On("managed"))).X;
        Assert.That(native.Context.Backend.Name, Is.EqualTo(backend));
        Assert.That(RelativeDistance(native, managed), Is.LessThan(1e-12));

        // Two libraries round differently, so equal bits would mean that the same code ran twice.
        Assert.That(RelativeDistance(native, managed), Is.Positive);
    }

    private Solution<double> Run(
        QtMatrix<double> a, IProgress<Iteration>? progress = null, CancellationToken cancellation = default) => function switch
        {
            "exp" => Exp(a, progress, cancellation),
            "sqrt" => Sqrt(a, progress, cancellation),
            "log" => Log(a, progress, cancellation),
            "power" => Power(a, 5, progress, cancellation),
            "polynomial" => Polynomial(a, [1, 2, 3, 4], progress, cancellation),
            _ => Apply(a, Complex.Cos, null, progress, cancellation),
        };

    private sealed class Listener(Action<Iteration> report) : IProgress<Iteration>
    {
        public void Report(Iteration value) => report(value);
    }
}
