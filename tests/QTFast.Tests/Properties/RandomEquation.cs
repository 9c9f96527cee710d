using CsCheck;
using QTFast.Kernels;

namespace QTFast.Tests.Properties;

internal enum EquationKind
{
    Sylvester,
    Lyapunov,
    Stein,
    StateCovariance,
}

internal enum CoefficientKind
{
    Laplacian,
    Drift,
    DampedChain,
    Delay,
    Fractional,
    Dominant,
    Any,
}

internal enum ConstantKind
{
    Smooth,
    Rough,
    Corners,
    Identity,
}

/// <summary>A finite two-sided equation of one of the kinds that users bring. It need not be well conditioned.</summary>
internal sealed record RandomEquation(
    EquationKind Kind, CoefficientKind Left, CoefficientKind Right, ConstantKind Constant, int Rows, int OtherOrder, int Seed)
{
    /// <summary>
    /// Orders on both sides of where a side counts as thin or small, and of where low-rank factors begin to pay.
    /// </summary>
    private static readonly int[] s_orders = [1, 2, 7, 32, 33, 63, 64, 65, 66, 100, 128, 129, 130, 160, 200, 257, 258];

    public static Gen<RandomEquation> Any { get; } = Gen.Select(
        Gen.Enum<EquationKind>(),
        Gen.Enum<CoefficientKind>(),
        Gen.Enum<CoefficientKind>(),
        Gen.Enum<ConstantKind>(),
        Seeded.OneOf(s_orders),
        Seeded.OneOf(s_orders),
        Gen.Int[0, 1_000_000],
        (kind, left, right, constant, rows, other, seed) => new RandomEquation(kind, left, right, constant, rows, other, seed));

    public bool IsStein => Kind is EquationKind.Stein or EquationKind.StateCovariance;

    /// <summary>The A, B and C of A X + X B + C = 0, or of A X B + X + C = 0.</summary>
    public (FiniteQtMatrix<T> A, FiniteQtMatrix<T> B, FiniteQtMatrix<T> C) Matrices<T>() where T : unmanaged, INumberBase<T>
    {
        var random = new Random(Seed);
        FiniteQtMatrix<T> a = Coefficient<T>(Left, Rows, random), b = Kind switch
        {
            EquationKind.Lyapunov => a.ConjugateTranspose(),
            EquationKind.StateCovariance => -a.ConjugateTranspose(),
            _ => Coefficient<T>(Right, OtherOrder, random),
        };
        int m = Rows, n = (int)b.Rows;
        return (a, b, Constant switch
        {
            ConstantKind.Smooth => new(m, n, [], [], Smooth(m), Smooth(n)),
            ConstantKind.Rough => new(m, n, [], [], random.Mat<T>(m, 3), random.Mat<T>(n, 3)),
            ConstantKind.Corners => new(m, n, [], [], Few(m), Few(n), Few(m), Few(n)),
            _ => FiniteQtMatrix.Toeplitz<T>(m, n, [T.One], [T.One]),
        });

        Mat<T> Few(int order) => random.Mat<T>(Math.Min(order, 3), 1);

        static Mat<T> Smooth(int order)
        {
            Mat<T> column = Workspace.Heap.Matrix<T>(order, 1);
            for (int i = 0; i < order; i++)
                column[i, 0] = Scalar.From<T>(Math.Exp((i + 1.0) / order));
            return column;
        }
    }

    private FiniteQtMatrix<T> Coefficient<T>(CoefficientKind kind, int n, Random random) where T : unmanaged, INumberBase<T>
    {
        double share = random.NextDouble();
        FiniteQtMatrix<T> a = kind switch
        {
            CoefficientKind.Laplacian => Ends(Band(-1, 2, -1), random.Next(-1, 3), random.Next(0, 2)),
            CoefficientKind.Drift => Band(-1 - Math.Pow(share, 3), 2, -1 + Math.Pow(share, 3)),
            CoefficientKind.DampedChain => Band(1, Math.Pow(10, -3 * share), -1),
            CoefficientKind.Delay => Ends(Band(0, IsStein ? 0 : 1, 1), random.Next(2) * share / 2, 0),
            CoefficientKind.Fractional => -Of(SymbolKind.Fractional, CornerKind.None),
            CoefficientKind.Dominant => Of(SymbolKind.Dominant, CornerKind.Short),
            _ => Of(random.GetItems(Enum.GetValues<SymbolKind>(), 1)[0], random.GetItems(Enum.GetValues<CornerKind>(), 1)[0]),
        };

        // In a Stein equation a unit norm puts the spectrum up against the unit circle.
        return IsStein && kind != CoefficientKind.Delay && a.InfinityNorm() is > 0 and var norm
            ? Scalar.From<T>(1 / norm) * a
            : a;

        FiniteQtMatrix<T> Of(SymbolKind symbol, CornerKind corners) =>
            new RandomSystem(symbol, corners, default, n, OnLeft: true, random.Next()).Matrix<T>();

        FiniteQtMatrix<T> Band(double below, double centre, double above) => FiniteQtMatrix.Toeplitz<T>(
            n, n, [Scalar.From<T>(centre), Scalar.From<T>(below)], [Scalar.From<T>(centre), Scalar.From<T>(above)]);

        static FiniteQtMatrix<T> Ends(FiniteQtMatrix<T> band, double first, double last) =>
            band.WithTop(new[,] { { Scalar.From<T>(first) } }).WithBottom(new[,] { { Scalar.From<T>(last) } });
    }
}
