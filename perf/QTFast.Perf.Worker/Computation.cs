using System.Runtime.CompilerServices;
using QTFast.Files;
using QTFast.Queues;
using QTFast.Spectra;

namespace QTFast.Perf.Worker;

/// <summary>A problem that has been read from its files.</summary>
/// <param name="Run">What is timed.</param>
/// <param name="Save">Writes the answer of the last run.</param>
/// <remarks>The types that an early commit lacks are named only in methods that are never inlined.</remarks>
internal sealed record Computation(Action Run, Action<AnswerFiles> Save)
{
    /// <summary>The entries of an eigenvector that are saved past the corner and the band.</summary>
    private const int VectorTail = 100;

    public static Computation Load(LoadRequest request)
    {
        var context = new QtContext { Threads = request.Threads };
        Operation operation = request.Operation;
        if (operation == Operation.Queue)
            return OfQueue(request.Inputs[0], context);
        StoredMatrix[] inputs = Array.ConvertAll(request.Inputs, path => QtFile.Read(path, context));
        if (operation is Operation.ContinuousRiccati or Operation.DiscreteRiccati)
            return OfRiccati(operation == Operation.DiscreteRiccati, inputs);
        if (inputs[0].IsFinite)
            return OfFinite(operation, inputs);
        return inputs[0].IsComplex ? OfInfinite<Complex>(operation, inputs) : OfInfinite<double>(operation, inputs);
    }

    private static Computation OfInfinite<T>(Operation operation, StoredMatrix[] inputs) where T : unmanaged, INumberBase<T>
    {
        QtMatrix<T>[] m = Array.ConvertAll(inputs, input => input.As<T>());
        return operation == Operation.Eigenvalues
            ? OfEigenvalues(m[0])
            : Of(() => operation.Apply(m), (x, files) => QtFile.Save(x, files.Matrix));
    }

    private static Computation OfFinite(Operation operation, StoredMatrix[] inputs)
    {
        FiniteQtMatrix<double>[] m = Array.ConvertAll(inputs, input => input.AsFinite<double>());
        return Of(() => operation.Apply(m), (x, files) => QtFile.Save(x, files.Matrix));
    }

    private static Computation OfEigenvalues<T>(QtMatrix<T> a) where T : unmanaged, INumberBase<T>
    {
        int length = Math.Max(a.U.Rows, a.V.Rows) + a.Coefficients.Length + VectorTail;
        return Of(() => Spectrum.Of(a).Isolated, (found, files) =>
        {
            AnswerFiles.Write(files.Values, [.. found.Select(eigenvalue => eigenvalue.Value)]);
            AnswerFiles.Write(files.Vectors, [.. found.SelectMany(eigenvalue => eigenvalue.Vector(length))]);
        });
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Computation OfRiccati(bool isDiscrete, StoredMatrix[] inputs)
    {
        QtMatrix<double>[] m = Array.ConvertAll(inputs, input => input.As<double>());
        return Of(Solve, (answer, files) =>
        {
            QtFile.Save(answer.X, files.Matrix);
            QtFile.Save(answer.Gain, files.Gain);
        });

        (QtMatrix<double> X, QtMatrix<double> Gain) Solve()
        {
            RiccatiSolution<double> solution = Operations.SolveRiccati(isDiscrete, m);
            return (solution.X, solution.Gain);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Computation OfQueue(string path, QtContext context)
    {
        QueueModel model = QueueModel.Load(path, context);
        return Of(() => model.Solve().Total.Length.Mean, (mean, files) => AnswerFiles.Write(files.Values, [mean]));
    }

    private static Computation Of<TAnswer>(Func<TAnswer> solve, Action<TAnswer, AnswerFiles> save)
    {
        TAnswer? last = default;
        return new(() => last = solve(), files => save(last!, files));
    }
}
