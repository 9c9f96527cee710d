namespace QTFast.Finite.Functions;

/// <summary>What a result is measured against.</summary>
/// <param name="Rows">The sample rows of f(A), found without the result.</param>
/// <param name="Backward">The part of the residual that the rows share with the result, measured apart.</param>
/// <param name="Floor">The least true size that errors are relative to.</param>
internal readonly record struct Reference<T>(Scaled<Mat<T>> Rows, double Backward = 0, double Floor = 0) where T : unmanaged;
