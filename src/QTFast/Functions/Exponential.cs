using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Kernels.Fourier;
using QTFast.Symbols;

namespace QTFast.Functions;

/// <summary>
/// exp A = exp(a₀) exp(B) with B = A − a₀, by a Taylor polynomial of B/2ˢ and s squarings. Only the correction is squared: each
/// stage takes its symbol from the circle, so the symbol's errors do not double.
/// </summary>
internal sealed class Exponential<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// The largest norm for which Taylor's series is summed. Its terms can cancel by a factor of e to this power.
    /// </summary>
    private const double Radius = 3;

    /// <summary>
    /// The norm from which errors are counted relative to it, as the condition number of exp A is at least ‖A‖.
    /// </summary>
    private const double WellConditioned = 16;

    /// <summary>A power of two that is far outside the range of doubles, yet safe to multiply by 3.</summary>
    private const int OutOfRange = 8000;

    private const double LargestLogarithm = 709.782712893384, Ln2 = 0.6931471805599453;

    private readonly Engine _engine;
    private readonly Qt<T> _b, _lifted;
    private readonly Complex _shift;
    private readonly double _norm, _liftedNorm;

    /// <summary>Takes A at its true size. It lasts as long as <paramref name="owner"/>.</summary>
    /// <exception cref="OverflowException">The symbol alone shows that the result is out of range.</exception>
    public Exponential(Engine engine, in Scaled<T> a, Workspace owner)
    {
        Qt<T> b = a.Unit.Plus(-a.Unit.Symbol[0], owner);
        (_engine, _shift) = (engine, Scalar.ToComplex(a.Unit.Symbol[0]) * Math.ScaleB(1, a.Exponent));
        _norm = Math.ScaleB(b.NormEstimate(engine), a.Exponent);
        if (_shift.Real + _norm > LargestLogarithm && _shift.Real + Math.ScaleB(Peak(b.Symbol), a.Exponent) > LargestLogarithm)
            throw new OverflowException("The exponential overflows: the real part of the symbol exceeds 709.78.");
        if (_shift.Real + 2 * _norm < -LargestLogarithm)
            throw new OverflowException("The exponential underflows: its entries are too small for double precision.");
        if (_norm * Scalar.Epsilon > 1e-4)
            throw new NotConvergedException(Text.Of($"The exponential is too ill-conditioned, at a norm of {_norm:0.0e0}."));

        _b = _norm < 1e-100 ? default : b.Scaled(Scalar.From<T>(Math.ScaleB(1, a.Exponent)), owner);
        _lifted = _b.HasLimit ? _b.Lift(engine, owner) : _b;
        _liftedNorm = _b.HasLimit ? _lifted.NormEstimate(engine) : _norm;
    }

    /// <summary>Whether the series alone will do.</summary>
    private bool IsSmall => _liftedNorm <= Radius;

    public Solution<T> Solve(IterationLog log)
    {
        log.Method = IsSmall ? "taylor" : "scaling-and-squaring";
        double condition = Math.Max(1, (_norm + _shift.Magnitude) / WellConditioned), tolerance = _engine.Context.Tolerance;
        (QtMatrix<T> best, double error) = Tightening.Best<T>(log, Math.Max(tolerance, 8 * Scalar.Epsilon * _norm), aim =>
        {
            using var scratch = Workspace.Open();
            Scaled<T> x = Compute(1, Math.Min(aim, tolerance), log, scratch);
            var result = new QtMatrix<T>(x.Unit, x.Exponent, _engine.Context);
            double size = x.Unit.NormEstimate(_engine);
            return (result, Distance(x, size, aim) / size);
        });
        return log.Conclude(best, error / condition);
    }

    /// <summary>
    /// An estimate of ‖exp A − Y‖, in the units of Y, whose norm is <paramref name="size"/>. It shares no rounding or truncation
    /// error with <see cref="Compute"/>: it sums the series for a few rows, or if that would take long, cubes exp(A/3).
    /// </summary>
    public double Distance(in Scaled<T> y, double size, double aim)
    {
        const int MostSteps = 8;
        using var scratch = Workspace.Open();
        if (_norm > MostSteps * Radius)
        {
            Scaled<T> third = Compute(1.0 / 3, aim / 12, null, scratch);
            var root = new PlannedQt<T>(_engine, third.Unit, scratch);
            return new Residual<T>(_engine)
                .Add(Scalar.From<T>(Math.ScaleB(1, 3 * third.Exponent - y.Exponent)), root, root, root)
                .Add(-T.One, new PlannedQt<T>(_engine, y.Unit, scratch))
                .Norm(4 * aim * size);
        }

        int steps = Math.Max(1, (int)Math.Ceiling(_norm / Radius));
        var part = new PlannedQt<T>(_engine, _b.Scaled(Scalar.From<T>(1.0 / steps), scratch), scratch);
        Mat<T> probes = RowProbes<T>.For(y.Unit, _b, scratch), rows = probes;
        double budget = aim / 16 / steps;
        Span<T> series = Taylor(_norm / steps, budget, scratch);
        for (int step = 0; step < steps; step++)
        {
            double reach = budget * Math.Min(rows.Measure(0).Sum, 1);
            rows = RowProbes<T>.Polynomial(_engine, part, _norm / steps, series, rows, reach, scratch);
        }
        return RowProbes<T>.Distance(_engine, y.Unit, probes, rows.Scaled(Factor(1, y.Exponent), scratch));
    }

    /// <summary>
    /// The coefficients of a Taylor polynomial that is within <paramref name="budget"/> of exp up to this norm.
    /// </summary>
    private static Span<T> Taylor(double norm, double budget, Workspace into)
    {
        int length = 2;
        for (double next = norm * norm / 2; next > budget / 2; next *= norm / (length + 1))
            length++;
        Span<T> c = into.Vector<T>(length + 1);
        c[0] = T.One;
        for (int k = 1; k < c.Length; k++)
            c[k] = Scalar.From<T>(Scalar.Real(c[k - 1]) / k);
        return c;
    }

    /// <summary>exp(time · A), to about the relative error <paramref name="aim"/>.</summary>
    private Scaled<T> Compute(double time, double aim, IterationLog? log, Workspace into)
    {
        using var memory = new DoubleBuffer();
        int squarings = time * _liftedNorm <= Radius ? 0 : Math.ILogB(time * _liftedNorm / Radius) + 1;
        aim /= _b.HasLimit ? 2 : 1;
        double tau = Math.ScaleB(time, -squarings), norm = tau * _liftedNorm;
        double Allowed(int left) => Math.Max(Math.ScaleB(aim, -left) / (squarings == 0 ? 1 : 4), Scalar.Epsilon / 4);

        // The mean of b is zero, so exp(τ b) is at least 1 somewhere, and an absolute error is a relative one.
        Workspace first = memory.Current;
        Span<T> series = Taylor(norm, Allowed(squarings) / 4, first);
        Qt<T> x = _lifted.Scaled(Scalar.From<T>(tau), first);
        x = Horner<T>.Evaluate(_engine, x, norm, series, Allowed(squarings), first);
        int exponent = (int)Math.Round(tau * _shift.Real / Ln2);
        x = x.Scaled(Factor(tau, exponent, turns: squarings == 0), first);

        for (int left = squarings - 1; left >= 0; left--)
        {
            log?.Step(Allowed(left));
            (x, exponent) = Square(new(x, exponent), tau *= 2, Allowed(left), memory.Next());
            if (Math.Abs(exponent) > OutOfRange)
                throw new OverflowException($"The exponential {(exponent > 0 ? "overflows" : "underflows")} double precision.");
        }
        if (squarings > 0 && _shift.Imaginary != 0)
            x = x.Scaled(Scalar.From<T>(Complex.FromPolarCoordinates(1, time * _shift.Imaginary)), memory.Current);
        return new((_b.HasLimit ? x.Lower(_engine, aim / 8 * x.NormEstimate(_engine), memory.Current) : x).Copy(into), exponent);
    }

    /// <summary>exp(τ (B + Re a₀)), from the same for τ/2.</summary>
    private Scaled<T> Square(in Scaled<T> half, double tau, double tolerance, Workspace into)
    {
        double norm = half.Unit.NormEstimate(_engine);
        int size = 2 * Math.ILogB(norm), exponent = 2 * half.Exponent + size;
        norm = Math.ScaleB(norm * norm, -size);
        T constant = Scalar.From<T>(tau * _shift.Real - exponent * Ln2);
        Symbol<T> argument = _b.Symbol.Scaled(Scalar.From<T>(tau), into).Plus(constant, into);
        Symbol<T> symbol = Composition<T>.Of(_engine, argument, Exp, tolerance / 4, norm / 64, into, half.Unit.Symbol.Degree);
        using var sum = new QtSum<T>(_engine, tolerance * Math.Max(symbol.Norm, norm / 64), correctionOnly: true);
        Qt<T> square = sum.AddProduct(Scalar.From<T>(Math.ScaleB(1, -size)), half.Unit, half.Unit).Finish(into);
        return new(square with { Symbol = symbol }, exponent);

        static void Exp(ReadOnlySpan<Complex> a, Span<Complex> values, Span<Complex> slopes)
        {
            Pointwise.Exp(a, values);
            values.CopyTo(slopes);
        }
    }

    /// <summary>exp(τ a₀) / 2^exponent, with or without its phase.</summary>
    private T Factor(double tau, int exponent, bool turns = true)
    {
        double power = tau * _shift.Real;
        double modulus = Math.Abs(power) < 700 ? Math.ScaleB(Math.Exp(power), -exponent) : Math.Exp(power - exponent * Ln2);
        return Scalar.From<T>(Complex.FromPolarCoordinates(modulus, turns ? tau * _shift.Imaginary : 0));
    }

    /// <summary>The largest real part of b on a grid, less its rounding error.</summary>
    private double Peak(in Symbol<T> b)
    {
        using var scratch = Workspace.Open();
        double peak = 0;
        foreach (Complex value in CircleGrid<T>.AtLeast(_engine, 4L * b.Length).Sample(b, scratch).Vector)
            peak = Math.Max(peak, value.Real - 8 * Scalar.Epsilon * b.Norm);
        return peak;
    }
}
