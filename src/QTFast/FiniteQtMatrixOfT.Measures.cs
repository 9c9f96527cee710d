using QTFast.TwoCorners;

namespace QTFast;

public sealed partial class FiniteQtMatrix<T>
{
    /// <inheritdoc cref="QtMatrix{T}.InfinityNorm"/>
    public double InfinityNorm(CancellationToken cancellation = default) => Measure((engine, a) => a.Norm(engine), cancellation);

    /// <summary>The largest sum of moduli down a column.</summary>
    public double OneNorm(CancellationToken cancellation = default) => Transpose().InfinityNorm(cancellation);

    /// <summary>The square root of the sum of the squared moduli of all entries.</summary>
    public double FrobeniusNorm(CancellationToken cancellation = default) =>
        Measure((engine, a) => EuclideanNorms<T>.Frobenius(engine, a), cancellation);

    /// <summary>The largest singular value, to about three digits or better.</summary>
    public double TwoNormEstimate(CancellationToken cancellation = default) =>
        Measure((engine, a) => EuclideanNorms<T>.Spectral(engine, a), cancellation);

    /// <summary>‖A‖ ‖A⁻¹‖ in the 2-norm, from <see cref="TwoNormEstimate"/>; infinite if A is singular to within rounding.</summary>
    /// <exception cref="ArgumentException">The matrix is not square.</exception>
    /// <exception cref="LimitExceededException">The inverse is past the context's limits.</exception>
    public double ConditionEstimate(CancellationToken cancellation = default)
    {
        using var scratch = Workspace.Open();
        var unit = new FiniteQtMatrix<T>(Normalised(scratch).Unit, 0, Context);
        try
        {
            return unit.Inverse(cancellation).TwoNormEstimate(cancellation) * unit.TwoNormEstimate(cancellation);
        }
        catch (NoUniqueSolutionException)
        {
            return double.PositiveInfinity;
        }
    }

    /// <summary>Every entry (i, i).</summary>
    /// <exception cref="LimitExceededException">They are more than <see cref="Limits.MaxFactorBytes"/>.</exception>
    public T[] Diagonal() => DiagonalFrom(0, Math.Min(Rows, Columns));

    /// <summary>So many entries (i, i), from i = <paramref name="first"/> on.</summary>
    /// <exception cref="ArgumentOutOfRangeException">They do not lie in the matrix.</exception>
    /// <exception cref="LimitExceededException">They are more than <see cref="Limits.MaxFactorBytes"/>.</exception>
    public T[] Diagonal(int count, long first = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        RequireRange(first, count, Math.Min(Rows, Columns));
        return DiagonalFrom(first, count);
    }

    /// <summary>The sum of the entries (i, i).</summary>
    public T Trace()
    {
        T trace = Scalar.Scale(_value.Symbol[0], Math.Min(Rows, Columns));
        foreach (Patch<T> corner in (ReadOnlySpan<Patch<T>>)[_value.TopPatch, _value.BottomPatch])
        {
            (Block<T> u, Block<T> v) = (corner.U.Within(corner.V.Start, corner.V.End).Block, corner.V.Within(corner.U.Start, corner.U.End).Block);
            for (int k = 0; k < u.Columns; k++)
                trace += Vectors<T>.Dot(u.Column(k), v.Column(k));
        }
        return trace;
    }

    /// <summary>The sizes of the parts, and the entries at the two ends.</summary>
    public override string ToString() => Text.Of($"{Shape} quasi-Toeplitz matrix");

    private T[] DiagonalFrom(long first, long count)
    {
        using var scratch = Workspace.Open();
        Span<T> diagonal = FiniteQt<T>.Room(Context.Limits, count, 1, scratch).Vector;
        for (int i = 0; i < diagonal.Length; i++)
            diagonal[i] = _value[first + i, first + i];
        return [.. diagonal];
    }

    private double Measure(Func<Engine, FiniteQt<T>, double> norm, CancellationToken cancellation)
    {
        using var scratch = Workspace.Open();
        (FiniteQt<T> unit, int exponent) = Normalised(scratch);
        double size = Math.ScaleB(norm(new Engine(Context, cancellation), unit), exponent);
        return double.IsFinite(size) ? size : throw new OverflowException("The norm is too large for double precision.");
    }
}
