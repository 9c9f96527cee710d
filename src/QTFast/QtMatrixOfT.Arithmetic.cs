using System.Runtime.CompilerServices;
using QTFast.Algebra;
using QTFast.Factors;

namespace QTFast;

// Sums and products are compressed, with an error in the ∞-norm of at most the tolerance times ‖A‖ + ‖B‖, or ‖A‖ ‖B‖.
public sealed partial class QtMatrix<T>
{
    /// <summary>The share of the tolerance that an operation budgets for; see <see cref="Truncation"/>.</summary>
    private const double Share = 1.0 / 4;

    /// <summary>A + B, within the tolerance times ‖A‖ + ‖B‖.</summary>
    public static QtMatrix<T> operator +(QtMatrix<T> a, QtMatrix<T> b) => Combine(a, 1, b);

    /// <summary>A − B, within the tolerance times ‖A‖ + ‖B‖.</summary>
    public static QtMatrix<T> operator -(QtMatrix<T> a, QtMatrix<T> b) => Combine(a, -1, b);

    /// <summary>−A.</summary>
    public static QtMatrix<T> operator -(QtMatrix<T> a) => -T.One * a;

    /// <summary>A B, within the tolerance times ‖A‖ ‖B‖.</summary>
    /// <exception cref="OverflowException">The product is too large or too small for double precision.</exception>
    public static QtMatrix<T> operator *(QtMatrix<T> a, QtMatrix<T> b) => NotNull(a).Multiply(b);

    /// <summary>α A.</summary>
    /// <exception cref="ArgumentException"><paramref name="alpha"/> is not finite.</exception>
    /// <exception cref="OverflowException">The result is too large or too small for double precision.</exception>
    public static QtMatrix<T> operator *(T alpha, QtMatrix<T> a) => NotNull(a).Scale(alpha, divide: false);

    /// <inheritdoc cref="op_Multiply(T, QtMatrix{T})"/>
    public static QtMatrix<T> operator *(QtMatrix<T> a, T alpha) => alpha * a;

    /// <summary>A / α.</summary>
    /// <exception cref="ArgumentException"><paramref name="alpha"/> is zero or not finite.</exception>
    /// <exception cref="OverflowException">The result is too large or too small for double precision.</exception>
    public static QtMatrix<T> operator /(QtMatrix<T> a, T alpha) => NotNull(a).Scale(alpha, divide: true);

    /// <inheritdoc cref="op_Multiply(QtMatrix{T}, QtMatrix{T})"/>
    public QtMatrix<T> Multiply(QtMatrix<T> b, CancellationToken cancellation = default)
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(QtContext.Shared(Context, NotNull(b).Context), cancellation);
        Scaled<T> left = Normalised(scratch), right = b.Normalised(scratch);
        double budget = Share * engine.Context.Tolerance * left.Unit.NormEstimate(engine) * right.Unit.NormEstimate(engine);

