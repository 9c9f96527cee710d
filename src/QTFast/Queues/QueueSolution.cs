using QTFast.Queues.Models;

namespace QTFast.Queues;

/// <summary>The long-run behaviour of a <see cref="QueueModel"/>.</summary>
public sealed class QueueSolution
{
    /// <summary>A smaller mean length has too few digits to be divided by the throughput.</summary>
    private const double Resolved = 1e-9;

    private readonly Coordinates _coordinates;
    private readonly Solution<double> _solution;
    private readonly int _modes;

    internal QueueSolution(Engine engine, Model model, SolverOptions options)
    {
        using var scratch = Workspace.Open();
        bool isStable = model.CheckLoad().Value;
        ModelChain chain = new(engine, model, model.IsOrdered);
        ModelChain ofEach = model.OrdersTotalOnly ? new(engine, model, isOrdered: false) : chain;
        var law = Equilibrium.Of(engine, chain.Generator, options, isStable, scratch);
        List<(State State, double Probability)> states = chain.Lumped(engine, law.Tilted.Under(default, scratch));
        _coordinates = chain.Coordinates;
        _modes = model.Modes;
        _solution = new(law.Joint);
        First = Measures(model.Name(0), state => state.First, state => model.Busy(state, 0), ofEach);
        Second = Measures(model.Name(1), state => state.Second, state => model.Busy(state, 1), ofEach);
        Total = Measures(model.TotalName, model.Total, state => Math.Min(model.Total(state), 1), chain);

        QueueMeasures Measures(string name, Func<State, int> count, Func<State, double> busy, ModelChain ofTails)
        {
            Marginal length =
                law.MarginalOf(engine, _coordinates.Length(count), ofTails.Generator, ofTails.Coordinates.Length(count));
            double throughput =
                Mean(from => model.Steps(from).Sum(step => step.Rate * Math.Max(count(from) - count(step.To), 0)));
            double sojourn = length.Mean < Resolved ? double.NaN : length.Mean / throughput;
            return new(name, length, Math.Min(Mean(busy), 1), throughput, sojourn);
        }

        double Mean(Func<State, double> f) => Math.Max(states.Sum(point => point.Probability * f(point.State)), 0);
    }

    /// <summary>The first queue.</summary>
    public QueueMeasures First { get; }

    /// <summary>The second queue.</summary>
    public QueueMeasures Second { get; }

    /// <summary>
    /// All customers in the system. Under fork-join these are the jobs, each of which has a task in both queues.
    /// </summary>
    public QueueMeasures Total { get; }

    /// <summary>The residual of the balance equations, and how G was found.</summary>
    public ISolution Solution => _solution;

    /// <summary>The probability of a pair of lengths, with a small absolute error.</summary>
    /// <exception cref="ArgumentOutOfRangeException">A length is negative.</exception>
    public double this[int first, int second]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfNegative(first);
            ArgumentOutOfRangeException.ThrowIfNegative(second);
            (int level, int phase, int state) = _coordinates.PlaceOf(new(first, second, 0));
            long column = (long)phase * _coordinates.States + state;
            return Math.Max(Enumerable.Range(0, _modes).Sum(mode => _solution.X[level, column + mode]), 0);
        }
    }
}
