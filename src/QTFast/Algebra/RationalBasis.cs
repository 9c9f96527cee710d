namespace QTFast.Algebra;

/// <summary>
/// Orthonormal sequences φ₀, φ₁, … that span some decaying exponentials (the Takenaka–Malmquist basis), once for each of so many
/// states. As the columns of V, they satisfy S V = V Ŝ for the upward shift S and a small triangular Ŝ. So their rows are an
/// <see cref="Orbit"/>, and nothing long is formed to project a matrix on them.
/// </summary>
internal sealed class RationalBasis
{
    private readonly Engine _engine;
    private readonly int _states;
    private readonly double[] _poles;
    private readonly Orbit _rows;

    /// <summary>The poles are the ratios of the exponentials; each 0 adds a unit vector. It lasts as long as its owner.</summary>
    public RationalBasis(Engine engine, double[] poles, int states, Workspace owner)
    {
        using var scratch = Workspace.Open();
        _engine = engine;
        _states = states;
        _poles = poles;
        Mat<double> impulse = scratch.Zeros<double>(Orbit.Stretch + 1, 1);
        impulse[0, 0] = 1;
        Mat<double> head = Filtered(impulse.Vector, new double[impulse.Rows], owner);
        Mat<double> leap = Filtered(head.SliceRows(Orbit.Stretch, 1).Transposed(scratch).Vector, poles, scratch);
        _rows = new(engine, head.Top(Orbit.Stretch), leap.Transposed(owner));
    }

    public int Order => _poles.Length * _states;

    /// <summary>V Y.</summary>
    public Mat<double> Times(Mat<double> y, Workspace into) => ByStates(y.Padded(Order, into), _rows.Times, into);

    /// <summary>V Y Vᵀ for one state, within a budget, but without terms of a Frobenius norm under the cut.</summary>
    public LowRank<double> Expanded(Mat<double> y, double cut, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        int n = y.Rows;
        Mat<double> q = scratch.Matrix<double>(n, n), r = scratch.Matrix<double>(n, n);
        q = q.SliceColumns(0, PivotedQr<double>.Factor(scratch.Copy<double>(y), cut, n, q, r, scratch.Vector<int>(n)));
        if (q.IsEmpty)
            return default;

        // Each factor is expanded at the size of its terms, so that it ends where they no longer matter.
        Mat<double> v = _engine.Inner(y, q, scratch);
        ReadOnlySpan<Norms> sizes = v.MeasureColumns(scratch).Vector;
        for (int k = 0; k < q.Columns; k++)
            Vectors<double>.Scale(sizes[k].Euclidean, q.Column(k), q.Column(k));
        LowRank<double> x = new(_rows.Times(q, cut, into), _rows.Times(v, cut, into));
        for (int k = 0; k < x.Rank; k++)
            Vectors<double>.Scale(1 / sizes[k].Euclidean, x.U.Column(k), x.U.Column(k));
        return Truncation.Trim(x, budget, 0);
    }

    /// <summary>Vᵀ X.</summary>
    public Mat<double> Coordinates(Mat<double> x, Workspace into) => ByStates(x, _rows.TransposeTimes, into);

    /// <summary>Vᵀ A V, for an A without limit rows.</summary>
    public Mat<double> Projected(in Qt<double> a, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<double> projected = into.Zeros<double>(Order, Order);
        if (a.Correction.Rank > 0)
        {
            Mat<double> u = Coordinates(a.Correction.U, scratch), v = Coordinates(a.Correction.V, scratch);
            _engine.Dense<double>().Multiply(1, u, Op.None, v, Op.Transpose, 0, projected);
        }
        if (a.Symbol.IsEmpty)
            return projected;
        Mat<double> column = a.Symbol.Column(scratch);
        column.Top(_states).Span.Clear();
        AddTriangle(Coordinates(column, scratch), projected, transposed: false);
        AddTriangle(Coordinates(a.Symbol.Row, scratch), projected, transposed: true);
        return projected;
    }

    /// <summary>Vᵀ H(f) V, for one state and a sequence f in the span.</summary>
    public Mat<double> ProjectedHankel(Mat<double> f, Workspace into)
    {
        // Column l is φₗ(Ŝ) Vᵀ f. Turned upside down, Ŝᵀ is the Ŝ of the poles in the opposite order.
        using var scratch = Workspace.Open();
        Span<double> reversed = Coordinates(f, scratch).Vector;
        reversed.Reverse();
        Mat<double> projected = Filtered(reversed, [.. Enumerable.Reverse(_poles)], into);
        for (int l = 0; l < projected.Columns; l++)
            projected.Column(l).Reverse();
        return projected;
    }

    /// <summary>Adds Vᵀ L V or its transpose, for the lower triangular Toeplitz L whose first block column is V W.</summary>
    private void AddTriangle(Mat<double> w, Mat<double> sum, bool transposed)
    {
        using var scratch = Workspace.Open();
        Span<double> entries = scratch.Vector<double>(_poles.Length);
        MatrixSpan<double> target = sum;
        for (int index = 0; index < _states * _states; index++)
        {
            (int row, int column) = Math.DivRem(index, _states);
            for (int l = 0; l < entries.Length; l++)
                entries[l] = w[l * _states + row, column];
            if (!entries.ContainsAnyExcept(0))
                continue;
            Mat<double> triangle = Filtered(entries, _poles, scratch);
            for (int l = 0; l < entries.Length; l++)
            {
                ReadOnlySpan<double> below = triangle.Column(l);
                for (int m = l, i = l * _states + row, j = l * _states + column; m < below.Length; m++, i += _states)
                    target[transposed ? j : i, transposed ? i : j] += below[m];
            }
        }
    }

    /// <summary>
    /// The rows x φₗ(M), as columns, where M is the Ŝ of other poles. φₗ is a one-pole filter after a cascade of all-pass ones.
    /// These and M are both products of plane rotations, so each entry costs a few operations, and errors do not grow.
    /// </summary>
    private Mat<double> Filtered(ReadOnlySpan<double> x, double[] others, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<double> filtered = into.Matrix<double>(x.Length, _poles.Length);
        Span<double> passed = scratch.Copy(x).Vector, cosines = scratch.Vector<double>(x.Length);
        for (int m = 0; m < cosines.Length; m++)
            cosines[m] = Cosine(others[m]);
        for (int l = 0; l < _poles.Length; l++)
        {
            double p = _poles[l], c = Cosine(p), carried = 0;
            Span<double> y = filtered.Column(l);
            for (int m = 0; m < y.Length; m++)
            {
                // y = c x + p y M, entry by entry; x then becomes c y M − p x.
                double q = others[m], d = cosines[m], gain = 1 / (1 - p * q);
                double direct = c * gain * passed[m], feedback = p * d * gain;
                y[m] = direct + feedback * carried;
                passed[m] = c * (q * y[m] + d * carried) - p * passed[m];
                carried = d * direct + (d * feedback - q) * carried;
            }
        }
        return filtered;

        static double Cosine(double sine) => Math.Sqrt((1 - sine) * (1 + sine));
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
