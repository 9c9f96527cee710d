using CsCheck;
using QTFast.Kernels;
using QTFast.Tests.Finite;

namespace QTFast.Tests.Properties;

internal enum FunctionKind
{
    Exp,
    Sqrt,
    Log,
    Polynomial,
    Apply,
    Power,
}

internal enum StructureKind
{
    /// <summary>The second difference, with a drift, a shift and a complex factor. Its modes are sines.</summary>
    Tridiagonal,

    /// <summary>The second difference with reflecting ends. Its modes are cosines, and it is semidefinite.</summary>
    Reflecting,
    Circulant,
    Triangular,

    /// <summary>Any band and corners, of a norm for which Taylor's series serves.</summary>
    General,

    /// <summary>Rates of flow, which carry nearly everything out of the matrix.</summary>
    Drift,
}

/// <summary>A function of a finite matrix of a kind that users bring, and its action on a vector by plain loops.</summary>
internal sealed record RandomFunction(FunctionKind Function, StructureKind Structure, int Order, int Seed)
{
    public const int Exponent = 13;

    /// <summary>Contour integrals take too long past this order.</summary>
    private const int LargestApply = 97;

    /// <summary>Orders on both sides of where the method or the storage changes, or products go by blocks.</summary>
    private static readonly int[] s_orders = [1, 2, 3, 8, 33, 63, 64, 65, 66, 95, 96, 97, 130, 200, 256, 257, 258, 330];

    public static double[] Coefficients => [0.5, -1, 0.25, 2, 0, -0.75, 1, 0.125];

    public static Gen<RandomFunction> Any { get; } = Gen.Select(
        Seeded.OneOf([FunctionKind.Exp, FunctionKind.Exp, FunctionKind.Sqrt, .. Enum.GetValues<FunctionKind>()]),
        Gen.Enum<StructureKind>(),
        Seeded.OneOf(s_orders),
        Gen.Int[0, 1_000_000],
        (function, structure, order, seed) => new RandomFunction(
            function, structure, function == FunctionKind.Apply ? Math.Min(order, LargestApply) : order, seed));

    private bool HasCut => Function is FunctionKind.Sqrt or FunctionKind.Log;

    /// <summary>A, f(A) p, and the condition number that limits any method.</summary>
    public (FiniteQtMatrix<T> A, Complex[] Exact, double Condition) Problem<T>(Complex[] p) where T : unmanaged, INumberBase<T>
    {
        var random = new Random(Seed);
        return Structure switch
        {
            StructureKind.Reflecting when Function != FunctionKind.Log => Reflecting<T>(random, p),
            StructureKind.Tridiagonal or StructureKind.Reflecting => Tridiagonal<T>(random, p),
            StructureKind.Circulant => Circulant<T>(random, p),
            StructureKind.Drift when Function is FunctionKind.Exp or FunctionKind.Power => Drift<T>(random, p),
            _ => General<T>(random, p),
        };
    }

    public static Complex[] Times<T>(Plain<T> a, Complex[] x) where T : unmanaged, INumberBase<T>
    {
        var y = new Complex[a.Rows];
        for (int i = 0; i < y.Length; i++)
        {
            for (int j = 0; j < x.Length; j++)
                y[i] += Scalar.ToComplex(a[i, j]) * x[j];
        }
        return y;
    }

    private static FiniteQtMatrix<T> Band<T>(int n, Complex below, Complex centre, Complex above)
        where T : unmanaged, INumberBase<T> => FiniteQtMatrix.Toeplitz<T>(
        n, n, [Scalar.From<T>(centre), Scalar.From<T>(below)], [Scalar.From<T>(centre), Scalar.From<T>(above)]);

    private static Complex Wave(double halfTurns) => new(double.CosPi(halfTurns), double.SinPi(halfTurns));

    private Complex At(Complex z) => Function switch
    {
        FunctionKind.Exp => Complex.Exp(z),
        FunctionKind.Sqrt => Complex.Sqrt(z),
        FunctionKind.Log => Complex.Log(z),
        FunctionKind.Apply => Complex.Cos(z),
        FunctionKind.Power => Enumerable.Repeat(z, Exponent).Aggregate(Complex.Multiply),
        _ => Enumerable.Reverse(Coefficients).Aggregate(Complex.Zero, (sum, c) => sum * z + c),
    };

