using QTFast.Perf.Peer;

namespace QTFast.Perf.Workloads;

/// <summary>An operation and its inputs, of either scalar type.</summary>
internal interface IProblem
{
    Operation Operation { get; }

    Trial Prepare(QtContext context);

    /// <summary>The same problem in blocks of so many times the order.</summary>
    IProblem Regrouped(int factor);

    /// <summary>Writes the inputs for the toolbox.</summary>
    void Export(BinaryWriter to);

    /// <summary>Reads the toolbox's answer, and measures its error as ours is measured.</summary>
    double Judge(BinaryReader from);
}

internal sealed class Problem<T>(Operation operation, params QtMatrix<T>[] inputs) : IProblem where T : unmanaged, INumberBase<T>
{
    private const int TaylorTerms = 20;

    public Operation Operation => operation;

    public IReadOnlyList<QtMatrix<T>> Inputs => inputs;

    IProblem IProblem.Regrouped(int factor) => Regrouped(factor);

    public Problem<T> Regrouped(int factor) => new(operation, Array.ConvertAll(inputs, input => input.Regroup(factor)));

    public Trial Prepare(QtContext context)
    {
        QtMatrix<T>[] m = Array.ConvertAll(inputs, input => input.WithContext(context));
        QtMatrix<T> x = QtMatrix.Zero<T>();
        return new(() => x = Solve(m), () => Error(x), () => new(x.Rank, 8L * Scalar.Parts<T>() * Entries(x)));
    }

    public void Export(BinaryWriter to) => Array.ForEach(inputs, input => Exchange.Write(to, input));

    public double Judge(BinaryReader from) => Error(Exchange.Read<T>(from));

    /// <summary>The residual of the equation that defines the answer, over the size of that equation's terms.</summary>
    public double Error(QtMatrix<T> answer)
    {
        if (operation == Operation.Lyapunov)
            return new Problem<T>(Operation.Sylvester, inputs[0], inputs[0].ConjugateTranspose(), inputs[1]).Error(answer);
        var probes = new Probes(inputs.Append(answer).Max(Section<T>.Reach));
        (Func<Complex[], Complex[]> Times, double Norm)[] parts = [.. inputs.Append(answer).Select(Measured)];
        var ((a, normA), (b, normB), (x, normX)) = (parts[0], parts[1], parts[^1]);
        var (c, normC) = parts[^2];
        return operation switch
        {
            Operation.Sylvester => probes.Gain(p => a(x(p)).Plus(x(b(p))).Plus(c(p))) / ((normA + normB) * normX + normC),
            Operation.Stein => probes.Gain(p => a(x(b(p))).Plus(x(p)).Plus(c(p))) / ((normA * normB + 1) * normX + normC),
            Operation.Quadratic =>
                probes.Gain(p => a(p).Plus(b(x(p))).Plus(c(x(x(p))))) / (normA + (normB + normC * normX) * normX),
            Operation.Multiply => probes.Gain(p => a(b(p)).Plus(x(p), -1)) / (normA * normB),
            Operation.Inverse => probes.Gain(p => a(x(p)).Plus(p, -1)) / (normA * normX),
            Operation.Exp => probes.Gain(p => Exp(a, normA, p).Plus(x(p), -1)) / normX,
            Operation.Log => probes.Gain(p => Exp(x, normX, p).Plus(a(p), -1)) / (normA * Math.Max(normX, 1)),
            _ => probes.Gain(p => x(x(p)).Plus(a(p), -1)) / (normX * normX),
        };

        (Func<Complex[], Complex[]>, double) Measured(QtMatrix<T> m)
        {
            var section = new Section<T>(m, probes.Size);
            return (section.Times, probes.Gain(section.Times));
        }
    }

    public QtMatrix<T> Solve(IReadOnlyList<QtMatrix<T>> m) => operation.Apply(m);

    private static long Entries(QtMatrix<T> x) =>
        x.Value.Symbol.Count + (long)x.Rank * (x.U.Rows + x.V.Rows) + x.LimitRows().Length;

    /// <summary>exp(A) p, by Taylor's series in steps of norm 1 or less.</summary>
    private static Complex[] Exp(Func<Complex[], Complex[]> a, double norm, Complex[] p)
    {
        double steps = Math.Ceiling(norm);
        for (int step = 0; step < steps; step++)
        {
            Complex[] sum = p;
            for (int k = TaylorTerms; k > 0; k--)
                sum = p.Plus(a(sum), 1 / (k * steps));
            p = sum;
        }
        return p;
    }
}
