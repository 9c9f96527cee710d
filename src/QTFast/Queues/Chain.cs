using QTFast.Equations.Quadratics;

namespace QTFast.Queues;

/// <summary>The generator of a Markov chain on the quarter plane: its blocks above level 0, and the two at it.</summary>
internal sealed record Chain(Qt<double> Down, Qt<double> Local, Qt<double> Up, Qt<double> Local0, Qt<double> Up0)
{
    /// <summary>Blocks of rates or probabilities, in the record's order, as a generator. Without a fifth, Up0 is Up.</summary>
    /// <exception cref="ArgumentException">They are neither.</exception>
    public static Chain From(Engine engine, Scaled<Qt<double>>[] blocks, Workspace into)
    {
        ReadOnlySpan<string> names = ["down", "local", "up", "local0", "up0"];
        int exponent = blocks.Max(block => block.Exponent);
        Qt<double>[] q = [.. blocks.Select(block => block.Unit.Scaled(block.WeightAgainst(exponent), into))];
        double rates = q[0].NormEstimate(engine) + q[1].NormEstimate(engine) + q[2].NormEstimate(engine);
        double negligible = Generator.Negligible * rates;
        for (int b = 0; b < q.Length; b++)
        {
            if (Generator.FindNegative(engine, q[b], offDiagonal: b is 1 or 3, -negligible) is not (var i, var j))
                continue;
            double entry = Math.ScaleB(blocks[b].Unit[i, j], blocks[b].Exponent);
            throw new ArgumentException(
                Text.Of($"{names[b]}[{i}, {j}] is {entry}, but a rate or probability cannot be negative."), names[b]);
        }

        // Rows of probabilities sum to 1, and taking I from the local blocks makes rates of them.
        double total = exponent == 0 && Math.Abs(q[0].FarRowSum + q[1].FarRowSum + q[2].FarRowSum - 1) <= negligible ? 1 : 0;
        int up0 = q.Length > 4 ? 4 : 2;
        RequireRowSums([q[0], q[1], q[2]], "down + local + up", "local");
        RequireRowSums([q[3], q[up0]], $"local0 + {names[up0]}", "local0");
        return new(q[0], q[1].Plus(-total, into), q[2], q[3].Plus(-total, into), q[up0]);

        void RequireRowSums(ReadOnlySpan<Qt<double>> side, string what, string name)
        {
            ReadOnlySpan<double> sums = Generator.RowSums(engine, side, into).Vector;
            for (int i = 0; i < sums.Length; i++)
            {
                if (Math.Abs(sums[i] - total) > negligible)
                {
                    throw new ArgumentException(
                        Text.Of($"Row {i} of {what} sums to {Math.ScaleB(sums[i], exponent):G14}, ")
                        + "but every row must sum to 0 (rates) or every row to 1 (probabilities).",
                        name);
                }
            }
        }
    }

    /// <summary>The reason why the chain is not positive recurrent, if the drifts of its level and phase show one.</summary>
    public Failure? CheckStability(Engine engine)
    {
        var process = new LevelProcess(engine, new(engine, Down, Local, Up), isConservative: true);
        double mean = process.MeanDrift().Value, interior = process.InteriorDrift, negligible = process.Negligible;
        if (!process.PhaseReturns && Math.Abs(interior) <= negligible)
        {
            return Math.Abs(process.PhaseDrift) > negligible ? Check(process.PhaseDrift, "phase") : Failure.Singular(
                "The system is critical: away from the edges neither the level nor the phase drifts. "
                + "It is null-recurrent or unstable, or at best has a stationary distribution without geometric tails.");
        }
        if (interior >= -negligible || Local.HasLimit || Down.HasLimit || Up.HasLimit || Local0.HasLimit || Up0.HasLimit)
            return Check(mean, "level");
        // Far out, an excursion from level 0 lasts 1/|interior| for each step up, and the phase drifts all that time.
        double atLevelZero = Generator.Drift(Local0.Symbol) + Generator.Drift(Up0.Symbol);
        return Check(mean, "level") ?? Check(atLevelZero - Up0.FarRowSum * process.PhaseDrift / interior, "phase");

        Failure? Check(double drift, string what)
        {
            if (drift > negligible)
                return Refusal("unstable", $"its {what} grows without bound");
            return drift >= -negligible ? Refusal("null-recurrent", $"its {what} has no drift back to 0") : null;
        }

        static Failure Refusal(string kind, string cause) =>
            Failure.Singular($"The system is {kind}, and has no stationary distribution: {cause}.");
    }
}
