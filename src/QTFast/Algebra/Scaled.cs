using QTFast.Factors;

namespace QTFast.Algebra;

/// <summary>
/// A matrix as 2^Exponent times one of moderate size, in which squares and products can neither overflow nor underflow. Scaling
/// by a power of two is exact, so it changes no result.
/// </summary>
internal readonly record struct Scaled<T>(Qt<T> Unit, int Exponent) where T : unmanaged, INumberBase<T>
{
    /// <summary>Matrices within this many powers of two of 1 are used as they are.</summary>
    private const int Moderate = 24;

    /// <summary>The exponent of a zero matrix: below any other, yet safe to add.</summary>
    public const int ZeroExponent = -100_000;

    /// <summary>The exponent of the smallest result whose entries keep their digits.</summary>
    public const int LeastExponent = -1010;

    /// <summary>The exponent that <see cref="Of"/> takes out of a matrix; null if it is moderate as it is.</summary>
    /// <exception cref="OverflowException">An entry is not finite.</exception>
    public static int? Survey(in Qt<T> a)
    {
        int exponent = Math.Max(ExponentOf(a.Symbol.Coefficients), ExponentOf(a.Limit.Vector));
        bool balanced = true;
        for (int k = 0; k < a.Correction.Rank; k++)
        {
            (int u, int v) = (ExponentOf(a.Correction.U.Column(k)), ExponentOf(a.Correction.V.Column(k)));
            exponent = Math.Max(exponent, u + v);
            balanced &= Math.Abs(u) <= 4 * Moderate && v <= 5 * Moderate;
        }
        if (exponent > 1023)
            throw Overflow();
        if (exponent < ZeroExponent / 2)
            return ZeroExponent;
        return balanced && Math.Abs(exponent) <= Moderate ? null : exponent;
    }

    /// <summary>
    /// Takes the exponent that <see cref="Survey"/> found out of a matrix, and brings U's columns to unit size.
    /// </summary>
    public static Scaled<T> Of(in Qt<T> a, int? survey, Workspace into)
    {
        if (survey is not int exponent)
            return new(a, 0);
        if (exponent == ZeroExponent)
            return new(default, exponent);
        Qt<T> unit = a.Copy(into);
        Shift(unit.Symbol.Coefficients, -exponent);
        Shift(unit.Limit.Vector, -exponent);
        for (int k = 0; k < unit.Correction.Rank; k++)
        {
            int size = ExponentOf(unit.Correction.U.Column(k));
            Shift(unit.Correction.U.Column(k), size == ZeroExponent ? 0 : -size);
            Shift(unit.Correction.V.Column(k), size - exponent);
        }
        return new(unit, exponent);
    }

    /// <summary>
    /// 2^(Exponent − reference), kept from vanishing: a weight this small changes nothing, but can still be divided by.
    /// </summary>
    public double WeightAgainst(int reference) => Weight(Exponent - reference);

    public static double Weight(int exponent) => Math.ScaleB(1, Math.Max(exponent, -160));

    /// <summary>A copy at its true size, on the heap.</summary>
    /// <exception cref="OverflowException">That is too large or too small for doubles to hold.</exception>
    public Qt<T> Restore(Engine engine)
    {
        (Mat<T> u, Mat<T> v) = (Unit.Correction.U, Unit.Correction.V);
        LowRank<T> copy = new(Workspace.Heap.Matrix<T>(u.Rows, u.Columns), Workspace.Heap.Matrix<T>(v.Rows, v.Columns));
        double work = 0.3 * (u.Rows + v.Rows) * u.Columns;
        engine.Twice(work, static (_, pair) => Copied(pair.From, pair.To), (From: u, To: copy.U), (From: v, To: copy.V));
        Qt<T> a = (Unit with { Correction = default }).Copy(Workspace.Heap) with { Correction = copy };
        if (Exponent == 0)
            return a;
        int size = Survey(a) ?? ExponentOf([Scalar.From<T>(a.Symbol.Norm + a.Correction.NormBound + a.Limit.FrobeniusNorm())]);
        if (Vanishes(size, Exponent))
            return default;
        Shift(a.Symbol.Coefficients, Exponent);
        Shift(a.Limit.Vector, Exponent);
        for (int k = 0; k < a.Correction.Rank; k++)
            Shift(a.Correction.V.Column(k), Exponent);
        return a;

        static Mat<T> Copied(Mat<T> from, Mat<T> to)
        {
            from.Span.CopyTo(to);
            return to;
        }
    }

    /// <summary>
    /// Whether a result of about 2^<paramref name="size"/>, times 2^<paramref name="exponent"/>, is exactly zero.
    /// </summary>
    /// <exception cref="OverflowException">It is not, but is too small for doubles to hold.</exception>
    public static bool Vanishes(int size, int exponent)
    {
        if (size == ZeroExponent || exponent < ZeroExponent / 2)
            return true;
        return exponent != 0 && size + exponent < LeastExponent ? throw Underflow() : false;
    }

    /// <summary>Multiplies by a power of two that may itself be out of range.</summary>
    public static void Shift(Span<T> x, int exponent)
    {
        for (int rest = Math.Clamp(exponent, -3000, 3000), step; rest != 0; rest -= step)
        {
            step = Math.Clamp(rest, -1000, 1000);
            Vectors<T>.Scale(Scalar.From<T>(Math.ScaleB(1, step)), x, x);
        }
    }

    /// <summary>The power of two of the largest real or imaginary part.</summary>
    /// <exception cref="OverflowException">An entry is not finite.</exception>
    public static int ExponentOf(ReadOnlySpan<T> x)
    {
        double largest = Vectors<T>.LargestPart(x);
        if (!double.IsFinite(largest))
            throw Overflow();
        return largest == 0 ? ZeroExponent : Math.ILogB(largest);
    }

    public static OverflowException Overflow() => new("The result overflows: an entry is too large for double precision.");

    public static OverflowException Underflow() =>
        new("The result underflows: its entries are too small for double precision to hold their digits.");
}
