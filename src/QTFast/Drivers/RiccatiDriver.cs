using QTFast.Equations.Control;

namespace QTFast.Drivers;

/// <summary>
/// Checks a Riccati equation, and solves it in units of time, cost and input in which its matrices have a moderate size. All
/// sizes here are exponents of two.
/// </summary>
internal sealed class RiccatiDriver<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    /// <summary>A term this far below another changes no digit of their sum, and its square is still in range.</summary>
    private const int Negligible = 200;

    /// <summary>What the default arithmetic may leave of Q − Qᴴ, relative to Q, when it forms a Hermitian product.</summary>
    private const double Skew = 1e-12;

    private readonly Workspace _memory;
    private readonly Engine _engine;
    private readonly IterationLog _log;
    private readonly bool _isDiscrete;
    private readonly Qt<T> _a, _b, _q, _r, _s;
    private readonly Qt<T>? _e;

    /// <exception cref="ArgumentException">The shapes do not fit, there is a limit row, or the options do not suit.</exception>
    public RiccatiDriver(
        bool isDiscrete, HeapMatrix<Qt<T>, T> a, HeapMatrix<Qt<T>, T> b, HeapMatrix<Qt<T>, T> q, HeapMatrix<Qt<T>, T> r,
        HeapMatrix<Qt<T>, T>? e, HeapMatrix<Qt<T>, T>? s, SolverOptions? options, CancellationToken cancellation)
    {
        options ??= SolverOptions.Default;
        if (options.Method != SolverMethod.Auto || !options.Poles.IsAdaptive)
            throw new ArgumentException("Riccati equations have one method, which takes no poles.", nameof(options));
        BlockShape states = BlockShape.Square(a.Block.Rows), inputs = new(states.Rows, b.Block.Columns);
        _isDiscrete = isDiscrete;
        _a = Checked(a, states, nameof(a));
        _b = Checked(b, inputs, nameof(b));
        _q = Checked(q, states, nameof(q));
        _r = Checked(r, BlockShape.Square(inputs.Columns), nameof(r));
        _e = e is null ? null : Checked(e, states, nameof(e));
        _s = s is null ? Qt<T>.Zero(inputs) : Checked(s, inputs, nameof(s));
        QtContext shared = QtContext.Shared(a.Context, b.Context, q.Context, r.Context, (e ?? a).Context, (s ?? a).Context);
        _engine = new(options.Context ?? shared, cancellation);
        _log = _engine.NewLog(options.Progress);
        _log.Method = "doubling";
        _memory = Workspace.Open();
    }

    public (Computed<Qt<T>, T> X, HeapMatrix<Qt<T>, T> Gain) Solve()
    {
        _engine.ThrowIfCancelled();
        int ofE = _e is { } e && !PowerOfTwo.IsOfZero(Size(e)) ? Size(e) : 0;
        int a = Size(_a), b = Size(_b), r = Size(_r), s = Size(_s);
        int stepping = _isDiscrete ? ofE : 0;
        b -= stepping;

        // The cost of the state is Q, or what S adds to it. X is about that over the rate, unless it must pay for a control.
        int cost = Math.Max(Size(_q), _isDiscrete ? Math.Min(2 * s - r, s - b) : 2 * s - r);
        int rate = _isDiscrete ? 0 : Math.Max(a, (cost + 2 * b - r) / 2);
        rate = Math.Abs(rate) > -PowerOfTwo.OfZero / 4 ? 0 : rate;
        int passive = PowerOfTwo.IsOfZero(cost) ? 0 : cost - rate, active = r - 2 * b + rate;
        if (PowerOfTwo.IsOfZero(b) || PowerOfTwo.IsOfZero(r))
            return SolveFor(passive, withCost: true);
        if (PowerOfTwo.IsOfZero(cost) || active - passive < Negligible)
            return SolveFor(PowerOfTwo.IsOfZero(cost) ? active : Math.Max(active, passive), withCost: true);

        // No unit suits both, but then one of them is all of X.
        (Computed<Qt<T>, T> X, HeapMatrix<Qt<T>, T>) unstable = SolveFor(active, withCost: false);
        return PowerOfTwo.IsOfZero(Size(unstable.X.X.Value)) ? SolveFor(passive, withCost: true) : unstable;

        (Computed<Qt<T>, T>, HeapMatrix<Qt<T>, T>) SolveFor(int x, bool withCost)
        {
            int input = Math.Max((r - x + rate) / 2, _isDiscrete ? b : PowerOfTwo.OfZero), weight = 2 * input + x - rate;

            // A negligible control is made less so, or its gain would underflow.
            input = Math.Min(input, Math.Max(b, s - x) + Negligible / 2);
            RiccatiForm<T> form = new(
                _isDiscrete,
                Over(_a, rate + stepping),
                Over(_b, input + stepping),
                Hermitian(_q, withCost ? rate + x : PowerOfTwo.OfZero, "Q"),
                Hermitian(_r, weight, "R"),
                Over(_s, withCost ? x + input : PowerOfTwo.OfZero));
            Attempt<(Qt<T> X, Qt<T> Gain)> found = _e is null
                ? new RiccatiSolver<T>(_engine, form, _engine.Context.Tolerance, _log, _memory).Solve(_memory)
                : WithDescriptor(form, Over(_e.Value, ofE));
            return (
                Computed<Qt<T>, T>.Of(_engine, found.Select(unit => new Scaled<Qt<T>>(unit.X, x - ofE - stepping)), _log)
                    .InBlocks(_a.Block),
                HeapMatrix<Qt<T>, T>.Of(_engine, new(found.Value.Gain, x + input - weight)).InBlocks(_b.Block.Transposed));
        }
    }

    public void Dispose() => _memory.Dispose();

    /// <summary>With E x as the state, the equation has the same X and no E. It is measured as it was given.</summary>
    private Attempt<(Qt<T>, Qt<T>)> WithDescriptor(RiccatiForm<T> form, Qt<T> e)
    {
        Qt<T> inverse = Feedback<T>.Divider(_engine, e, "E", _memory)
            .Unmeasured(_engine, Qt<T>.Identity.Scaled(-T.One, _memory), Scalar.Epsilon, _memory);
        Qt<T> adjoint = inverse.Adjoint(_memory);
        RiccatiForm<T> standard =
            form with { A = Product(form.A, inverse), Q = Product(adjoint, form.Q, inverse), S = Product(adjoint, form.S) };
        double tolerance = _engine.Context.Tolerance, condition = e.NormEstimate(_engine) * inverse.NormEstimate(_engine);
        double inner = Math.Max(tolerance / (condition * condition), Scalar.Epsilon);
        Attempt<(Qt<T> X, Qt<T> Gain)> found = new RiccatiSolver<T>(_engine, standard, inner, _log, _memory).Solve(_memory);
        if (!found.HasValue)
            return found;
        Qt<T> x = found.Value.X, gain = Product(found.Value.Gain, e);
        return _log.Judge((x, gain), form.Residual(_engine, x, gain, tolerance, e), tolerance, found.Failure);

        Qt<T> Product(params Qt<T>[] factors) => new SumOfProducts<Qt<T>, T>(_engine)
            .Add(T.One, factors).Form(0, _memory).InBlocks(new(factors[0].Block.Rows, factors[^1].Block.Columns), _memory);
    }

    /// <summary>The Hermitian part of a matrix that has hardly any other, over a power of two.</summary>
    private Qt<T> Hermitian(in Qt<T> m, int exponent, string name)
    {
        Qt<T> unit = Over(m, Size(m)), adjoint = unit.Adjoint(_memory);
        double skew = SumOfProducts<Qt<T>, T>.Combine(_engine, T.One, unit, -T.One, adjoint, 0, _memory).NormEstimate(_engine);
        if (skew == 0)
            return Over(m, exponent);
        skew /= unit.NormEstimate(_engine);
        if (skew > Skew)
        {
            throw new ArgumentException(
                Text.Of($"{name} must be Hermitian, but ‖{name} − {name}ᴴ‖ is {skew:0.0e0} times its norm."), name.ToLowerInvariant());
        }
        T half = Scalar.From<T>(0.5);
        unit = SumOfProducts<Qt<T>, T>.Combine(_engine, half, unit, half, adjoint, 0, _memory);
        return Over(unit, exponent == PowerOfTwo.OfZero ? exponent : exponent - Size(m));
    }

    /// <summary>M over a power of two; zero for the exponent of zero.</summary>
    private Qt<T> Over(in Qt<T> m, int exponent) =>
        m.Normalised(PowerOfTwo.IsOfZero(Size(m)) ? PowerOfTwo.OfZero : exponent, _memory);

    private static int Size(in Qt<T> m) => m.Magnitude.Exponent;

    private static Qt<T> Checked(HeapMatrix<Qt<T>, T> m, BlockShape block, string name)
    {
        string letter = name.ToUpperInvariant();
        if (m.Block != block)
            throw new ArgumentException($"{letter} has {m.Block} blocks, but the equation needs {block}.", name);
        return m.Value.HasLimit
            ? throw new ArgumentException($"{letter} has a limit row, so it lacks the adjoint that a Riccati equation needs.", name)
            : m.Value;
    }
}
