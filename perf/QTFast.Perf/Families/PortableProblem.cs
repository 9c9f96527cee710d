using QTFast.Files;
using QTFast.Perf.Workloads;

namespace QTFast.Perf.Families;

internal readonly record struct Assessment(double Error, ResultSize Size);

/// <summary>A problem that a worker gets as files, and whose answer the suite's oracles then measure.</summary>
/// <param name="Save">Writes the inputs to a folder, and gives the request that loads them.</param>
/// <param name="Assess">Reads an answer and measures it.</param>
internal sealed record PortableProblem(Func<string, LoadRequest> Save, Func<AnswerFiles, Assessment> Assess)
{
    public static PortableProblem Of(IProblem problem) =>
        problem is Problem<double> real ? Of(real) : Of((Problem<Complex>)problem);

    public static PortableProblem Of<T>(Problem<T> problem) where T : unmanaged, INumberBase<T> =>
        new(Saving(problem.Operation, problem.Inputs, QtFile.Save), files =>
        {
            QtMatrix<T> x = QtFile.Load<T>(files.Matrix);
            return new(problem.Error(x), SizeOf(x));
        });

    public static PortableProblem Of(FiniteProblem problem) =>
        new(Saving(problem.Operation, problem.Inputs, QtFile.Save), files =>
        {
            FiniteQtMatrix<double> x = QtFile.LoadFinite<double>(files.Matrix);
            return new(problem.Error(x), new(x.TopRank + x.BottomRank, Rows: Math.Max(x.U.Rows, x.W.Rows)));
        });

    public static PortableProblem Of(RiccatiWorkload workload)
    {
        QtMatrix<double>[] m = workload.Make();
        Operation operation = workload.IsDiscrete ? Operation.DiscreteRiccati : Operation.ContinuousRiccati;
        return new(Saving(operation, m, QtFile.Save), files =>
        {
            QtMatrix<double> x = QtFile.Load<double>(files.Matrix), gain = QtFile.Load<double>(files.Gain);
            return new(workload.Error(m, x, gain), SizeOf(x));
        });
    }

    public static PortableProblem Of(QueueWorkload workload) => new(
        Saving(Operation.Queue, [workload.Json], (json, path) => File.WriteAllText(path, json), extension: "json"),
        files => new(workload.Error(AnswerFiles.Read(files.Values)[0].Real), default));

    /// <summary>The rank of the result is the number of eigenvalues.</summary>
    public static PortableProblem OfEigenvalues<T>(QtMatrix<T> a) where T : unmanaged, INumberBase<T> =>
        new(Saving(Operation.Eigenvalues, [a], QtFile.Save), files =>
        {
            Complex[] values = AnswerFiles.Read(files.Values), vectors = AnswerFiles.Read(files.Vectors);
            return new(Eigenpairs.Error(a, values, vectors), new(values.Length));
        });

    private static Func<string, LoadRequest> Saving<TInput>(
        Operation operation, IReadOnlyList<TInput> inputs, Action<TInput, string> save, string extension = "npz") => folder =>
    {
        string[] paths = [.. inputs.Select((_, k) => Path.Combine(folder, $"input-{k}.{extension}"))];
        foreach ((TInput input, string path) in inputs.Zip(paths))
            save(input, path);
        return new(operation, paths);
    };

    private static ResultSize SizeOf<T>(QtMatrix<T> x) where T : unmanaged, INumberBase<T> =>
        new(x.Rank, Rows: Math.Max(x.U.Rows, x.V.Rows));
}
