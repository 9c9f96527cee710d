using QTFast.Finite;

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

    /// <inheritdoc cref="QtMatrix{T}.InfinityNormCondition"/>
    /// <exception cref="ArgumentException">The matrix is not square.</exception>
    public double InfinityNormCondition(CancellationToken cancellation = default) =>
        Condition(a => a.InfinityNorm(cancellation), cancellation);

    /// <summary>‖A‖ ‖A⁻¹‖ in the 2-norm, from <see cref="TwoNormEstimate"/> of both; infinite if A is not invertible.</summary>
    /// <inheritdoc cref="InfinityNormCondition" path="/exception"/>
    public double TwoNormConditionEstimate(CancellationToken cancellation = default) =>
        Condition(a => a.TwoNormEstimate(cancellation), cancellation);

    /// <summary>The whole of the main diagonal.</summary>
    /// <exception cref="LimitExceededException">It is larger than <see cref="Limits.MaxFactorBytes"/>.</exception>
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
            (Mat<T> u, Mat<T> v) =
                (corner.U.Within(corner.V.Start, corner.V.End).Entries, corner.V.Within(corner.U.Start, corner.U.End).Entries);
            for (int k = 0; k < u.Columns; k++)
                trace += Vectors<T>.Dot(u.Column(k), v.Column(k));
        }
        return trace;
    }

    /// <summary>A lower bound on the ∞-norm, which is usually the norm itself.</summary>
    internal double NormEstimate(CancellationToken cancellation) => Measure((engine, a) => a.NormEstimate(engine), cancellation);

    private T[] DiagonalFrom(long first, long count)
    {
        using var scratch = Workspace.Open();
        Span<T> diagonal = FiniteQt<T>.Room(Context.Limits, count, 1, scratch).Vector;
        for (int k = 0; k < diagonal.Length; k++)
            diagonal[k] = _value[first + k, first + k];
        return [.. diagonal];
    }

    private double Condition(Func<FiniteQtMatrix<T>, double> norm, CancellationToken cancellation)
    {
        using var scratch = Workspace.Open();
        var unit = new FiniteQtMatrix<T>(Normalised(scratch).Unit, 0, Context);
        try
        {
            return norm(unit.Inverse(cancellation)) * norm(unit);
        }
        catch (NoUniqueSolutionException)
        {
            return double.PositiveInfinity;
        }
    }

    private double Measure(Func<Engine, FiniteQt<T>, double> norm, CancellationToken cancellation)
    {
        using var scratch = Workspace.Open();
        (FiniteQt<T> unit, int exponent) = Normalised(scratch);
        double size = Math.ScaleB(norm(new Engine(Context, cancellation), unit), exponent);
        return double.IsFinite(size) ? size : throw new OverflowException("The norm is too large for double precision.");
    }
}
