namespace QTFast.Spans;

/// <summary>The parts of two factors U and V that are not zero.</summary>
/// <param name="Rank">The leading columns of each.</param>
/// <param name="URows">The leading rows of U.</param>
/// <param name="VRows">The leading rows of V.</param>
public readonly record struct FactorShape(int Rank, int URows, int VRows);
