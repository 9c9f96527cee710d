namespace QTFast.Cli.Commands;

/// <summary>A command that makes one matrix X of others. <c>--method</c> chooses among its <paramref name="Methods"/>.</summary>
internal sealed record Operation(string Name, string[] Operands, string Description, params SolverMethod[] Methods)
{
    public static readonly SolverMethod[] SylvesterMethods = [SolverMethod.Auto, SolverMethod.Galerkin, SolverMethod.Adi];

    public static readonly SolverMethod[] QuadraticMethods =
        [SolverMethod.Auto, SolverMethod.CyclicReduction, SolverMethod.Newton];

    public static readonly Operation[] All =
    [
        new("sylvester", ["A", "B", "C"], "Solve A X + X B + C = 0", SylvesterMethods),
        new("lyapunov", ["A", "C"], "Solve A X + X Aᴴ + C = 0", SylvesterMethods),
        new("stein", ["M", "N", "C"], "Solve M X N + X + C = 0", [.. SylvesterMethods, SolverMethod.FixedPoint]),
        new("quadratic", ["DOWN", "LOCAL", "UP"], "Solve DOWN + LOCAL X + UP X² = 0 for the minimal X", QuadraticMethods)
        {
            TakesFinite = false,
        },
        new("multiply", ["A", "B"], "Form X = A B"),
        new("solve", ["A", "B"], "Solve A X = B"),
        new("inverse", ["A"], "Solve A X = I"),
        new("exp", ["A"], "Form the exponential of A"),
        new("log", ["A"], "Form the principal logarithm of A"),
        new("sqrt", ["A"], "Form the principal square root of A"),
    ];

    /// <summary>Whether its matrices may be finite.</summary>
    public bool TakesFinite { get; init; } = true;
}
