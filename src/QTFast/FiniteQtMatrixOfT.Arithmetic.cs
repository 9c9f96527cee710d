using QTFast.Algebra;
using QTFast.Factors;
using QTFast.Finite;

namespace QTFast;

// Sums and products are compressed, with an error in the ∞-norm of at most the tolerance times ‖A‖ + ‖B‖, or ‖A‖ ‖B‖.
public sealed partial class FiniteQtMatrix<T>
{
    /// <summary>The share of the tolerance that an operation budgets for; see <see cref="Truncation"/>.</summary>
    private const double Share = 1.0 / 4;

    /// <summary>A + B, within the tolerance times ‖A‖ + ‖B‖.</summary>
    /// <exception cref="ArgumentException">The sizes differ.</exception>
    public static FiniteQtMatrix<T> operator +(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b) => Combine(a, 1, b);

    /// <summary>A − B, within the tolerance times ‖A‖ + ‖B‖.</summary>
    /// <exception cref="ArgumentException">The sizes differ.</exception>
    public static FiniteQtMatrix<T> operator -(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b) => Combine(a, -1, b);

    /// <summary>−A.</summary>
    public static FiniteQtMatrix<T> operator -(FiniteQtMatrix<T> a) => -T.One * a;

    /// <summary>A B, within the tolerance times ‖A‖ ‖B‖.</summary>
    /// <exception cref="ArgumentException">A has not as many columns as B has rows.</exception>
    /// <exception cref="LimitExceededException">
    /// The product has a block too far from both corners, or is past another limit.
    /// </exception>
    /// <exception cref="OverflowException">The product is too large or too small for double precision.</exception>
    public static FiniteQtMatrix<T> operator *(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b) => FiniteQtMatrix.NotNull(a).Multiply(b);

    /// <inheritdoc cref="QtMatrix{T}.op_Multiply(T, QtMatrix{T})"/>
    public static FiniteQtMatrix<T> operator *(T alpha, FiniteQtMatrix<T> a) =>
        FiniteQtMatrix.NotNull(a).Scale(alpha, divide: false);

    /// <inheritdoc cref="QtMatrix{T}.op_Multiply(T, QtMatrix{T})"/>
    public static FiniteQtMatrix<T> operator *(FiniteQtMatrix<T> a, T alpha) => alpha * a;

    /// <inheritdoc cref="QtMatrix{T}.op_Division"/>
    public static FiniteQtMatrix<T> operator /(FiniteQtMatrix<T> a, T alpha) =>
        FiniteQtMatrix.NotNull(a).Scale(alpha, divide: true);

    /// <inheritdoc cref="op_Multiply(FiniteQtMatrix{T}, FiniteQtMatrix{T})"/>
    public FiniteQtMatrix<T> Multiply(FiniteQtMatrix<T> b, CancellationToken cancellation = default)
    {
        if (Columns != FiniteQtMatrix.NotNull(b).Rows)
            throw new ArgumentException($"A {Shape} matrix cannot multiply a {b.Shape} one.", nameof(b));
        using var scratch = Workspace.Open();
        var engine = new Engine(QtContext.Shared(Context, b.Context), cancellation);
        ((FiniteQt<T> left, int ofA), (FiniteQt<T> right, int ofB)) = (Normalised(scratch), b.Normalised(scratch));
        double budget = Budget(engine, left) * right.NormEstimate(engine);
        return new(FiniteSum<T>.Product(engine, left, right, budget, scratch), ofA + ofB, engine.Context);
    }

    /// <summary>A x, to rounding.</summary>
    /// <exception cref="ArgumentException">x has not an entry for each column, or one is not finite.</exception>
    /// <exception cref="LimitExceededException">The product is larger than <see cref="Limits.MaxFactorBytes"/>.</exception>
    /// <exception cref="OverflowException">The product is too large for double precision.</exception>
    public T[] Multiply(ReadOnlySpan<T> x)
    {
        using var scratch = Workspace.Open();
        Mat<T> y = FiniteQt<T>.Room(Context.Limits, Rows, 1, scratch);
        Multiply(new(x, x.Length, 1), y);
        return [.. y.Vector];
    }