    /// <summary>What a semidefinite matrix is multiplied by: for an exponential, a time from early to late.</summary>
    private double Scale(Random random) =>
        Function == FunctionKind.Exp ? -Math.Round(Math.Pow(3.0 * Order * Order, random.NextDouble())) : HasCut ? 1 : 0.25;

    /// <summary>Σ f(λₖ) uₖ uₖᴴ p / ‖uₖ‖², for orthogonal modes.</summary>
    private (Complex[] Exact, double Condition) Modal(Func<int, Complex> eigenvalue, Func<int, int, Complex> mode, Complex[] p)
    {
        const double Step = 1e-9;
        var y = new Complex[Order];
        double norm = 0, slope = 0, size = 0;
        for (int k = 0; k < Order; k++)
        {
            Complex z = eigenvalue(k), value = At(z);
            Complex[] u = [.. Enumerable.Range(0, Order).Select(i => mode(k, i))];
            Complex inner = u.Zip(p, (a, b) => Complex.Conjugate(a) * b).Aggregate(Complex.Add);
            Complex weight = value * inner / u.Sum(Scalar.AbsSquared);
            for (int i = 0; i < Order; i++)
                y[i] += weight * u[i];
            norm = Math.Max(norm, z.Magnitude);
            size = Math.Max(size, value.Magnitude);
            slope = z == 0 ? slope : Math.Max(slope, (At(z + Step) - value).Magnitude / Step);
        }
        return (y, size == 0 ? 1 : slope * norm / size);
    }

    /// <summary>D⁻¹ A D is symmetric, for D = diag(ratioⁱ).</summary>
    private (FiniteQtMatrix<T>, Complex[], double) Tridiagonal<T>(Random random, Complex[] p) where T : unmanaged, INumberBase<T>
    {
        double ratio = random.Next(2) == 0 ? 1 : 1 + Math.ScaleB(1, -Math.ILogB(Order));
        double shift = random.Next(2) == 0 ? 0 : Math.ScaleB(1, -random.Next(2, 14));
        Complex scale = Scale(random) * (Scalar.IsComplex<T>() && random.Next(2) == 0 ? new Complex(1, 0.5) : 1);
        shift = Function == FunctionKind.Exp ? 0 : shift;
        (Complex[] y, double condition) = Modal(
            k => scale * (shift + Math.Pow(2 * double.SinPi((k + 1.0) / (2 * Order + 2)), 2)),
            (k, i) => double.SinPi((k + 1.0) * (i + 1) % (2 * Order + 2) / (Order + 1)),
            [.. p.Select((x, i) => x / Math.Pow(ratio, i))]);
        FiniteQtMatrix<T> a = Band<T>(Order, -scale * ratio, scale * (2 + shift), -scale / ratio);
        return (a, [.. y.Select((x, i) => x * Math.Pow(ratio, i))], condition);
    }

    private (FiniteQtMatrix<T>, Complex[], double) Reflecting<T>(Random random, Complex[] p) where T : unmanaged, INumberBase<T>
    {
        double scale = Scale(random);
        (Complex[] y, double condition) = Modal(
            k => scale * Math.Pow(2 * double.SinPi(k / (2.0 * Order)), 2),
            (k, i) => double.CosPi(k * (i + 0.5) % (2 * Order) / Order),
            p);
        T[,] end = { { Scalar.From<T>(-scale) } };
        return (Band<T>(Order, -scale, 2 * scale, -scale).WithTop(end).WithBottom(end), y, condition);
    }

    private (FiniteQtMatrix<T>, Complex[], double) Circulant<T>(Random random, Complex[] p) where T : unmanaged, INumberBase<T>
    {
        int skew = random.Next(2);
        T[] row = [.. random.Vector<T>(Order).Select(x => Scalar.Scale(x, 0.4 / Math.Sqrt(Order)))];
        row[0] += Scalar.From<T>(HasCut ? 2 : 0);
        T[] column = [row[0], .. row.Skip(1).Reverse().Select(x => skew == 1 ? -x : x)];
        Complex Mode(int k, int i) => Wave((2.0 * k + skew) * i % (2 * Order) / Order);
        (Complex[] y, double condition) =
            Modal(k => row.Select((x, i) => Scalar.ToComplex(x) * Mode(k, i)).Aggregate(Complex.Add), Mode, p);
        return (FiniteQtMatrix.Toeplitz<T>(Order, Order, column, row), y, condition);
    }

