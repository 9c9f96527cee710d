namespace QTFast.Cli.Commands;

/// <summary>A command that makes one matrix X of others. <c>--method</c> chooses among its <paramref name="Methods"/>.</summary>
internal sealed record Operation(string Name, string[] Operands, string Description, params SolverMethod[] Methods)
{
    public static readonly SolverMethod[] SylvesterMethods = [SolverMethod.Auto, SolverMethod.Galerkin, SolverMethod.Adi];

    public static readonly SolverMethod[] QuadraticMethods =
        [SolverMethod.Auto, SolverMethod.CyclicReduction, SolverMethod.Newton];

    public static readonly Operation[] All =
    [
        new("sylvester", ["A", "B", "C"], "Solve A X + X B + C = 0", SylvesterMethods) { IsLinear = true },
        new("lyapunov", ["A", "C"], "Solve A X + X Aᴴ + C = 0", SylvesterMethods) { IsLinear = true },
        new("stein", ["M", "N", "C"], "Solve M X N + X + C = 0", [.. SylvesterMethods, SolverMethod.FixedPoint])
        {
            IsLinear = true,
        },
        new("quadratic", ["DOWN", "LOCAL", "UP"], "Solve DOWN + LOCAL X + UP X² = 0 for the minimal X", QuadraticMethods)
        {
            TakesFinite = false,
        },
        new("multiply", ["A", "B"], "Form X = A B"),
        new("solve", ["A", "B"], "Solve A X = B") { IsLinear = true, HasSections = true },
        new("inverse", ["A"], "Solve A X = I") { IsLinear = true, HasSections = true },
        new("exp", ["A"], "Form the exponential of A"),
        new("log", ["A"], "Form the principal logarithm of A"),
        new("sqrt", ["A"], "Form the principal square root of A"),
    ];

    /// <summary>Whether its matrices may be finite.</summary>
    public bool TakesFinite { get; init; } = true;

    /// <summary>Whether X solves a linear system or equation, so that its error can be estimated.</summary>
    public bool IsLinear { get; init; }

    /// <summary>Whether the leading entries of X can be found without the rest.</summary>
    public bool HasSections { get; init; }
}
