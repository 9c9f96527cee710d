namespace QTFast.CApi;

/// <summary><c>qtfast_eigenvalue</c>.</summary>
internal readonly record struct EigenvalueInfo(
    long Size, double Re, double Im, double Residual, long Multiplicity, long GeometricMultiplicity, long WindingNumber);
