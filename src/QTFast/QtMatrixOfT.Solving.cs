namespace QTFast;

public sealed partial class QtMatrix<T>
{
    /// <summary>A⁻¹ B, without forming the inverse.</summary>
    /// <inheritdoc cref="Linear.Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)"/>
    public QtMatrix<T> Solve(QtMatrix<T> b, CancellationToken cancellation = default) => Linear.Solve(this, b, cancellation).X;

    /// <summary>B A⁻¹, without forming the inverse.</summary>
    /// <inheritdoc cref="Linear.Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)"/>
    public QtMatrix<T> SolveRight(QtMatrix<T> b, CancellationToken cancellation = default) =>
        Linear.SolveRight(this, b, cancellation).X;

    /// <summary>A⁻¹.</summary>
    /// <inheritdoc cref="Linear.Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)"/>
    public QtMatrix<T> Inverse(CancellationToken cancellation = default) => Linear.Inverse(this, cancellation).X;
}