        // Copying a large product would take a fifth of its time, so it stays where it is formed, unless half is trimmed.
        int exponent = left.Exponent + right.Exponent;
        Qt<T> product = QtSum<T>.Product(engine, left.Unit, right.Unit, budget, exponent == 0 ? Workspace.Heap : scratch);
        bool stays = exponent == 0 && Math.Min(product.Correction.U.Occupancy, product.Correction.V.Occupancy) >= 0.5;
        return stays ? new(product, engine.Context) : new(product, exponent, engine.Context);
    }

    /// <summary>Aᵀ.</summary>
    /// <exception cref="InvalidOperationException">The matrix has a limit row.</exception>
    public QtMatrix<T> Transpose() => new(_value.Transposed(Workspace.Heap), Context);

    /// <summary>The entry-wise complex conjugate.</summary>
    public QtMatrix<T> Conjugate() => new(_value.Conjugated(Workspace.Heap), Context);

    /// <summary>Aᴴ.</summary>
    /// <exception cref="InvalidOperationException">The matrix has a limit row.</exception>
    public QtMatrix<T> ConjugateTranspose() => Transpose().Conjugate();

    /// <summary>The entry-wise real part, within the tolerance times ‖A‖.</summary>
    public QtMatrix<double> RealPart()
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(Context);
        (Qt<T> unit, int exponent) = Normalised(scratch);
        return this as QtMatrix<double> ?? new(unit.RealPart(engine, Budget(engine, unit) / 2, scratch), exponent, Context);
    }

    /// <summary>
    /// The matrix with the shortest symbol, lowest rank and smallest support that stay within the tolerance times ‖A‖.
    /// </summary>
    /// <param name="method">How the rank is revealed.</param>
    public QtMatrix<T> Compress(CompressionMethod method = CompressionMethod.Qr)
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(Context);
        (Qt<T> unit, int exponent) = Normalised(scratch);
        double budget = Budget(engine, unit);
        if (method == CompressionMethod.Qr)
            return new(QtSum<T>.Combine(engine, T.One, unit, T.Zero, default, budget, scratch), exponent, Context);
        if (method != CompressionMethod.Svd)
            throw new ArgumentOutOfRangeException(nameof(method));
        Qt<T> far = QtSum<T>.Combine(engine, T.One, unit with { Correction = default }, T.Zero, default, budget, scratch);
        LowRank<T> correction = Orthogonal<T>.Compress(engine, unit.Correction, budget / 2, scratch);
        return new(far with { Correction = correction }, exponent, Context);
    }

    /// <summary>The largest sum of moduli along a row.</summary>
    /// <remarks>It is exact to rounding, and at worst costs as much as forming the correction densely.</remarks>
    /// <exception cref="OverflowException">It is too large for double precision.</exception>
    public double InfinityNorm(CancellationToken cancellation = default)
    {
        using var scratch = Workspace.Open();
        (Qt<T> unit, int exponent) = Normalised(scratch);
        double norm = Math.ScaleB(unit.Norm(new Engine(Context, cancellation)), exponent);
        return double.IsFinite(norm) ? norm : throw new OverflowException("The norm is too large for double precision.");
    }

    /// <summary>The largest sum of moduli down a column.</summary>
    /// <exception cref="InvalidOperationException">The matrix has a limit row.</exception>
    public double OneNorm(CancellationToken cancellation = default) => Transpose().InfinityNorm(cancellation);

    internal static QtMatrix<T> NotNull(QtMatrix<T> a, [CallerArgumentExpression(nameof(a))] string name = "") =>
        a ?? throw new ArgumentNullException(name);

    private static double Budget(Engine engine, in Qt<T> unit) => Share * engine.Context.Tolerance * unit.NormEstimate(engine);

    private static QtMatrix<T> Combine(QtMatrix<T> a, double sign, QtMatrix<T> b)
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(QtContext.Shared(NotNull(a).Context, NotNull(b).Context));
        Scaled<T> left = a.Normalised(scratch), right = b.Normalised(scratch);
        int exponent = Math.Max(left.Exponent, right.Exponent);
        (double alpha, double beta) = (left.WeightAgainst(exponent), right.WeightAgainst(exponent));
        double budget = alpha * Budget(engine, left.Unit) + beta * Budget(engine, right.Unit);
        Qt<T> sum = QtSum<T>.Combine(
            engine, Scalar.From<T>(alpha), left.Unit, Scalar.From<T>(sign * beta), right.Unit, budget, scratch);
        return new(sum, exponent, engine.Context);
    }

    /// <summary>α or 1/α, as a number of moderate size and a power of two.</summary>
    internal static (T Unit, int Exponent) Factor(T alpha, bool divide)
    {
        string operation = divide ? "divided" : "multiplied";
        if (!T.IsFinite(alpha) || (divide && T.IsZero(alpha)))
            throw new ArgumentException(Text.Of($"A matrix cannot be {operation} by {alpha}."), nameof(alpha));
        int size = Scaled<T>.ExponentOf([alpha]);
        Scaled<T>.Shift(new Span<T>(ref alpha), -size);
        return divide ? (T.One / alpha, -size) : (alpha, size);
    }

    private QtMatrix<T> Scale(T alpha, bool divide)
    {
        using var scratch = Workspace.Open();
        (T factor, int size) = Factor(alpha, divide);
        (Qt<T> unit, int exponent) = Normalised(scratch);
        return new(unit.Scaled(factor, scratch), exponent + size, Context);
    }
}
