namespace QTFast.Perf.Worker;

/// <summary>The public call for each operation, with default options.</summary>
/// <remarks>A method fails whole on a commit that lacks one of its calls, so a newer call gets its own method.</remarks>
internal static class Operations
{
    public static QtMatrix<T> Apply<T>(this Operation operation, IReadOnlyList<QtMatrix<T>> m)
        where T : unmanaged, INumberBase<T> => operation switch
        {
            Operation.Sylvester => Sylvester.Solve(m[0], m[1], m[2]).X,
            Operation.Lyapunov => Lyapunov.Solve(m[0], m[1]).X,
            Operation.Stein => Stein.Solve(m[0], m[1], m[2]).X,
            Operation.Quadratic => Quadratic.Solve(m[0], m[1], m[2]).X,
            Operation.Multiply => m[0] * m[1],
            Operation.Inverse => m[0].Inverse(),
            Operation.Exp => MatrixFunctions.Exp(m[0]).X,
            Operation.Sqrt => MatrixFunctions.Sqrt(m[0]).X,
            Operation.Log => MatrixFunctions.Log(m[0]).X,
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };

    public static FiniteQtMatrix<double> Apply(this Operation operation, IReadOnlyList<FiniteQtMatrix<double>> m) =>
        operation switch
        {
            Operation.Sylvester => Sylvester.Solve(m[0], m[1], m[2]).X,
            Operation.Stein => Stein.Solve(m[0], m[1], m[2]).X,
            Operation.Solve => Linear.Solve(m[0], m[1]).X,
            Operation.Exp => MatrixFunctions.Exp(m[0]).X,
            Operation.Sqrt => MatrixFunctions.Sqrt(m[0]).X,
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };

    public static RiccatiSolution<double> SolveRiccati(bool isDiscrete, QtMatrix<double>[] m, SolverOptions? options = null)
    {
        QtMatrix<double> r = QtMatrix.Identity<double>(m[0].Context).Regroup(m[0].BlockShape.Rows);
        return isDiscrete
            ? Riccati.SolveDiscrete(m[0], m[1], m[2], r, options: options)
            : Riccati.SolveContinuous(m[0], m[1], m[2], r, options: options);
    }
}
