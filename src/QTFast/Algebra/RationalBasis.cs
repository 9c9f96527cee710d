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

    /// <summary>V Y Vᵀ within a budget, but without terms of a Frobenius norm under the cut.</summary>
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
        LowRank<double> x = new(ByStates(q, Rows, into), ByStates(v, Rows, into));
        for (int k = 0; k < x.Rank; k++)
            Vectors<double>.Scale(1 / sizes[k].Euclidean, x.U.Column(k), x.U.Column(k));
        return Truncation.Trim(x, budget, 0);

        Mat<double> Rows(Mat<double> coordinates, Workspace memory) => _rows.Times(coordinates, cut, memory);
    }

    /// <summary>Vᵀ X.</summary>
    public Mat<double> Coordinates(Mat<double> x, Workspace into) => ByStates(x, _rows.TransposeTimes, into);

    /// <summary>Vᵀ A V, for an A with a short band and no limit rows. Heavy traffic needs every digit of each entry.</summary>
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
        Mat<double> step = Step(scratch), power = MatOps.Identity<double>(step.Rows, scratch);
        for (int k = 0; k <= a.Symbol.Degree; k++)
        {
            power = k switch { 0 => power, 1 => step, _ => _engine.Product(power, step, scratch) };
            if (k <= a.Symbol.Upper)
                AddKronecker(power, a.Symbol.TransposedCoefficient(k), projected);
            if (k > 0 && k <= a.Symbol.Lower)
                AddKronecker(power.Transposed(scratch), a.Symbol.TransposedCoefficient(-k), projected);
        }
        return projected;
    }

    /// <summary>Vᵀ T(a) V, for a symbol of any length whose two sides are in the span.</summary>
    public Mat<double> ProjectedToeplitz(in Symbol<double> a, Workspace into)
    {
        if (a.IsEmpty)
            return into.Zeros<double>(Order, Order);
        using var scratch = Workspace.Open();
        Mat<double> column = a.Column(scratch);
        column.Top(_states).Span.Clear();
        Mat<double> projected = ByEntries(a.Row, Triangle, scratch).Transposed(into);
        projected.AddScaled(1, ByEntries(column, Triangle, scratch));
        return projected;

        Mat<double> Triangle(Mat<double> coordinates, Workspace memory) => Filtered(coordinates.Vector, _poles, memory);
    }

    /// <summary>Vᵀ H(f) V, for a sequence f in the span.</summary>
    public Mat<double> ProjectedHankel(in Symbol<double> f, Workspace into)
    {
        using var scratch = Workspace.Open();
        return ByEntries(f.Entries, Hankel, scratch).Transposed(into);

        // Column l is φₗ(Ŝ) Vᵀ f. Turned upside down, Ŝᵀ is the Ŝ of the poles in the opposite order.
        Mat<double> Hankel(Mat<double> coordinates, Workspace memory)
        {
            coordinates.Vector.Reverse();
            Mat<double> projected = Filtered(coordinates.Vector, [.. Enumerable.Reverse(_poles)], memory);
            for (int l = 0; l < projected.Columns; l++)
                projected.Column(l).Reverse();
            return projected;
        }
    }

    /// <summary>Whether the span misses at most so much of X, in the Frobenius norm.</summary>
    public bool Spans(Mat<double> x, double allowed)
    {
        using var scratch = Workspace.Open();
        return MatOps.Combine(1, x, -1, Times(Coordinates(x, scratch), scratch), scratch).FrobeniusNorm() <= allowed;
    }

    /// <summary>Adds A ⊗ Bᵀ.</summary>
    private static void AddKronecker(Mat<double> a, Mat<double> b, Mat<double> sum)
    {
        for (int j = 0; j < sum.Columns; j++)
        {
            Span<double> column = sum.Column(j), outer = a.Column(j / b.Rows);
            for (int state = 0; state < b.Columns; state++)
            {
                double entry = b[j % b.Rows, state];
                for (int i = 0; i < outer.Length; i++)
                    column[i * b.Columns + state] += outer[i] * entry;
            }
        }
    }

    private static double Cosine(double sine) => Math.Sqrt((1 - sine) * (1 + sine));

    /// <summary>Ŝ.</summary>
    private Mat<double> Step(Workspace into)
    {
        Mat<double> step = into.Zeros<double>(_poles.Length, _poles.Length);
        double[] cosines = Array.ConvertAll(_poles, Cosine);
        for (int k = 0; k < _poles.Length; k++)
        {
            Span<double> column = step.Column(k);
            double entry = cosines[k];
            column[k] = _poles[k];
            for (int l = k - 1; l >= 0; l--)
            {
                column[l] = cosines[l] * entry;
                entry *= -_poles[l];
            }
        }
        return step;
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
                // y = c x + p y M, entry by entry; x then becomes c y M − p x. Slow poles make 1 − p q cancel.
                double q = others[m], d = cosines[m], gain = 1 / Math.FusedMultiplyAdd(-p, q, 1);
                double cosine = (q - p) * gain, sine = c * d * gain;
                y[m] = gain * (c * passed[m] + p * d * carried);
                (passed[m], carried) = (cosine * passed[m] + sine * carried, sine * passed[m] - cosine * carried);
            }
        }
        return filtered;
    }

    /// <summary>Applies an operation to the rows of each state by themselves.</summary>
    private Mat<double> ByStates(Mat<double> x, Func<Mat<double>, Workspace, Mat<double>> operation, Workspace into)
    {
        if (_states == 1)
            return operation(x, into);
        using var scratch = Workspace.Open();
        Mat<double> apart = scratch.Matrix<double>((x.Rows - 1) / _states + 1, x.Columns * _states);
        x = x.Padded(apart.Rows * _states, scratch);
        for (int k = 0; k < apart.Columns; k++)
            Strided.Gather(x.Column(k / _states), k % _states, _states, apart.Column(k));
        apart = operation(apart, scratch);
        Mat<double> y = into.Zeros<double>(apart.Rows * _states, x.Columns);
        for (int k = 0; k < apart.Columns; k++)
            Strided.Scatter(1, apart.Column(k), y.Column(k / _states), k % _states, _states);
        return y;
    }

    /// <summary>
    /// The block matrix whose component (α, β) is made from the coordinates of entry (α, β) in a column of square blocks.
    /// </summary>
    private Mat<double> ByEntries(Mat<double> blocks, Func<Mat<double>, Workspace, Mat<double>> make, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<double> coordinates = Coordinates(blocks, scratch), entry = scratch.Matrix<double>(_poles.Length, 1);
        if (_states == 1)
            return make(coordinates, into);
        Mat<double> whole = into.Zeros<double>(Order, Order);
        for (int index = 0; index < _states * _states; index++)
        {
            (int alpha, int beta) = Math.DivRem(index, _states);
            Strided.Gather(coordinates.Column(beta), alpha, _states, entry.Vector);
            Mat<double> component = make(entry, scratch);
            for (int l = 0; l < component.Columns; l++)
                Strided.Scatter(1, component.Column(l), whole.Column(l * _states + beta), alpha, _states);
        }
        return whole;
    }
}
