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
        double far = Generator.RowSums(engine, [q[0], q[1], q[2]], into).Vector[^1];
        double total = exponent == 0 && Math.Abs(far - 1) <= negligible ? 1 : 0;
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
        return Check(mean, "level") ?? Check(FarPhaseDrift(engine), "phase");

        Failure? Check(double drift, string what)
        {
            if (drift > negligible)
                return Refusal("unstable", $"its {what} grows without bound");
            return drift >= -negligible ? Refusal("null-recurrent", $"its {what} has no drift back to 0") : null;
        }

        static Failure Refusal(string kind, string cause) =>
            Failure.Singular($"The system is {kind}, and has no stationary distribution: {cause}.");
    }

    /// <summary>
    /// The drift of the phase far from phase 0, for each unit of time at level 0, if the level keeps coming back there. Level and
    /// state are then a process with finite blocks, whose law is π₀ at level 0 and π₀ R₀ Rⁿ above it.
    /// </summary>
    private double FarPhaseDrift(Engine engine)
    {
        using var scratch = Workspace.Open();
        int p = Local.Block.Rows;
        Mat<double> down = Far(Down), k = Far(Local), up = Far(Up), censored = Far(Local0), up0 = Far(Up0);

        // G is stochastic. Without 1 e₀ᵀ it has lost the eigenvalue 1, beside which rounding would cost it half its digits.
        Mat<double> g = scratch.Zeros<double>(p, p), local = scratch.Copy<double>(k);
        g.Column(0).Fill(1);
        engine.AddProduct(-1, scratch.Copy<double>(down), g, down);
        engine.AddProduct(1, up, g, local);
        if (DeflatingSubspace.Of(engine, Widened(down), Widened(local), Widened(up), scratch)?.Solvent(engine, scratch)
            is not { } rest)
            return double.NaN;
        g.AddScaled(1, rest.Convert<Complex, double>(scratch));
        engine.AddProduct(1, up, g, k);
        engine.AddProduct(1, up0, g, censored);

        // Σ R₀ Rⁿ is −Up0 (K + Up)⁻¹.
        k.AddScaled(1, up);
        Mat<double> drifts = Drifts(Local0, Up0);
        if (engine.Solve(k, Drifts(Down, Local, Up), scratch) is not { } above
            || Generator.InvariantMeasure(engine, censored.Transposed(scratch), scratch) is not { } levelZero)
        {
            return double.NaN;
        }
        engine.AddProduct(-1, up0, above, drifts);
        return Vectors<double>.Dot(levelZero.Vector, drifts.Vector);

        Mat<double> Far(in Qt<double> block) => block.FarRowSums(scratch).Transposed(scratch);

        Mat<Complex> Widened(Mat<double> x) => x.Convert<double, Complex>(scratch);

        Mat<double> Drifts(params Qt<double>[] blocks) => blocks
            .Select(block => Generator.Drifts(block.Symbol, scratch))
            .Aggregate((sum, next) => MatOps.Combine(1, sum, 1, next, scratch));
    }
}
