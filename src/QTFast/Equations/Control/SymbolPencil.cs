namespace QTFast.Equations.Control;

/// <summary>
/// The extended Hamiltonian or symplectic pencil of the symbols, at any point of the circle. Its eigenvalues pair off across the
/// boundary of stability, and the stable ones are those of the closed loop's symbol. So they are known before the solution is,
/// and one on the boundary rules a solution out. Points are given by their angles.
/// </summary>
internal sealed class SymbolPencil<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The most local minima of the gap that are searched, the smallest first.</summary>
    private const int MostMinima = 8;

    /// <summary>
    /// A gap that vanishes between two grid points triples from one point to the next. A ratio above this suggests that.
    /// </summary>
    private const double MostGapRatio = 2;

    /// <summary>Rounding errors cannot move an eigenvalue this far from the boundary, even one of multiplicity 12.</summary>
    private const double Wide = 0.1;

    /// <summary>
    /// The imaginary part, or the angle, of a shift on the boundary. It is arbitrary, so that simple data do not hit it.
    /// </summary>
    private const double Shift = 0.8317;

    private readonly Engine _engine;
    private readonly RiccatiForm<T> _form;

    /// <summary>The weights of the five symbols, which balance the pencil; and the unit of its eigenvalues.</summary>
    private readonly double[] _weights;
    private readonly double _unit;

    public SymbolPencil(Engine engine, RiccatiForm<T> form)
    {
        _engine = engine;
        _form = form;
        double b = form.B.Symbol.Norm, r = form.R.Symbol.Norm, s = form.S.Symbol.Norm;
        double q = form.Q.Symbol.Norm + Ratio(s * s, form.IsDiscrete ? r + b * s : r);
        r += form.IsDiscrete ? b * b * q : 0;

        // Only the product of Q and B R⁻¹ Bᴴ moves the eigenvalues, so both are given its square root.
        double coupling = b * Math.Sqrt(Ratio(q, r));
        _unit = form.IsDiscrete ? 1 : form.A.Symbol.Norm + coupling;
        coupling = Ratio(coupling, _unit);
        double ofS = Math.Sqrt(Ratio(coupling, q * r));
        _weights = [Ratio(1, _unit), Ratio(Math.Sqrt(coupling), b), Ratio(coupling, q), Ratio(1, r), ofS];

        static double Ratio(double x, double y) => y == 0 ? 0 : x / y;
    }

    /// <summary>
    /// The closed loop's eigenvalues on a grid of at least the given size, and at the local minima of the gap between its points.
    /// It fails if one is on the boundary.
    /// </summary>
    public Result<(Complex[] Modes, Waves Waves)> Survey(int points)
    {
        const int PointsPerDegree = 4;
        using var scratch = Workspace.Open();
        CircleGrid<T> grid = CircleGrid<T>.AtLeast(_engine, Math.Max(points, PointsPerDegree * (long)_form.Degree)).Value;
        Batch[] values = Array.ConvertAll(_form.Symbols, symbol => grid.SampleBlocks(symbol, scratch));
        int count = _form.Degree == 0 ? 1 : grid.Count;
        double step = -Math.Tau / grid.Size;
        List<Complex[]> onGrid = [];
        double[] gaps = new double[count];
        for (int k = 0; k < count; k++)
        {
            using var memory = Workspace.Open();
            onGrid.Add(Modes(Pencil(Array.ConvertAll(values, batch => batch.At(k, memory)), memory)));
            gaps[k] = onGrid[k].Min(Gap);
        }
        List<Complex> modes = [.. onGrid.SelectMany(here => here)];

        IEnumerable<int> dips = Enumerable.Range(0, count)
            .Where(k => gaps[k] <= Math.Min(GapAt(k - 1), GapAt(k + 1)) && (gaps[k] < Wide || !IsResolved(k)))
            .OrderBy(k => gaps[k])
            .Take(MostMinima);
        foreach (int k in dips)
        {
            double angle = IsResolved(k) ? k * step : CircleSearch.Minimum(t => ModesAt(t).Min(Gap), k * step, step);
            if (CheckAt(angle) is { } failure)
                return failure;
            modes.AddRange(IsResolved(k) ? [] : ModesAt(angle));
        }
        return (modes.ConvertAll(mode => _unit * mode).ToArray(), Waves.Of(onGrid, -step, _form.IsDiscrete));

        bool IsResolved(int k) => Math.Max(GapAt(k - 1), GapAt(k + 1)) <= MostGapRatio * gaps[k];

        // A real symbol has the same gap at conjugate points.
        double GapAt(int k)
        {
            k = (k + grid.Size) % grid.Size;
            return count == 1 ? gaps[0] : gaps[k < count ? k : grid.Size - k];
        }
    }

    /// <summary>
    /// Refuses a pencil that rounding errors could give an eigenvalue on the boundary. A multiple one moves by a root of those
    /// errors, so the test is of the least singular value there, and not of the distance.
    /// </summary>
    public Failure? CheckAt(double angle)
    {
        const double RoundingErrors = 16;
        using var scratch = Workspace.Open();
        (Mat<Complex> m, Mat<Complex> l) = PencilAt(angle, scratch);
        Complex nearest = Modes((m, l)).MinBy(Gap);
        Complex point = _form.IsDiscrete ? Complex.FromPolarCoordinates(1, nearest.Phase) : new(0, nearest.Imaginary);
        Span<double> values = _engine.SingularValues(Shifted(m, l, point, scratch), scratch);
        if (values[^1] > RoundingErrors * Scalar.Epsilon * Math.Max(values[0], 1))
            return null;
        string where = $"at z = {Text.Of(Point(angle))}";
        bool isWeightSingular = _form.IsDiscrete && BlockZeros<T>.CheckAt(_engine, _form.R.Symbol, Point(angle)) is not null;
        if (_form.B.Symbol.Norm == 0)
            return isWeightSingular ? RiccatiForm<T>.NoGain(where) : Unreached(angle);
        return RiccatiForm<T>.NoSolution(
            $"{where} the closed loop's symbol must have an eigenvalue on {_form.StabilityBoundary}, as when the symbol of Q "
            + "does not penalise such a mode of A, that of B does not reach it, or the cost is indefinite"
            + (isWeightSingular ? $"; or {RiccatiForm<T>.SingularWeight}" : ""),
            $"add a small multiple of the identity to Q, or {_form.Discounting}");
    }

    /// <summary>The refusal for a point at which the equation of the symbols has no finite stabilising solution.</summary>
    public Failure Unreached(double angle) => RiccatiForm<T>.NoSolution(
        _form.B.Symbol.Norm == 0
            ? $"the symbol of A is not stable at z = {Text.Of(Point(angle))}, and a control at the boundary alone cannot "
                + "change that"
            : $"the equation of the symbols has none at z = {Text.Of(Point(angle))}, as when the symbol of A has an unstable "
                + "mode that the symbol of B does not reach",
        $"add damping or a control in every cell, or {_form.Discounting}");

    public static Complex Point(double angle) => Complex.FromPolarCoordinates(1, angle);

    /// <summary>The distance of a stable eigenvalue from the boundary.</summary>
    private double Gap(Complex mode) => _form.IsDiscrete ? 1 - mode.Magnitude : -mode.Real;

    private Complex[] ModesAt(double angle)
    {
        using var scratch = Workspace.Open();
        return Modes(PencilAt(angle, scratch));
    }

    /// <summary>The eigenvalues, each reflected to the stable side, from those of (M − σ L)⁻¹ L.</summary>
    private Complex[] Modes((Mat<Complex> M, Mat<Complex> L) pencil)
    {
        _engine.ThrowIfCancelled();
        using var scratch = Workspace.Open();
        Complex sigma = _form.IsDiscrete ? Point(Shift) : new(0, Shift);
        if (_engine.Solve(Shifted(pencil.M, pencil.L, sigma, scratch), pencil.L, scratch) is not { } inverted
            || !double.IsFinite(inverted.FrobeniusNorm()))
            return [sigma];
        var values = new Complex[pencil.L.Columns];
        _engine.Dense<Complex>().Schur(inverted.Top(values.Length), default, values);
        return Array.ConvertAll(values, Reflected);

        Complex Reflected(Complex value)
        {
            Complex mode = sigma + 1 / (value == 0 ? Scalar.Epsilon : value);
            if (_form.IsDiscrete)
                return mode.Magnitude > 1 ? 1 / Complex.Conjugate(mode) : mode;
            return new(-Math.Abs(mode.Real), mode.Imaginary);
        }
    }

    private (Mat<Complex> M, Mat<Complex> L) PencilAt(double angle, Workspace into) =>
        Pencil(Array.ConvertAll(_form.Symbols, symbol => symbol.MatricesAt(Point(angle), into).Value), into);

    /// <summary>M − λ L acts on the state, the costate and the input. L lacks the last columns, which are zero.</summary>
    private (Mat<Complex> M, Mat<Complex> L) Pencil(Mat<Complex>[] values, Workspace into)
    {
        const int A = 0, B = 1, Q = 2, R = 3, S = 4;
        int p = values[B].Rows;
        int order = 2 * p + values[B].Columns;
        Mat<Complex> m = into.Zeros<Complex>(order, order), l = into.Zeros<Complex>(order, 2 * p);
        Put(m, 0, 0, A);
        Put(m, 0, 2 * p, B);
        Put(m, p, 0, Q);
        Put(m, p, 2 * p, S);
        Put(m, 2 * p, 0, S, adjoint: true);
        Put(m, 2 * p, 2 * p, R);
        (Mat<Complex> withAdjoints, Mat<Complex> withIdentity) = _form.IsDiscrete ? (l, m) : (m, l);
        Put(withAdjoints, p, p, A, adjoint: true, _form.IsDiscrete ? -1 : 1);
        Put(withAdjoints, 2 * p, p, B, adjoint: true, _form.IsDiscrete ? -1 : 1);
        for (int i = 0; i < p; i++)
        {
            l[i, i] = 1;
            withIdentity[p + i, p + i] = -1;
        }
        return (m, l);

        void Put(Mat<Complex> to, int row, int column, int which, bool adjoint = false, int sign = 1)
        {
            Mat<Complex> block = values[which];
            for (int j = 0; j < block.Columns; j++)
            {
                for (int i = 0; i < block.Rows; i++)
                {
                    Complex entry = sign * _weights[which] * block[i, j];
                    to[row + (adjoint ? j : i), column + (adjoint ? i : j)] = adjoint ? Complex.Conjugate(entry) : entry;
                }
            }
        }
    }

    private static Mat<Complex> Shifted(Mat<Complex> m, Mat<Complex> l, Complex point, Workspace into)
    {
        Mat<Complex> shifted = into.Copy<Complex>(m);
        shifted.AddScaled(-point, l);
        return shifted;
    }
}
