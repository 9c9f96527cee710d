using QTFast.Finite.Systems;

namespace QTFast.Finite.Functions;

/// <summary>
/// exp(A − σ) on a block of columns, as r((A − σ) / s)ˢ for the [7/8] Padé approximant r. That is exact to rounding near zero and
/// small far from it, so the steps do not grow with ‖A‖. Each factor of r is one shifted solve, and none magnifies the left half
/// plane. It lasts as long as its owner.
/// </summary>
internal sealed class PadeSteps<T> where T : unmanaged, INumberBase<T>
{
    public const int SolvesPerStep = 8;

    /// <summary>The poles of r. Each is paired with the zero that nearly mirrors it, and the last with none.</summary>
    private static readonly Complex[] s_poles =
    [
        new(4.685494632821197, 12.01057859981379), new(4.685494632821197, -12.01057859981379),
        new(7.738688146830548, 8.370879306237983), new(7.738688146830548, -8.370879306237983),
        new(9.40637121369074, 4.969217287623294), new(9.40637121369074, -4.969217287623294),
        new(10.169446006657514, 1.6492017968222277), new(10.169446006657514, -1.6492017968222277),
    ];

    private static readonly Complex[] s_zeros =
    [
        new(-6.365470802864828, 11.473438117035917), new(-6.365470802864828, -11.473438117035917),
        new(-9.139631189381745, 7.422677294570236), new(-9.139631189381745, -7.422677294570236),
        new(-10.520394801787253, 3.6654104633728326), new(-10.520394801787253, -3.6654104633728326),
        new(-10.949006411932347, 0),
    ];

    private readonly Engine _engine;
    private readonly int _steps;
    private readonly Result<FiniteFactorization<Complex>>[] _factors;

    /// <summary>The number of steps, at the scale of the matrix that is stored.</summary>
    private readonly double _unit;

    /// <summary>The stored matrix and <paramref name="shift"/> are the true ones over 2^exponent.</summary>
    public PadeSteps(Engine engine, Scaled<FiniteSystem<Complex>> a, double shift, int steps, int columns, Workspace owner)
    {
        _engine = engine;
        _steps = steps;
        _unit = Math.ScaleB(steps, -a.Exponent);
        double solves = (double)steps * columns;
        _factors = Array.ConvertAll(
            s_poles, pole => FiniteFactorization<Complex>.Of(engine, a.Unit, shift + pole * _unit, solves, owner));
    }

    /// <summary>The complex columns that are solved for. A real matrix takes two real ones at once, as the two parts.</summary>
    public static int Packed(int columns) => Scalar.IsComplex<T>() ? columns : (columns + 1) / 2;

    /// <summary>exp(A − σ) X, or the same with the transpose.</summary>
    public Result<Scaled<Mat<T>>> Apply(Mat<T> x, bool transpose, Workspace into)
    {
        using var memory = new DoubleBuffer();
        Scaled<Mat<Complex>> y = new(Pack(x, memory.Current), 0);
        for (int step = 0; step < _steps; step++)
        {
            Mat<Complex> z = y.Unit;
            for (int k = 0; k < SolvesPerStep; k++)
            {
                Result<Mat<Complex>> next = Factor(k, z, transpose, memory.Next());
                if (next.Failure is not null || !double.IsFinite(Matrices<Complex>.LargestPart(next.Value)))
                    return new Failure(Cause.Breakdown, "A shifted system of the rational approximation could not be solved.");
                z = next.Value;
            }
            DynamicRange.DropTiny(z);
            y = DynamicRange.Normalised(z, y.Exponent);
        }
        return new Scaled<Mat<T>>(Unpack(y.Unit, x.Columns, into), y.Exponent);
    }

    private static Mat<Complex> Pack(Mat<T> x, Workspace into)
    {
        Mat<Complex> all = x.Convert<T, Complex>(into), packed = all.SliceColumns(0, Packed(x.Columns));
        packed.AddScaled(Complex.ImaginaryOne, all.SliceColumns(packed.Columns, x.Columns - packed.Columns));
        return packed;
    }

    private static Mat<T> Unpack(Mat<Complex> packed, int columns, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<Complex> all = scratch.Zeros<Complex>(packed.Rows, columns);
        int rest = columns - packed.Columns;
        all.AddScaled(Complex.One, packed);
        all.SliceColumns(packed.Columns, rest).AddScaled(-Complex.ImaginaryOne, packed.SliceColumns(0, rest));
        return all.Convert<Complex, T>(into);
    }

    /// <summary>(1 − z/q) / (1 − z/p) = (p/q) (1 + (p − q) / (z − p)), for the k-th pole p and zero q.</summary>
    private Result<Mat<Complex>> Factor(int k, Mat<Complex> x, bool transpose, Workspace into)
    {
        if (_factors[k].Failure is { } failure)
            return failure;
        FiniteFactorization<Complex> factors = _factors[k].Value;
        Result<Mat<Complex>> solved = transpose ? factors.SolveTransposed(_engine, x, into) : factors.Solve(_engine, x, into);
        if (solved.Failure is not null)
            return solved;
        Complex p = s_poles[k];
        if (k == s_zeros.Length)
            return solved.Value.Scaled(-p * _unit, into);
        Complex q = s_zeros[k];
        return MatOps.Combine(p / q, x, p / q * (p - q) * _unit, solved.Value, into);
    }
}
