using QTFast.Algebra;
using QTFast.Equations.Shifts;
using QTFast.Kernels.Fourier;
using QTFast.Symbols;

namespace QTFast.Functions;

/// <summary>
/// A function that is an integral of resolvents along the negative real axis: f(λ) = constant + ∫ ρ(t) (λ + t)⁻¹ dt over t &gt;
/// 0. It is evaluated at the matrix A = 2^exponent · Unit.
/// </summary>
internal abstract class CutFunction<T> where T : unmanaged, INumberBase<T>
{
    public abstract string Name { get; }

    /// <summary>The name of the method that uses <see cref="Rule"/>.</summary>
    public abstract string Method { get; }

    /// <summary>ρ(t).</summary>
    public abstract double Density(double t);

    /// <summary>The principal value.</summary>
    public abstract Complex At(Complex z);

    /// <summary>
    /// n nodes whose sum is nearly f, up to a constant, from <paramref name="least"/> to <paramref name="most"/>.
    /// </summary>
    public abstract Node[] Rule(int n, double least, double most);

    /// <summary>f(a), within <paramref name="tolerance"/> of <see cref="Size"/>.</summary>
    public abstract Symbol<T> Symbol(Engine engine, Symbol<T> a, double tolerance, Workspace into);

    /// <summary>What errors in f(A) are relative to, where f(a) is <paramref name="symbol"/>.</summary>
    public abstract double Size(Engine engine, in Qt<T> a, in Symbol<T> symbol);

    /// <summary>f(exp(iθ) A) from X = f(A), if no point of the spectrum is turned across the cut.</summary>
    public abstract Qt<T> Turn(in Qt<T> x, double angle, Workspace into);

    /// <summary>
    /// f(A) from f(Unit), its relative residual, and a bound on the eigenvalues of Unit on the cut that this rules out.
    /// </summary>
    public abstract (QtMatrix<T> X, double Residual, double Defect) Finish(Engine engine, in Scaled<T> a, in Qt<T> x, double aim);
}

/// <summary>√λ, for which ρ(t) = −√t / π. The exponent must be even.</summary>
internal sealed class SquareRoot<T> : CutFunction<T> where T : unmanaged, INumberBase<T>
{
    public override string Name => "square root";

    public override string Method => "zolotarev";

    public override double Density(double t) => -Math.Sqrt(t) / Math.PI;

    public override Complex At(Complex z) => Complex.Sqrt(z);

    /// <summary>
    /// Zolotarev's approximant: the midpoint rule in u, where t = least · sc²(u) and the comodulus is √(least / most).
    /// </summary>
    public override Node[] Rule(int n, double least, double most)
    {
        double comodulus = Math.Sqrt(least / most), step = Math.PI / (2 * Zolotarev.ArithmeticGeometricMean(comodulus)) / n;
        var nodes = new Node[n];
        for (int j = 0; j < n; j++)
        {
            // sc(K − u) = 1 / (comodulus · sc u) keeps away from the pole.
            double s = Sc((Math.Min(j, n - 1 - j) + 0.5) * step, comodulus);
            s = 2 * j < n ? s : 1 / (comodulus * s);
            double t = least * s * s, slope = Math.Sqrt((1 + s * s) * (1 + t / most));
            nodes[j] = new(-t, Density(t) * 2 * least * s * slope * step);
        }
        return nodes;
    }

    public override Symbol<T> Symbol(Engine engine, Symbol<T> a, double tolerance, Workspace into) => Composition<T>.Of(
        engine,
        a,
        static (z, values, slopes) =>
        {
            for (int k = 0; k < z.Length; k++)
                values[k] = Complex.Sqrt(z[k]);
            Pointwise.Reciprocal(values, slopes);
        },
        tolerance,
        0,
        into);

    public override double Size(Engine engine, in Qt<T> a, in Symbol<T> symbol) => symbol.Norm;

    public override Qt<T> Turn(in Qt<T> x, double angle, Workspace into) =>
        x.Scaled(Scalar.From<T>(Complex.FromPolarCoordinates(1, angle / 2)), into);

