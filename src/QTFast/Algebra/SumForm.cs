namespace QTFast.Algebra;

/// <summary>What a sum is formed for.</summary>
internal enum SumForm
{
    /// <summary>A result: as short and of as low a rank as the budget allows.</summary>
    Result,

    /// <summary>
    /// A right-hand side for refinement. Its symbol is kept whole, since what was trimmed off would come back times the condition
    /// number, and the corners of a finite matrix stay apart.
    /// </summary>
    Defect,

    /// <summary>The symbol is known to cancel, and is not computed. For infinite matrices.</summary>
    CorrectionOnly,
}
