namespace QTFast.Foundation;

/// <summary>Why a computation ended without a result that meets the tolerance.</summary>
internal enum Cause
{
    /// <summary>The problem has no unique solution, to within rounding.</summary>
    Singular,

    /// <summary>The result would be past one of the <see cref="Limits"/>.</summary>
    LimitExceeded,

    /// <summary>The result is too large or too small for double precision.</summary>
    OutOfRange,

    /// <summary>An argument turned out not to suit the matrix, as a contour that misses an eigenvalue does not.</summary>
    InvalidArgument,

    /// <summary>The iterations ran out.</summary>
    IterationLimit,

    /// <summary>The residual is rounding error, and the tolerance is smaller still.</summary>
    Rounding,

    /// <summary>The residual stopped falling, or grows.</summary>
    Stagnation,

    /// <summary>The method cannot take a step, which need not be the fault of the problem.</summary>
    Breakdown,

    /// <summary>The method has found something that its plan did not allow for, and is to start again.</summary>
    Restart,
}
