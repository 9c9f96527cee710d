using QTFast.Equations.Quadratics;

namespace QTFast.Queues;

/// <summary>
/// The generator of a Markov chain on the quarter plane, by levels: the blocks above level 0, and the two at it.
/// </summary>
internal sealed record Chain(Qt<double> Down, Qt<double> Local, Qt<double> Up, Qt<double> Local0, Qt<double> Up0)
{
    /// <summary>The caller's blocks, rates or probabilities, as a generator with rates near 1.</summary>
    /// <exception cref="ArgumentException">They are neither.</exception>
    public static Chain From(Engine engine, ReadOnlySpan<QtMatrix<double>> blocks, Workspace into)
    {
        ReadOnlySpan<string> names = ["down", "local", "up", "local0", "up0"];
        Scaled<Qt<double>>[] scaled = [.. blocks.ToArray().Select(block => block.Normalised(into))];
        int exponent = scaled.Max(block => block.Exponent);
        Qt<double>[] q = [.. scaled.Select(block => block.Unit.Scaled(block.WeightAgainst(exponent), into))];
        double rates = q[0].NormEstimate(engine) + q[1].NormEstimate(engine) + q[2].NormEstimate(engine);
        double negligible = Generator.Negligible * rates;
        for (int b = 0; b < q.Length; b++)
        {
            if (Generator.FindNegative(engine, q[b], offDiagonal: b is 1 or 3, -negligible) is var (i, j))
            {
                throw new ArgumentException(
                    Text.Of($"{names[b]}[{i}, {j}] is {blocks[b][i, j]}, but a rate or probability cannot be negative."),
                    names[b]);
            }
        }

        double total = exponent == 0 && Math.Abs(q[0].FarRowSum + q[1].FarRowSum + q[2].FarRowSum - 1) <= negligible ? 1 : 0;
        RequireRowSums(q.AsSpan(0, 3), "down + local + up", "local");
        RequireRowSums(q.AsSpan(3, 2), blocks[2] == blocks[4] ? "local0 + up" : "local0 + up0", "local0");
        return new(q[0], q[1].Plus(-total, into), q[2], q[3].Plus(-total, into), q[4]);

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

    /// <summary>Refuses a chain that is not positive recurrent, by the drifts of its level and of its phase.</summary>
    /// <exception cref="NoUniqueSolutionException">It has no stationary distribution.</exception>
    public void RequireStable(Engine engine)
    {
        var process = new LevelProcess(engine, new(engine, Down, Local, Up), isConservative: true);
        double mean = process.MeanDrift().Value, interior = process.InteriorDrift, zero = process.Negligible;
        if (Math.Abs(interior) <= zero && Math.Abs(process.PhaseDrift) <= zero && !process.PhaseReturns)
        {
            throw new NoUniqueSolutionException(
                "The system is critical: away from the edges neither the level nor the phase drifts. "
                + "It is null-recurrent or unstable, or at best has a stationary distribution without geometric tails.");
        }
        if (!process.PhaseReturns && Math.Abs(interior) <= zero)
            Require(process.PhaseDrift, "phase");
        Require(mean, "level");
        // Far out, an excursion from level 0 lasts 1/|interior| for each step up, and the phase drifts all that time.
        if (interior < -zero && !(Local.HasLimit || Down.HasLimit || Up.HasLimit || Local0.HasLimit || Up0.HasLimit))
        {
            double atLevelZero = Generator.Drift(Local0.Symbol) + Generator.Drift(Up0.Symbol);
            Require(atLevelZero - Up0.FarRowSum * process.PhaseDrift / interior, "phase");
        }

        void Require(double drift, string what)
        {
            if (drift > zero)
                throw Refusal("unstable", $"its {what} grows without bound");
            if (drift >= -zero)
                throw Refusal("null-recurrent", $"its {what} has no drift back to 0");
        }

        static NoUniqueSolutionException Refusal(string kind, string cause) =>
            new($"The system is {kind}, and has no stationary distribution: {cause}.");
    }
}
