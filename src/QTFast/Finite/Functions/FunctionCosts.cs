using QTFast.Functions;

namespace QTFast.Finite.Functions;

/// <summary>
/// About the nanoseconds that each method takes for a matrix that can be stored. The numbers are fitted to timings of each method
/// alone on one AVX-512 core, and only their ratios matter.
/// </summary>
internal sealed class FunctionCosts<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The band up to which a Hankel matrix is taken to have full rank, without looking.</summary>
    private const int NarrowBand = 16;

    /// <summary>A symbol that was not seen to decay is taken to be this many times longer than the order.</summary>
    private const double Endless = 64;

    private readonly FunctionProblem<T> _problem;
    private readonly FiniteQt<T> _a;
    private readonly SymbolForecast _forecast;

    /// <summary>The rank of one corner of A, with that of the Hankel matrix of its band.</summary>
    private readonly double _rank;

    public FunctionCosts(FunctionProblem<T> problem, in FiniteQt<T> a)
    {
        _problem = problem;
        _a = a;
        _forecast = SymbolForecast.Of(problem, a.Symbol);
        _rank = Math.Max(a.Top.Rank, a.Bottom.Rank) + (a.IsCutOff ? Order : HankelRank());
        LowRank = problem.Function is Exponential<T> && 4 * RankOfExponential < Order
            ? LowRankExponential<T>.Cost(problem, RankOfExponential, _forecast.Apex)
            : double.PositiveInfinity;
    }

    public bool CornersStayApart => _a.Extent + 2 * Length <= Order;

    /// <summary>By Szegő's theorem, the eigenvalues of a Toeplitz matrix are spread as the values of its symbol are.</summary>
    public int RankOfExponential => (int)(_forecast.Share * Order) + _a.Top.Rank + _a.Bottom.Rank + 1;

    public double LowRank { get; }

    public double Views => (_a.HasSymmetricBand && _a.Top.Rank + _a.Bottom.Rank == 0 ? 1 : 2)
        * Infinite(Math.Max(_a.Top.Support, _a.Bottom.Support) + Length / 2, _rank);

    public double Embedding => Infinite(Order + Length / 2, 3 * _rank);

    public double CirculantCut
    {
        get
        {
            const double Nodes = 60;

            // A Hermitian matrix is then refused at once. For another, the circulant is seldom of use.
            if (_forecast.Crosses)
                return _problem.IsHermitian ? 0 : double.MaxValue;
            double columns = 2 * _rank, rank = Math.Min(Order, 12 * columns + 10);
            double node = 200 + Flops * columns * (20 + 0.5 * rank + 0.1 * _a.Symbol.Length);
            return Nodes * (10_000 + Order * node) * (_problem.Function is Logarithm<T> ? 2 : 1);
        }
    }

    public double Dense
    {
        get
        {
            bool isHermitian = _problem.Function is CutFunction<T> or AnalyticFunction<T> && _problem.IsHermitian;
            double products = _problem.Function switch
            {
                Exponential<T> => (7 + Squarings) * (_problem.System.Rank == 0 ? 0.7 : 0.9),
                Polynomial<T> polynomial => 1 + Math.Sqrt(polynomial.Coefficients.Length),
                _ when isHermitian => 2.5 + 500 / Order,
                CutFunction<T> => 12 + 4000 / Order,
                _ => 400 + 100_000 / Order,
            };
            return Order * Order * (products * Flops * Work.MultiplyAdd * Order + 40);
        }
    }

    /// <summary>The time of a multiply-add, over that of a real one.</summary>
    private static double Flops => Scalar.IsComplex<T>() ? 3.5 : 1;

    private double Order => _problem.Order;

    private double Length => _forecast.Decays ? _forecast.Length : Endless * Order;

    private double Squarings => Math.Log2(1 + _problem.TrueNorm);

    /// <summary>The function of an infinite matrix whose correction has this rank, and grows to this support.</summary>
    private double Infinite(double support, double rank)
    {
        double grown = Math.Min(support, 2 * (rank + _forecast.Turns) + Math.Log2(Length) * (2 + Math.Sqrt(rank)));
        double term = 10_000 + Flops * support * rank * (25 + 0.5 * grown);
        return _problem.Function switch
        {
            Exponential<T> => 25 * term + Math.Min(Squarings, 8) * (40_000 + Flops * support * grown * (30 + 0.6 * grown)),
            Polynomial<T> polynomial => polynomial.Coefficients.Length * term,
            SquareRoot<T> => 25 * term,
            Logarithm<T> => 50 * term,
            _ => 1500 * term,
        };
    }

    private double HankelRank()
    {
        Symbol<T> a = _a.Symbol;
        if (a.Degree <= NarrowBand)
            return a.Degree;
        using var scratch = Workspace.Open();

        // The head of a long band shows whether it is smooth, at a cost that does not grow with it.
        int sampled = (int)Math.Clamp(Order / 8, NarrowBand, 16 * NarrowBand);
        Mat<T> side = a.Upper >= a.Lower ? a.Row : a.Column(scratch);
        int size = Math.Min(sampled, side.Rows / 2);
        Mat<T> hankel = scratch.Matrix<T>(size, size);
        for (int j = 0; j < size; j++)
            side.Vector.Slice(j + 1, size).CopyTo(hankel.Column(j));
        double noise = 16 * Scalar.Epsilon * a.Norm;
        int rank = PivotedQr<T>.Factor(
            hankel, noise, size, scratch.Matrix<T>(size, size), scratch.Matrix<T>(size, size), scratch.Vector<int>(size));

        // A band that stops short of zero has a Hankel matrix of full rank, however smooth it is.
        bool stopsShort = Scalar.Abs(side[side.Rows - 1, 0]) > 64 * noise;
        return stopsShort || 2 * rank > size ? a.Degree : rank + 1;
    }
}
