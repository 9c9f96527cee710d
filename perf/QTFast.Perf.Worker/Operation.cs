namespace QTFast.Perf.Worker;

internal enum Operation
{
    /// <summary>A X + X B + C = 0.</summary>
    Sylvester,

    /// <summary>A X + X Aᴴ + C = 0.</summary>
    Lyapunov,

    /// <summary>A X B + X + C = 0.</summary>
    Stein,

    /// <summary>A + B X + C X² = 0.</summary>
    Quadratic,

    /// <summary>A X = B.</summary>
    Solve,
    Multiply,
    Inverse,
    Exp,
    Sqrt,
    Log,

    /// <summary>X and the gain, from A, B and Q, with R = I.</summary>
    ContinuousRiccati,

    /// <inheritdoc cref="ContinuousRiccati"/>
    DiscreteRiccati,

    /// <summary>The isolated eigenvalues, and an eigenvector of each.</summary>
    Eigenvalues,

    /// <summary>The mean number in the system, from a model file.</summary>
    Queue,
}
