using System.Text;
using QTFast.Files;
using QTFast.Queues.Models;

namespace QTFast.Queues;

/// <summary>
/// Two unbounded queues in the terms of their users: a network, shortest-queue routing, fork-join, two priority classes, coupled
/// processors or a general walk. It is described in JSON; docs/queues.md has the keys. It is immutable.
/// </summary>
public sealed class QueueModel
{
    private readonly Model _model;
    private readonly QtContext _context;

    private QueueModel(Model model, QtContext context)
    {
        _model = model;
        _context = context;
    }

    /// <summary>Reads a model file. The context's limits bound the reading, and the model carries it.</summary>
    /// <exception cref="QtFileException">The model is wrong. The message names the key and the cause.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    /// <exception cref="LimitExceededException">The file, or the number of states in the model, is too large.</exception>
    public static QueueModel Load(string path, QtContext? context = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        var input = new InputFile(path, context ?? QtContext.Default);
        using FileStream stream = input.Open("a model file");
        return new(input.WithNameInErrors(() => ModelReader.Read(input.ReadAll(stream), input)), input.Context);
    }

    /// <summary>Reads the text of a model file.</summary>
    /// <exception cref="QtFileException">The model is wrong. The message names the key and the cause.</exception>
    /// <exception cref="LimitExceededException">The model has too many states.</exception>
    public static QueueModel Parse(string json, QtContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(json);
        var input = new InputFile("The model", context ?? QtContext.Default);
        return new(ModelReader.Read(Encoding.UTF8.GetBytes(json), input), input.Context);
    }

    /// <summary>Finds the stationary law, and the measures of each queue.</summary>
    /// <exception cref="ArgumentException">The options do not suit a quadratic equation.</exception>
    /// <exception cref="NoUniqueSolutionException">A queue is unstable, and is named; or the law is not unique.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The law is past the context's limits.</exception>
    public QueueSolution Solve(SolverOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= SolverOptions.Default;
        return new(new(options.Context ?? _context, cancellation), _model, options);
    }
}
