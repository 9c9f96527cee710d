using QTFast.Algebra;
using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Spectra;

/// <summary>
/// A matrix in the form that the search works on: A = 2^Exponent (Centre I + T(Symbol) + Correction), complex and of moderate
/// size, with nothing on the symbol's diagonal and no limit row. It is immutable, and its memory is on the heap.
/// </summary>
internal sealed class Problem
{
    /// <summary>The relative size of coefficients that rounding may have left where there should be none.</summary>
    private const double Dust = 2e-13;

    private Problem(Qt<Complex> unit, int exponent, bool real, QtContext context)
    {
        (Unit, Exponent, IsReal, Context, Centre) = (unit, exponent, real, context, unit.Symbol[0]);
        // Parts that are lost beside the diagonal go, before their squares can underflow.
        double lost = Scalar.Epsilon * Scalar.Epsilon * Scalar.Abs(Centre);
        LowRank<Complex> correction = unit.HasLimit ? Bordered(new Engine(context), unit) : unit.Correction;
        Correction = correction.NormBound > lost ? correction : default;
        Symbol<Complex> a = unit.Symbol.Plus(-Centre, Workspace.Heap);
        Symbol = a.Norm > lost + Scalar.Epsilon * Correction.NormBound
            ? Cleaned(a, context.Tolerance)
            : Symbol<Complex>.Constant(0, Workspace.Heap);
    }

    /// <summary>A / 2^Exponent, as it was given.</summary>
    public Qt<Complex> Unit { get; }

    public int Exponent { get; }

    public bool IsReal { get; }

    public QtContext Context { get; }

    public Complex Centre { get; }

    public Symbol<Complex> Symbol { get; }

    public LowRank<Complex> Correction { get; }

    /// <summary>A radius round the centre that holds the spectrum.</summary>
    public double Bound => Symbol.Norm + Correction.NormBound;

    public static Problem Of<T>(QtMatrix<T> a) where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(a);
        using var scratch = Workspace.Open();
        Scaled<Qt<T>> scaled = a.Normalised(scratch);
        int exponent = scaled.Exponent == PowerOfTwo.OfZero ? 0 : scaled.Exponent;
        return new(scaled.Unit.ToComplex(Workspace.Heap), exponent, !Scalar.IsComplex<T>(), a.Context);
    }

    /// <summary>A point of the caller's plane in that of <see cref="Symbol"/>.</summary>
    public Complex Inward(Complex z) => Shifted(z, -Exponent) - Centre;

    /// <summary>The reverse of <see cref="Inward"/>.</summary>
    /// <exception cref="OverflowException">The point is too large for a double.</exception>
    public Complex Outward(Complex z) => Shifted(z + Centre, Exponent) is var point && Complex.IsFinite(point)
        ? point
        : throw new OverflowException("The spectrum overflows: a point of it is too large for double precision.");

    private static Complex Shifted(Complex z, int exponent) =>
        new(Math.ScaleB(z.Real, exponent), Math.ScaleB(z.Imaginary, exponent));

    /// <summary>
    /// Without the tails that are below rounding. A symbol that is a function of a power of z but for dust is made one, since the
    /// strands of its curve would be too close to tell which is on which side.
    /// </summary>
    private static Symbol<Complex> Cleaned(Symbol<Complex> a, double tolerance)
    {
        double norm = a.Norm, dust = Math.Min(Dust, tolerance / 4) * norm, stray = 0;
        int period = 0;
        for (int k = -a.Lower; k <= a.Upper; k++)
            period = Scalar.Abs(a[k]) > dust ? (int)BigInteger.GreatestCommonDivisor(period, k) : period;
        for (int k = -a.Lower; k <= a.Upper && period > 1; k++)
            stray += k % period == 0 ? 0 : Scalar.Abs(a[k]);
        for (int k = -a.Lower; k <= a.Upper && period > 1 && stray <= dust; k++)
            a.Coefficients[a.Lower + k] = k % period == 0 ? a[k] : 0;
        return a.Trimmed(new TailBound(Scalar.Epsilon * norm / 4, 0));
    }

    /// <summary>
    /// With a limit row, A acts on the vectors t 1 + y with a decaying y. On (t, y) it is the matrix with the first row (s, ℓᵀ),
    /// the first column (s, w) and then T(a) + U Vᵀ, where A 1 = s 1 + w. That has the same symbol, and this correction.
    /// </summary>
    private static LowRank<Complex> Bordered(Engine engine, in Qt<Complex> a)
    {
        Workspace heap = Workspace.Heap;
        int rank = a.Correction.Rank;
        Mat<Complex> u = heap.Zeros<Complex>(a.RowReach + 1, rank + 2), v = heap.Zeros<Complex>(a.ColumnReach + 1, rank + 2);
        a.Correction.U.Span.CopyTo(u.Slice(1, 0, a.Correction.U.Rows, rank));
        a.Correction.V.Span.CopyTo(v.Slice(1, 0, a.Correction.V.Rows, rank));
        a.RowSumExcess(engine, heap).Vector.CopyTo(u.Column(rank)[1..]);
        a.Limit.Vector.CopyTo(v.Column(rank + 1)[1..]);
        (v[0, rank], u[0, rank + 1], v[0, rank + 1]) = (1, 1, a.FarRowSum);
        for (int i = 1; i <= a.Symbol.Lower; i++)
            u[i, rank] -= a.Symbol[-i];
        for (int j = 0; j <= a.Symbol.Upper; j++)
            v[j, rank + 1] -= a.Symbol[j];
        return new(u, v);
    }
}
