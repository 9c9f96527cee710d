using QTFast.Queues;

namespace QTFast.Tests.Queues;

/// <summary>Models from JSON that is written with single quotes.</summary>
internal static class Models
{
    public static QueueModel Parse(string json, QtContext? context = null) => QueueModel.Parse(json.Replace('\'', '"'), context);

    public static QueueSolution Solve(string json, SolverMethod method = SolverMethod.Auto) =>
        Parse(json).Solve(new() { Method = method });

    public static string Of(string kind, string first, string second, string more = "") =>
        $"{{'model': '{kind}', {more} 'queues': [{{{first}}}, {{{second}}}]}}";

    public static string Walk(string steps, int states = 1) => $"{{'model': 'walk', 'states': {states}, 'steps': [{steps}]}}";
}
