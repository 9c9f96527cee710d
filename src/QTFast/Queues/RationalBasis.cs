namespace QTFast.Queues;

/// <summary>
/// Orthonormal sequences that span some decaying exponentials (the Takenaka–Malmquist basis), once for each of so many states. As
/// the columns of V, their rows are an <see cref="Orbit"/>, whose step is what the shift does to them. So nothing long is formed
/// to project a matrix on them.
/// </summary>
internal sealed class RationalBasis
{
    private readonly Engine _engine;
    private readonly int _states;
    private readonly Mat<double> _step;
    private readonly Orbit _rows;

    /// <summary>The poles are the ratios of the exponentials; each 0 adds a unit vector. It lasts as long as its owner.</summary>
    public RationalBasis(Engine engine, ReadOnlySpan<double> poles, int states, Workspace owner)
    {
        _engine = engine;
        _states = states;
        _step = owner.Zeros<double>(poles.Length, poles.Length);
        Mat<double> first = owner.Matrix<double>(1, poles.Length);
        for (int k = 0; k < poles.Length; k++)
        {
            double entry = Weight(poles[k]);
            _step[k, k] = poles[k];
            for (int l = k - 1; l >= 0; l--)
            {
                _step[l, k] = Weight(poles[l]) * entry;
                entry *= -poles[l];
            }
            first[0, k] = entry;
        }
        _rows = new(engine, first, _step, owner);

        static double Weight(double pole) => Math.Sqrt((1 - pole) * (1 + pole));
    }

    public int Order => _step.Rows * _states;

    /// <summary>V Y.</summary>
    public Mat<double> Times(Mat<double> y, Workspace into) => ByStates(y.Padded(Order, into), _rows.Times, into);

    /// <summary>Vᵀ X.</summary>
    public Mat<double> Coordinates(Mat<double> x, Workspace into) => ByStates(x, _rows.TransposeTimes, into);

    /// <summary>Vᵀ A V, for an A without limit rows.</summary>
    public Mat<double> Projected(in Qt<double> a, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<double> projected = into.Zeros<double>(Order, Order), power = MatOps.Identity<double>(_step.Rows, scratch);
        if (a.Correction.Rank > 0)
        {
            Mat<double> u = Coordinates(a.Correction.U, scratch), v = Coordinates(a.Correction.V, scratch);
            _engine.Dense<double>().Multiply(1, u, Op.None, v, Op.Transpose, 0, projected);
        }
        for (int k = 0; k <= a.Symbol.Degree && !a.Symbol.IsEmpty; k++)
        {
            power = k == 0 ? power : _engine.Product(power, _step, scratch);
            if (k <= a.Symbol.Upper)
                AddKronecker(power, a.Symbol.TransposedCoefficient(k).Transposed(scratch), projected);
            if (k > 0 && k <= a.Symbol.Lower)
                AddKronecker(power.Transposed(scratch), a.Symbol.TransposedCoefficient(-k).Transposed(scratch), projected);
        }
        return projected;
    }

    private static void AddKronecker(Mat<double> a, Mat<double> b, Mat<double> sum)
    {
        for (int j = 0; j < sum.Columns; j++)
        {
            Span<double> column = sum.Column(j), outer = a.Column(j / b.Columns), inner = b.Column(j % b.Columns);
            for (int i = 0; i < column.Length; i++)
                column[i] += outer[i / inner.Length] * inner[i % inner.Length];
        }
    }

    /// <summary>Applies an operation to the rows of each state by themselves.</summary>
    private Mat<double> ByStates(Mat<double> x, Func<Mat<double>, Workspace, Mat<double>> operation, Workspace into)
    {
        if (_states == 1)
            return operation(x, into);
        using var scratch = Workspace.Open();
        Mat<double> apart = scratch.Zeros<double>((x.Rows - 1) / _states + 1, x.Columns * _states);
        for (int k = 0; k < x.Columns; k++)
        {
            for (int i = 0; i < x.Rows; i++)
                apart[i / _states, k * _states + i % _states] = x[i, k];
        }
        apart = operation(apart, scratch);
        Mat<double> y = into.Matrix<double>(apart.Rows * _states, x.Columns);
        for (int k = 0; k < y.Columns; k++)
        {
            for (int i = 0; i < y.Rows; i++)
                y[i, k] = apart[i / _states, k * _states + i % _states];
        }
        return y;
    }
}