    public override (QtMatrix<T>, double, double) Finish(Engine engine, in Scaled<T> a, in Qt<T> x, double aim)
    {
        using var scratch = Workspace.Open();
        var root = new PlannedQt<T>(engine, x, scratch);
        double scale = Math.Pow(x.NormEstimate(engine), 2);
        double residual = new Residual<T>(engine)
            .Add(T.One, root, root)
            .Add(-T.One, new PlannedQt<T>(engine, a.Unit, scratch))
            .Relative(scale, engine.Context.Tolerance);
        return (new(x, a.Exponent / 2, engine.Context), residual, residual * scale);
    }

    /// <summary>Jacobi's sn/cn, by Landen's transformation of the comodulus down to where it is sinh.</summary>
    private static double Sc(double u, double comodulus)
    {
        if (comodulus * Math.Cosh(u) < 1e-9)
            return Math.Sinh(u);
        double next = Math.Pow(comodulus / (1 + Math.Sqrt((1 - comodulus) * (1 + comodulus))), 2), s = Sc(u / (1 + next), next);
        return (1 + next) * s / (1 - next * s * s);
    }
}

/// <summary>log λ, for which ρ(t) = −1.</summary>
internal sealed class Logarithm<T> : CutFunction<T> where T : unmanaged, INumberBase<T>
{
    public override string Name => "logarithm";

    public override string Method => "pade";

    public override double Density(double t) => -1;

    public override Complex At(Complex z) => Complex.Log(z);

    /// <summary>Padé's approximant about the geometric mean c: the Gauss rule in x, where t = c x / (1 − x).</summary>
    public override Node[] Rule(int n, double least, double most)
    {
        double centre = Math.Sqrt(least * most);
        return [.. GaussLegendre.Rule(n).Select(
            node => new Node(-centre * node.Point / (1 - node.Point), -centre * node.Weight / Math.Pow(1 - node.Point, 2)))];
    }

    /// <summary>Near the identity, the symbol is sampled as a − 1, so that a small logarithm keeps its digits.</summary>
    public override Symbol<T> Symbol(Engine engine, Symbol<T> a, double tolerance, Workspace into)
    {
        Symbol<T> offset = a.Plus(-T.One, into);
        return offset.Norm < 0.5
            ? Composition<T>.Of(engine, offset, LogOnePlus, tolerance, 0, into)
            : Composition<T>.Of(engine, a, Log, tolerance / Math.Max(1, 4 + Math.Abs(Math.Log(a.Norm))), 0, into);

        static void Log(ReadOnlySpan<Complex> z, Span<Complex> values, Span<Complex> slopes)
        {
            Pointwise.Log(z, values);
            Pointwise.Reciprocal(z, slopes);
        }

        static void LogOnePlus(ReadOnlySpan<Complex> w, Span<Complex> values, Span<Complex> slopes)
        {
            for (int k = 0; k < w.Length; k++)
            {
                double excess = 2 * w[k].Real + Scalar.AbsSquared(w[k]);
                values[k] = new(Math.Atanh(excess / (2 + excess)), Math.Atan2(w[k].Imaginary, 1 + w[k].Real));
            }
            slopes.Fill(1);
        }
    }

    public override double Size(Engine engine, in Qt<T> a, in Symbol<T> symbol) =>
        Math.Clamp((a with { Symbol = symbol }).NormEstimate(engine), 1e-100, 1);

    public override Qt<T> Turn(in Qt<T> x, double angle, Workspace into) => x.Plus(Scalar.From<T>(new Complex(0, angle)), into);

    public override (QtMatrix<T>, double, double) Finish(Engine engine, in Scaled<T> a, in Qt<T> x, double aim)
    {
        using var scratch = Workspace.Open();
        T shift = Scalar.From<T>(a.Exponent * Math.Log(2));
        Qt<T> whole = a.Exponent == 0 ? x : x.Plus(shift, scratch);
        // The check is made at unit size, since A itself may lie at either end of the range of doubles.
        Qt<T> rounded = a.Exponent == 0 ? x : whole.Plus(-shift, scratch);
        double norm = a.Unit.NormEstimate(engine), defect;
        try
        {
            defect = new Exponential<T>(engine, new(rounded, 0), scratch).Distance(new(a.Unit, 0), norm, aim);
        }
        catch (Exception exception) when (exception is OverflowException or NotConvergedException)
        {
            defect = double.PositiveInfinity;
        }
        return (new(whole, 0, engine.Context), defect / norm / Math.Max(1, whole.NormEstimate(engine)), defect);
    }
}
