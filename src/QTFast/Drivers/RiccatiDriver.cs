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
    private readonly RiccatiForm<T> _form;
    private readonly Qt<T>? _e;

    /// <exception cref="ArgumentException">The shapes do not fit, there is a limit row, or the options do not suit.</exception>
    public RiccatiDriver(
        bool isDiscrete, HeapMatrix<Qt<T>, T> a, HeapMatrix<Qt<T>, T> b, HeapMatrix<Qt<T>, T> q, HeapMatrix<Qt<T>, T> r,
        HeapMatrix<Qt<T>, T>? e, HeapMatrix<Qt<T>, T>? s, SolverOptions? options, CancellationToken cancellation)
    {
        options ??= SolverOptions.Default;
        if (options.Method != SolverMethod.Auto || !options.Poles.IsAdaptive)
            throw new ArgumentException(
                "Riccati equations take no poles, and their method is chosen by name only.", nameof(options));
        BlockShape states = BlockShape.Square(a.Block.Rows), inputs = new(states.Rows, b.Block.Columns);
        _form = new(
            isDiscrete,
            Checked(a, states, nameof(a)),
            Checked(b, inputs, nameof(b)),
            Checked(q, states, nameof(q)),
            Checked(r, BlockShape.Square(inputs.Columns), nameof(r)),
            s is null ? Qt<T>.Zero(inputs) : Checked(s, inputs, nameof(s)));
        _e = e is null ? null : Checked(e, states, nameof(e));
        QtContext shared = QtContext.Shared(a.Context, b.Context, q.Context, r.Context, (e ?? a).Context, (s ?? a).Context);
        _engine = new(QtContext.Chosen(options, shared), cancellation);
        _log = _engine.NewLog(options);
        _log.Method = "doubling";
        _memory = Workspace.Open();
    }

    public (Computed<Qt<T>, T> X, HeapMatrix<Qt<T>, T> Gain) Solve()
    {
        _engine.ThrowIfCancelled();
        if (!_form.IsDiscrete && PowerOfTwo.IsOfZero(Size(_form.R)))
            throw new ArgumentException("R must be invertible, but it is zero.", "r");
        RiccatiForm<T> form = _form with { Q = Hermitian(_form.Q, "Q"), R = Hermitian(_form.R, "R") };
        Attempt<(Scaled<Qt<T>> X, Scaled<Qt<T>> Gain)> found = InUnits(form, _e, _engine.Context.Tolerance, isBalanced: false);
        return (
            Computed<Qt<T>, T>.Of(_engine, found.Select(both => both.X), _log).InBlocks(form.A.Block),
            HeapMatrix<Qt<T>, T>.Of(_engine, found.Value.Gain).InBlocks(form.B.Block.Transposed));
    }

    public void Dispose() => _memory.Dispose();

    /// <summary>Chooses the units, in which an X or a gain of size 1 changes the closed loop noticeably.</summary>
    private Attempt<(Scaled<Qt<T>>, Scaled<Qt<T>>)> InUnits(RiccatiForm<T> form, Qt<T>? e, double tolerance, bool isBalanced)
    {
        int ofE = e is null || PowerOfTwo.IsOfZero(Size(e.Value)) ? 0 : Size(e.Value), ofStep = form.IsDiscrete ? ofE : 0;
        int b = Size(form.B) - ofStep, r = Size(form.R), s = Size(form.S);

        // A state costs Q, or what S adds to that. X is about this over the rate, unless it must pay for an active control.
        int cost = Math.Max(Size(form.Q), form.IsDiscrete ? Math.Min(2 * s - r, s - b) : 2 * s - r);
        int rate = form.IsDiscrete ? 0 : Math.Max(Size(form.A), (cost + 2 * b - r) / 2);
        rate = Math.Abs(rate) > -PowerOfTwo.OfZero / 4 ? 0 : rate;
        int passive = PowerOfTwo.IsOfZero(cost) ? 0 : cost - rate, active = r - 2 * b + rate;
        if (PowerOfTwo.IsOfZero(b) || PowerOfTwo.IsOfZero(r))
            return SolveFor(passive, withCost: true);
        if (PowerOfTwo.IsOfZero(cost) || active - passive < Negligible)
            return SolveFor(PowerOfTwo.IsOfZero(cost) ? active : Math.Max(active, passive), withCost: true);

        // No unit suits both, but then one of them is all of X.
        Attempt<(Scaled<Qt<T>> X, Scaled<Qt<T>>)> unstable = SolveFor(active, withCost: false);
        bool isStable = unstable.HasValue && PowerOfTwo.IsOfZero(Size(unstable.Value.X.Unit));
        return isStable ? SolveFor(passive, withCost: true) : unstable;

        Attempt<(Scaled<Qt<T>>, Scaled<Qt<T>>)> SolveFor(int x, bool withCost)
        {
            int input = Math.Max((r - x + rate) / 2, form.IsDiscrete ? b : PowerOfTwo.OfZero), weight = 2 * input + x - rate;

            // A negligible control is made less so, or its gain would underflow.
            input = Math.Min(input, Math.Max(b, s - x) + Negligible / 2);
            RiccatiForm<T> unit = new(
                form.IsDiscrete,
                Over(form.A, rate + ofStep),
                Over(form.B, input + ofStep),
                Over(form.Q, withCost ? rate + x : PowerOfTwo.OfZero),
                Over(form.R, weight),
                Over(form.S, withCost ? x + input : PowerOfTwo.OfZero));
            Attempt<(Qt<T> X, Qt<T> Gain)> found =
                e is null ? Standard(unit, tolerance, isBalanced) : WithDescriptor(unit, Over(e.Value, ofE), tolerance);
            return found.Select(both => (
                new Scaled<Qt<T>>(both.X, x - ofE - ofStep), new Scaled<Qt<T>>(both.Gain, x + input - weight)));
        }
    }

    private Attempt<(Qt<T>, Qt<T>)> Standard(RiccatiForm<T> form, double tolerance, bool isBalanced) =>
        !isBalanced && Balancing<T>.Of(form) is { } balancing
            ? Through(balancing.Apply(form, _memory), (x, gain) => balancing.Undo(x, gain, _memory), form, null, tolerance)
            : new RiccatiSolver<T>(_engine, new(_engine, form, tolerance, _log, _memory), _log).Solve(_memory);

    /// <summary>With E x as the state, the equation has the same X and no E.</summary>
    private Attempt<(Qt<T>, Qt<T>)> WithDescriptor(RiccatiForm<T> form, Qt<T> e, double tolerance)
    {
        Qt<T> inverse = Feedback<T>.Divider(_engine, e, "E", _memory)
            .Unmeasured(_engine, Qt<T>.Identity.Scaled(-T.One, _memory), Scalar.Epsilon, _memory);
        Qt<T> adjoint = inverse.Adjoint(_memory);
        RiccatiForm<T> standard =
            form with { A = Product(form.A, inverse), Q = Product(adjoint, form.Q, inverse), S = Product(adjoint, form.S) };
        return Through(standard, (x, gain) => (x, Product(gain, e)), form, e, tolerance);

        Qt<T> Product(params Qt<T>[] factors) => new SumOfProducts<Qt<T>, T>(_engine)
            .Add(T.One, factors).Form(0, _memory).InBlocks(new(factors[0].Block.Rows, factors[^1].Block.Columns), _memory);
    }

    /// <summary>
    /// Solves an equation in other coordinates, and measures the result in the given ones. If the way back has magnified the
    /// residual past the tolerance, it solves again to more digits.
    /// </summary>
    private Attempt<(Qt<T>, Qt<T>)> Through(
        RiccatiForm<T> other, Func<Qt<T>, Qt<T>, (Qt<T>, Qt<T>)> back, RiccatiForm<T> form, Qt<T>? e, double tolerance)
    {
        const double Margin = 256;
        for (double inner = tolerance; ;)
        {
            Attempt<(Scaled<Qt<T>> X, Scaled<Qt<T>> Gain)> found = InUnits(other, null, inner, isBalanced: e is null);
            if (!found.HasValue)
                return found.Failure!;
            (Qt<T> x, Qt<T> gain) = back(AtTrueSize(found.Value.X), AtTrueSize(found.Value.Gain));
            double residual = form.Residual(_engine, x, gain, tolerance, e);
            if (residual <= tolerance || found.Failure is not null || inner <= Scalar.Epsilon)
                return _log.Judge((x, gain), residual, tolerance, found.Failure);
            inner = double.MaxNumber(inner * tolerance / residual / Margin, Scalar.Epsilon);
        }

        Qt<T> AtTrueSize(Scaled<Qt<T>> m) => Over(m.Unit, -m.Exponent);
    }

    /// <summary>The Hermitian part of a matrix that has hardly any other.</summary>
    private Qt<T> Hermitian(in Qt<T> m, string name)
    {
        Qt<T> unit = Over(m, Size(m)), adjoint = unit.Adjoint(_memory);
        double skew = SumOfProducts<Qt<T>, T>.Combine(_engine, T.One, unit, -T.One, adjoint, 0, _memory).NormEstimate(_engine);
        if (skew == 0)
            return m;
        skew /= unit.NormEstimate(_engine);
        if (skew > Skew)
        {
            string message = Text.Of($"{name} must be Hermitian, but ‖{name} − {name}ᴴ‖ is {skew:0.0e0} times its norm.");
            throw new ArgumentException(message, name.ToLowerInvariant());
        }
        T half = Scalar.From<T>(0.5);
        return Over(SumOfProducts<Qt<T>, T>.Combine(_engine, half, unit, half, adjoint, 0, _memory), -Size(m));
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
            ? throw new ArgumentException($"{letter} has a limit row, which a Riccati equation cannot take.", name)
            : m.Value;
    }
}
