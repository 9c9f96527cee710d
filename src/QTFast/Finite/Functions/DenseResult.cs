namespace QTFast.Finite.Functions;

/// <summary>A dense f(A) with entries of about 1, and what it is to be measured against. The default value is zero.</summary>
internal readonly record struct DenseResult<T>(Scaled<Mat<T>> X, Reference<T> Reference = default) where T : unmanaged;
