namespace QTFast.Equations.Shifts;

/// <summary>What a solve needs of its shifts.</summary>
/// <param name="Reduction">The factor by which the residual must fall.</param>
/// <param name="FactorCost">The cost of factoring for a new shift, in steps.</param>
internal readonly record struct Effort(double Reduction, double FactorCost);