    /// <summary>Taylor's series in B, where A is B, or I + B for a function with a branch cut.</summary>
    private (FiniteQtMatrix<T>, Complex[], double) General<T>(Random random, Complex[] p) where T : unmanaged, INumberBase<T>
    {
        int band = new[] { 2, 4, Order / 8 + 1, Order }[random.Next(4)];
        int support = Math.Min(Order, random.Next(2) == 0 ? 3 : Order);
        double decay = random.Next(3) == 0 ? 0.7 : 1;
        T[] column = Side(), row = Structure == StructureKind.Triangular ? [column[0]] : Side();
        row[0] = column[0];
        FiniteQtMatrix<T> b = FiniteQtMatrix.Toeplitz<T>(Order, Order, column, row);
        if (Structure != StructureKind.Triangular && random.Next(2) == 0)
            b = b.WithTop(Factor(), Factor()).WithBottom(Factor(), Factor());
        b = random.Next(2) == 0 ? b.Transpose() : b;
        if (Structure == StructureKind.Drift)
            b += b.ConjugateTranspose();
        b *= Scalar.From<T>((HasCut ? 0.6 : 1.5) / b.TwoNormEstimate());

        Plain<T> plain = b;
        var y = new Complex[Order];
        Complex[] power = p;
        foreach (double coefficient in Series())
        {
            y = [.. y.Zip(power, (sum, x) => sum + coefficient * x)];
            power = Times(plain, power);
        }
        return (HasCut ? b.PlusIdentity(T.One) : b, y, Function == FunctionKind.Power ? Exponent : 1);

        T[] Side() => [.. random.Vector<T>(band).Select((x, k) => Scalar.Scale(x, Math.Pow(decay, k)))];

        T[,] Factor() => Plain<T>.Of(support, 2, (_, _) => Scalar.Scale(random.Number<T>(), 1 / Math.Sqrt(support))).ToArray();
    }

    private IEnumerable<double> Series()
    {
        double factorial = 1, binomial = 1;
        for (int k = 0; k < (HasCut ? 75 : 26); k++)
        {
            yield return Function switch
            {
                FunctionKind.Exp => 1 / factorial,
                FunctionKind.Sqrt => binomial,
                FunctionKind.Log => k == 0 ? 0 : Math.Pow(-1, k + 1) / k,
                FunctionKind.Apply => double.CosPi(k / 2.0) / factorial,
                FunctionKind.Power => k == Exponent ? 1 : 0,
                _ => Coefficients.ElementAtOrDefault(k),
            };
            factorial *= k + 1;
            binomial *= (0.5 - k) / (k + 1);
        }
    }

    /// <summary>The exponential sums powers of a nonnegative matrix by Poisson's law, so nothing cancels.</summary>
    private (FiniteQtMatrix<T>, Complex[], double) Drift<T>(Random random, Complex[] p) where T : unmanaged, INumberBase<T>
    {
        double back = random.Next(3) / 16.0, time = Math.Round(Order * (0.5 + 1.5 * random.NextDouble())) + 1;
        var y = new Complex[Order];
        Complex[] x = p;
        double weight = Math.Exp(-time);
        for (int k = 0; k < (Function == FunctionKind.Power ? Exponent : 2 * time + 40); k++)
        {
            for (int i = 0; i < Order; i++)
                y[i] += weight * x[i];
            Complex[] last = x;
            x = [.. last.Select((_, i) => back * last.ElementAtOrDefault(i - 1) + (1 - back) * last.ElementAtOrDefault(i + 1))];
            weight *= time / (k + 1);
        }
        return Function == FunctionKind.Power
            ? (Band<T>(Order, back, 0, 1 - back), x, Exponent)
            : (Band<T>(Order, time * back, -time, time * (1 - back)), y, 2 * time);
    }
}
