using QTFast.Algebra;
using QTFast.Equations;

namespace QTFast.Functions;

/// <summary>Polynomials and integer powers of a matrix, each measured against another way to compute it.</summary>
internal static class Polynomials<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>Σ c[k] Aᵏ, with an error relative to Σ |c[k]| ‖A‖ᵏ.</summary>
    public static Solution<T> Evaluate(Engine engine, QtMatrix<T> matrix, ReadOnlySpan<T> coefficients, IterationLog log)
    {
        using var owner = Workspace.Open();
        log.Method = "horner";
        (Qt<T> a, int scale) = matrix.Normalised(owner);
        double norm = a.NormEstimate(engine);
        Mat<T> c = owner.Copy(coefficients).Top(norm == 0 ? 1 : coefficients.LastIndexOfAnyExcept(T.Zero) + 1);
        if (!c.Vector.ContainsAnyExcept(T.Zero))
            return log.Conclude(QtMatrix.Zero<T>(engine.Context), 0);
        int exponent = Rescale(c.Vector, norm, scale);
        a = norm == 0 ? default : a.Scaled(Scalar.From<T>(1 / norm), owner);
        Qt<T> lifted = a.HasLimit ? a.Lift(engine, owner) : a;

        // The aim is relative to the result, as far as its symbol shows its size.
        double bound = c.Measure(0).Sum, size = Math.Max(SizeOnCircle(a, c.Vector), 1e-100 * bound);
        (QtMatrix<T> best, double residual) = Tightening.Best<T>(log, engine.Context.Tolerance, aim =>
        {
            using var scratch = Workspace.Open();
            double budget = aim * size / (a.HasLimit ? 4 : 1);
            Qt<T> x = Horner<T>.Evaluate(engine, lifted, 1, c.Vector, budget, scratch);
            x = a.HasLimit ? x.Lower(engine, budget, scratch) : x;
            Mat<T> probes = RowProbes<T>.For(x, a, scratch);
            Mat<T> rows = RowProbes<T>.Polynomial(engine, new(engine, a, scratch), 1, c.Vector, probes, budget / 8, scratch);
            return (new(x, exponent, engine.Context), RowProbes<T>.Distance(engine, x, probes, rows) / bound);
        });
        return log.Conclude(best, residual);
    }

    /// <summary>Aⁿ by repeated squaring, measured against Z³ Aᵐ, where Z is the power ⌊n/3⌋ and m is what is left of n.</summary>
    public static Solution<T> Power(Engine engine, QtMatrix<T> a, long n, IterationLog log, CancellationToken cancellation)
    {
        log.Method = "squaring";
        (double tolerance, long count) = (engine.Context.Tolerance, Math.Abs(n));
        (QtMatrix<T> best, double residual) = Tightening.Best<T>(log, tolerance, aim =>
        {
            QtContext fine = engine.Context with { Tolerance = Math.Max(aim / Math.Max(count, 1), Scalar.Epsilon) };
            (QtMatrix<T> b, double inverted) = n < 0 ? Invert(a.WithContext(fine), cancellation) : (a.WithContext(fine), 0);
            QtMatrix<T> x = Raise(b, count, log, cancellation);
            double error = count < 2 ? 0 : Misfit(engine, x, Raise(b, count / 3, null, cancellation), b, (int)(count % 3));
            return (x.WithContext(engine.Context), Math.Max(inverted, error / Math.Max(1, count / 16.0)));
        });
        return log.Conclude(best, residual);
    }

    /// <summary>Turns c into the coefficients for A/‖A‖, over the power of two that is returned.</summary>
    private static int Rescale(Span<T> c, double norm, int scale)
    {
        var exponents = new long[c.Length];
        (double mantissa, long power) = (1, 0);
        for (int k = 0; k < c.Length; k++)
        {
            int own = Scaled<T>.ExponentOf(c.Slice(k, 1));
            Scaled<T>.Shift(c.Slice(k, 1), T.IsZero(c[k]) ? 0 : -own);
            (c[k], exponents[k]) = (Scalar.Scale(c[k], mantissa), T.IsZero(c[k]) ? long.MinValue / 2 : own + power);
            int carry = norm == 0 ? 0 : Math.ILogB(mantissa * norm);
            (mantissa, power) = (Math.ScaleB(mantissa * norm, -carry), power + carry + scale);
        }
        long largest = exponents.Max();
        for (int k = 0; k < c.Length; k++)
            Scaled<T>.Shift(c.Slice(k, 1), (int)Math.Max(exponents[k] - largest, -2000));
        return (int)Math.Clamp(largest, -4000, 4000);
    }

    private static double SizeOnCircle(in Qt<T> a, ReadOnlySpan<T> c)
    {
        double size = 0;
        for (int k = 0; k < 6; k++)
        {
            Complex value = 0, z = a.Symbol.At(Complex.FromPolarCoordinates(1, k * Math.Tau / 6));
            for (int j = c.Length - 1; j >= 0; j--)
                value = value * z + Scalar.ToComplex(c[j]);
            size = Math.Max(size, value.Magnitude);
        }
        return size;
    }

    /// <summary>The best inverse that rounding allows, and its residual.</summary>
    private static (QtMatrix<T>, double) Invert(QtMatrix<T> a, CancellationToken cancellation)
    {
        Solution<T> inverse;
        try
        {
            inverse = Linear.Inverse(a, cancellation);
        }
        catch (NotConvergedException<T> exception)
        {
            inverse = exception.Best;
        }
        return (inverse.X, inverse.Residual);
    }

    private static QtMatrix<T> Raise(QtMatrix<T> a, long n, IterationLog? log, CancellationToken cancellation)
    {
        if (n == 0)
            return QtMatrix.Identity<T>(a.Context);
        if (n * Math.Log2(Math.Max(a.SymbolAt(1).Magnitude, a.SymbolAt(-1).Magnitude)) > 1100)
            throw new OverflowException("The power overflows: its symbol is too large for double precision.");
        QtMatrix<T> x = a;
        for (int bit = BitOperations.Log2((ulong)n) - 1; bit >= 0; bit--)
        {
            log?.Step(a.Context.Tolerance * (n >> bit));
            x = x.Multiply(x, cancellation);
            x = (n >> bit & 1) == 0 ? x : x.Multiply(a, cancellation);
        }
        return x;
    }

    /// <summary>‖Z³ Aᵐ − X‖ over ‖Z‖³ ‖A‖ᵐ + ‖X‖.</summary>
    private static double Misfit(Engine engine, QtMatrix<T> result, QtMatrix<T> third, QtMatrix<T> matrix, int m)
    {
        using var scratch = Workspace.Open();
        Scaled<T> x = result.Normalised(scratch), z = third.Normalised(scratch), a = matrix.Normalised(scratch);
        int exponent = 3 * z.Exponent + m * a.Exponent, top = Math.Max(exponent, x.Exponent);
        (double weight, double own) = (Scaled<T>.Weight(exponent - top), x.WeightAgainst(top));
        PlannedQt<T> root = new(engine, z.Unit, scratch), rest = new(engine, a.Unit, scratch);
        double scale = weight * Math.Pow(z.Unit.NormEstimate(engine), 3) * Math.Pow(a.Unit.NormEstimate(engine), m);
        return new Residual<T>(engine)
            .Add(Scalar.From<T>(weight), [root, root, root, .. Enumerable.Repeat(rest, m)])
            .Add(Scalar.From<T>(-own), new PlannedQt<T>(engine, x.Unit, scratch))
            .Relative(scale + own * x.Unit.NormEstimate(engine), engine.Context.Tolerance);
    }
}