    /// <summary>Y = A X for a block of vectors, to rounding. X and Y must not overlap.</summary>
    /// <exception cref="ArgumentException">
    /// The blocks do not fit the matrix or overlap, or an entry of X is not finite.
    /// </exception>
    /// <exception cref="OverflowException">The product is too large for double precision.</exception>
    public void Multiply(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y)
    {
        if (x.Rows != Columns || y.Rows != Rows || x.Columns != y.Columns)
            throw new ArgumentException(
                Text.Of($"A {Shape} matrix cannot take a {x.Rows}×{x.Columns} block to a {y.Rows}×{y.Columns} one."));
        if (y.Data.Overlaps(x.Data))
            throw new ArgumentException("A product cannot overwrite its operand.", nameof(y));
        Finiteness.Require(x);
        using var scratch = Workspace.Open();
        (FiniteQt<T> unit, int exponent) = Normalised(scratch);
        unit.Times(new Engine(Context), x, y);
        for (int j = 0; j < y.Columns; j++)
        {
            Scaled<T>.Shift(y.Column(j), exponent);
            Scaled<T>.ExponentOf(y.Column(j));
        }
    }

    /// <summary>Aᵀ.</summary>
    public FiniteQtMatrix<T> Transpose() => new(_value.Transposed(Workspace.Heap), Context);

    /// <inheritdoc cref="QtMatrix{T}.Conjugate"/>
    public FiniteQtMatrix<T> Conjugate() => new(_value.Map(part => part.Conjugated(Workspace.Heap)), Context);

    /// <summary>Aᴴ.</summary>
    public FiniteQtMatrix<T> ConjugateTranspose() => Transpose().Conjugate();

    /// <inheritdoc cref="QtMatrix{T}.RealPart"/>
    public FiniteQtMatrix<double> RealPart()
    {
        if (this is FiniteQtMatrix<double> real)
            return real;
        using var scratch = Workspace.Open();
        var engine = new Engine(Context);
        (FiniteQt<T> unit, int exponent) = Normalised(scratch);
        double budget = Budget(engine, unit);
        return new(unit.Inwards(part => part.RealPart(engine, budget / 2, scratch), scratch), exponent, Context);
    }

    /// <inheritdoc cref="QtMatrix{T}.Compress"/>
    /// <remarks>Corners that overlap are merged into the top one.</remarks>
    public FiniteQtMatrix<T> Compress(CompressionMethod method = CompressionMethod.Qr)
    {
        if (method is not (CompressionMethod.Qr or CompressionMethod.Svd))
            throw new ArgumentOutOfRangeException(nameof(method));
        using var scratch = Workspace.Open();
        var engine = new Engine(Context);
        (FiniteQt<T> unit, int exponent) = Normalised(scratch);
        double budget = Budget(engine, unit);
        unit = FiniteSum<T>.Combine(engine, T.One, unit, T.Zero, default, budget, scratch);
        if (method == CompressionMethod.Svd)
            unit = unit.Inwards(
                part => part with { Correction = Orthogonal<T>.Compress(engine, part.Correction, budget / 2, scratch) }, scratch);
        return new(unit, exponent, Context);
    }

    private static double Budget(Engine engine, in FiniteQt<T> unit) =>
        Share * engine.Context.Tolerance * unit.NormEstimate(engine);

    private static FiniteQtMatrix<T> Combine(FiniteQtMatrix<T> a, double sign, FiniteQtMatrix<T> b)
    {
        if ((FiniteQtMatrix.NotNull(a).Rows, a.Columns) != (FiniteQtMatrix.NotNull(b).Rows, b.Columns))
            throw new ArgumentException($"A {a.Shape} matrix and a {b.Shape} one have no sum.", nameof(b));
        using var scratch = Workspace.Open();
        var engine = new Engine(QtContext.Shared(a.Context, b.Context));
        ((FiniteQt<T> left, int ofA), (FiniteQt<T> right, int ofB)) = (a.Normalised(scratch), b.Normalised(scratch));
        int exponent = Math.Max(ofA, ofB);
        (double alpha, double beta) = (Scaled<T>.Weight(ofA - exponent), Scaled<T>.Weight(ofB - exponent));
        double budget = alpha * Budget(engine, left) + beta * Budget(engine, right);
        FiniteQt<T> sum =
            FiniteSum<T>.Combine(engine, Scalar.From<T>(alpha), left, Scalar.From<T>(sign * beta), right, budget, scratch);
        return new(sum, exponent, engine.Context);
    }

    private FiniteQtMatrix<T> Scale(T alpha, bool divide)
    {
        using var scratch = Workspace.Open();
        (T factor, int size) = QtMatrix<T>.Factor(alpha, divide);
        (FiniteQt<T> unit, int exponent) = Normalised(scratch);
        return new(unit.Scaled(factor, scratch), exponent + size, Context);
    }
}
