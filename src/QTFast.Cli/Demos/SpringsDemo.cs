using System.CommandLine;
using QTFast.Cli.Commands;

namespace QTFast.Cli.Demos;

/// <summary>
/// A half-infinite row of unit masses, joined by unit springs to each other and to a wall, tied weakly to the ground, damped, and
/// shaken by white noise. A block is (position, velocity), and the covariance X solves A X + X Aᵀ + Q = 0.
/// </summary>
internal sealed class SpringsDemo(Terminal terminal)
    : Demo("springs", "The covariance of a half-infinite chain of masses and springs", Operation.SylvesterMethods, terminal)
{
    private const double Tie = 0.02, Damping = 0.5;
    private const int Masses = 30;

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        double[,] here = { { 0, 1 }, { -2 - Tie, -Damping } }, beside = { { 0, 0 }, { 1, 0 } }, noise = { { 0, 0 }, { 0, 1 } };
        QtMatrix<double> a = QtMatrix.BlockToeplitz([here, beside], [here, beside]), q = QtMatrix.BlockToeplitz([noise], [noise]);
        Solution<double> solution = job.Time(() => Lyapunov.Solve(a, q, job.Options, job.Cancellation));
        QtMatrix<double> positions = solution.X.Component(0, 0), velocities = solution.X.Component(1, 1);
        double[] variances = positions.Diagonal(Masses), exact = [.. Enumerable.Range(0, Masses).Select(i => Exact(i, i))];
        double error = Enumerable.Range(0, Masses * Masses)
            .Max(k => Math.Abs(positions[k / Masses, k % Masses] - Exact(k / Masses, k % Masses)));
        return new()
        {
            Evidence = Evidence.Of(solution),
            Save = MatrixView.Of(solution.X).Save,
            AlwaysPrints = true,
            Print = writer =>
            {
                writer.WriteLine("The variances along a chain of masses and springs that starts at a wall.");
                writer.WriteLine();
                writer.WriteTable([["mass", "position", "velocity"], .. ((int[])[0, 1, 2, 5, 10, 20, 1000]).Select(Row)]);
                writer.WriteLine();
                writer.WriteLine(
                    Text.Of($"The covariances of the first {Masses} positions are within {error:0.0e0} of Gibbs's law."));
            },
            Facts = json => json.WriteFinite("error", error),
            Picture = () => new(
                "A half-infinite chain of masses and springs under white noise",
                new MapPanel("The covariance of the positions", Masses, Masses, (i, j) => positions[i, j])
                {
                    XLabel = "mass",
                    YLabel = "mass",
                },
                new LinePanel(
                    "The variances",
                    Series.Of("position", variances, first: 0),
                    Series.Of("velocity", velocities.Diagonal(Masses), first: 0),
                    Series.Of("Gibbs's law", exact, Stroke.Predicted, first: 0))
                {
                    LogY = false,
                    XLabel = "mass",
                    YLabel = "variance",
                    Legend = ScottPlot.Alignment.MiddleRight,
                }),
        };

        string[] Row(int mass) => Format.Cells($"{mass}", $"{positions[mass, mass]:F10}", $"{velocities[mass, mass]:F10}");
    }

    /// <summary>The inverse of the stiffness matrix, by the method of images, over twice the damping.</summary>
    private static double Exact(int i, int j)
    {
        double decay = Math.Acosh(1 + Tie / 2);
        return (Math.Exp(-decay * Math.Abs(i - j)) - Math.Exp(-decay * (i + j + 2))) / (2 * Math.Sinh(decay)) / (2 * Damping);
    }
}
