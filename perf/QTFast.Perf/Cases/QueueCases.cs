using System.Text;
using QTFast.Files;
using QTFast.Perf.Workloads;
using QTFast.Queues;
using QTFast.Queues.Models;

namespace QTFast.Perf.Cases;

/// <summary>Models of two queues whose mean number in the system has a formula.</summary>
internal static class QueueCases
{
    public const string Sparse = "sparse-lu";

    public static Group All { get; } = new(
        "queues",
        "Models of two queues, beside sparse LU on the smallest truncated chain that gives the mean as accurately.",
        [
            Jackson(0.5, truncates: true),
            Jackson(0.9, truncates: true),
            Jackson(0.99, truncates: false),
            Jackson(0.999, truncates: false),
            Of("fork-join", QueueWorkload.ForkJoin(0.9)),
            Of("priority", QueueWorkload.Priority(0.9)),
        ],
        new("states of the truncated chain", row => $"{row[Sparse]?.Result.Rank}"),
        Column.Speedup("auto", Sparse));

    private static Case Jackson(double load, bool truncates) =>
        Of(Text.Of($"jackson-{load}"), QueueWorkload.Jackson(load), truncates);

    private static Case Of(string name, QueueWorkload workload, bool truncates = true)
    {
        Entrant[] entrants =
            [By("auto", SolverMethod.Auto), By("cyclic-reduction", SolverMethod.CyclicReduction), new(Sparse, Truncated)];
        return new(name, truncates ? entrants : entrants[..1]);

        Entrant By(string entrant, SolverMethod method) => new(entrant, () =>
        {
            QueueModel model = QueueModel.Parse(workload.Json);
            return TrialOf(() => model.Solve(new() { Method = method }).Total.Length.Mean);
        });

        // The box holds all but a probability that falls by decades.
        Trial Truncated()
        {
            const double First = 1e-12, Last = 1e-16;
            QueueSolution law = QueueModel.Parse(workload.Json).Solve();
            Model model = ModelReader.Read(Encoding.UTF8.GetBytes(workload.Json), new(name, QtContext.Default));
            for (double outside = First; ; outside /= 10)
            {
                var chain =
                    new TruncatedQueues(model, (int)law.First.Length.Buffer(outside), (int)law.Second.Length.Buffer(outside));
                Trial trial = TrialOf(chain.Mean) with { Result = () => new(chain.States, 0) };
                trial.Run();
                if (trial.Error() <= Reports.Targets.LargestError || outside < 2 * Last)
                    return trial;
            }
        }

        Trial TrialOf(Func<double> solve)
        {
            double found = 0;
            return new(() => found = solve(), () => workload.Error(found));
        }
    }
}
