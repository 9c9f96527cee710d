namespace QTFast.Spans;

/// <summary>
/// An infinite Toeplitz, Hankel or quasi-Toeplitz matrix A, planned for products with blocks in the caller's memory.
/// <see cref="QtOperator"/> makes one. Any number of threads may use it at once, and it needs no disposal.
/// </summary>
/// <remarks>
/// X stands for an infinite block whose further rows are zero, and Y gets as many rows of the product as it has: the product is
/// with the leading Y.Rows × X.Rows section of op(A). It is exact to rounding, relative to ‖A‖ times the norm of each column of
/// X. A call runs on the calling thread, and leaves Y as it was if it throws. Repeating a call with the same shapes allocates
/// nothing.
/// </remarks>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public abstract class QtOperator<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>With every operand within this many powers of two of 1, nothing on the way can overflow or lose digits.</summary>
    private const int Moderate = 300;

    /// <summary>The power of two that was taken out of A.</summary>
    private readonly int _exponent;

    private protected QtOperator(int exponent) => _exponent = exponent;

    /// <summary>
    /// How many rows of op(A) X can be non-zero, for an X of so many rows. If A has a limit row ℓ, the rows of A X after these
    /// are not zero but all equal to ℓᵀ X.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException"><paramref name="rows"/> is negative or above 2³⁰.</exception>
    public int RowsOfProduct(int rows, Transposition transposition = Transposition.None)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows, 1 << 30);
        return CountRows(rows, Transposes(transposition));
    }

    /// <summary>Y = op(A) X.</summary>
    /// <exception cref="ArgumentException">X and Y differ in width or overlap, or an entry is not finite.</exception>
    /// <exception cref="OverflowException">The result is too large for double precision.</exception>
    public void Apply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Transposition transposition = Transposition.None) =>
        Apply(T.One, x, T.Zero, y, transposition);

    /// <summary>Y = α op(A) X + β Y. Y is not read if β is zero.</summary>
    /// <inheritdoc cref="Apply(ReadOnlyMatrixSpan{T}, MatrixSpan{T}, Transposition)"/>
    public void Apply(T alpha, ReadOnlyMatrixSpan<T> x, T beta, MatrixSpan<T> y, Transposition transposition = Transposition.None)
    {
        bool transpose = Transposes(transposition), add = !T.IsZero(beta);
        bool conjugate = Scalar.IsComplex<T>() && transposition == Transposition.ConjugateTranspose;
        RequireFit(x.Rows, y.Rows, transpose);
        SpanArguments.RequireSameWidth<T>(x, y);
        SpanArguments.RequireApart<T>(x, y);
        if (!T.IsFinite(alpha) || !T.IsFinite(beta))
            throw new ArgumentException(Text.Of($"alpha is {alpha} and beta is {beta}, but both must be finite."));
        // This brings alpha to unit size, in place.
        int exponent = SpanArguments.Normalise([alpha], new Span<T>(ref alpha)) + _exponent;
        bool direct = !conjugate && Math.Abs(exponent) <= Moderate && IsModerate(x)
            && (!add || (IsModerate(new([beta], 1, 1)) && IsModerate(y)));
        if (!direct)
        {
            ApplyScaled(alpha, exponent, x, beta, y, transpose, conjugate);
            return;
        }
        if (add)
            Matrices<T>.Scale(beta, y);
        ApplyUnit(Scalar.Scale(alpha, Math.ScaleB(1, exponent)), x, y, add, transpose);
    }

    private protected abstract int CountRows(int rows, bool transpose);

    /// <summary>Blocks of any height fit an infinite matrix.</summary>
    private protected virtual void RequireFit(int xRows, int yRows, bool transpose)
    {
    }

    /// <summary>Y (+)= α S X, for the leading section S of A or Aᵀ without its power of two.</summary>
    private protected abstract void ApplyUnit(T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool add, bool transpose);

    private static bool Transposes(Transposition transposition) => transposition switch
    {
        Transposition.None => false,
        Transposition.Transpose or Transposition.ConjugateTranspose => true,
        _ => throw new ArgumentOutOfRangeException(nameof(transposition)),
    };

    /// <summary>Whether each column is zero or of moderate size, and so finite. It is a product's one extra pass.</summary>
    private static bool IsModerate(ReadOnlyMatrixSpan<T> x)
    {
        for (int j = 0; j < x.Columns; j++)
        {
            double largest = Vectors<T>.LargestPart(x.Column(j));
            if (largest != 0 && Math.ILogB(largest) is < -Moderate or > Moderate)
                return false;
        }
        return true;
    }

    /// <summary>The product by way of a copy of X with columns of unit size. Aᴴ X is the conjugate of Aᵀ X̄.</summary>
    private void ApplyScaled(
        T alpha, int exponent, ReadOnlyMatrixSpan<T> x, T beta, MatrixSpan<T> y, bool transpose, bool conjugate)
    {
        Finiteness.Require(x);
        if (!T.IsZero(beta))
            Finiteness.Require<T>(y);
        using var scratch = Workspace.Open();
        Mat<T> unit = scratch.Matrix<T>(x.Rows, x.Columns), result = scratch.Matrix<T>(y.Rows, y.Columns);
        Span<int> exponents = scratch.Vector<int>(x.Columns);
        for (int j = 0; j < x.Columns; j++)
        {
            exponents[j] = exponent + SpanArguments.Normalise(x.Column(j), unit.Column(j));
            if (conjugate)
                Vectors<T>.Conjugate(unit.Column(j), unit.Column(j));
        }
        ApplyUnit(conjugate ? Scalar.Conjugate(alpha) : alpha, unit, result, add: false, transpose);
        for (int j = 0; j < x.Columns; j++)
        {
            Span<T> column = result.Column(j);
            if (conjugate)
                Vectors<T>.Conjugate(column, column);
            PowerOfTwo.Shift(column, exponents[j]);
            if (!T.IsZero(beta))
                Vectors<T>.AddScaled(beta, y.Column(j), column);
        }
        if (!double.IsFinite(Matrices<T>.LargestPart(result)))
            throw PowerOfTwo.Overflow();
        result.Span.CopyTo(y);
    }
}
