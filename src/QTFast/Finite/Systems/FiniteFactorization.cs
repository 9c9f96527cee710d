using QTFast.Kernels.Sketching;

namespace QTFast.Finite.Systems;

/// <summary>
/// Backward stable solves with a square finite matrix of moderate size, for blocks of columns that are stored whole. It starts
/// with the cheapest method, and moves on to the next whenever one fails. It lasts as long as its owner, and any number of
/// threads may use it if that is the heap.
/// </summary>
internal sealed class FiniteFactorization<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// A condition number from which the rounding errors of a factorisation may be all that makes a matrix invertible.
    /// </summary>
    public const double Singularity = 1 / (64 * Scalar.Epsilon);

    /// <summary>About the chance that a probe has too little of a null vector for the solver to notice.</summary>
    private const double Unlucky = 1e-3;

    private readonly ShiftedSystem<T> _a;
    private readonly double _columns;
    private readonly Workspace _owner;
    private readonly Lock _gate = new();
    private volatile Choice _choice = null!;
    private FiniteFactorization<T>? _transposed;
    private double _inverseNorm = double.NaN;

    /// <summary>A bit for each of <see cref="SystemMethod{T}.All"/> that has been taken.</summary>
    private int _tried;

    private FiniteFactorization(ShiftedSystem<T> a, double columns, Workspace owner)
    {
        _a = a;
        _columns = columns;
        _owner = owner.Fork();
    }

    public static Failure Singular { get; } =
        Failure.Singular("The matrix is not invertible: it is singular to within rounding.");

    /// <summary>The name of the method in use.</summary>
    public string Method => _choice.Method;

    /// <summary>The method's own inverse, without refinement.</summary>
    public IInverse<T> Inverse => _choice.Inverse;

    public ShiftedSystem<T> System => _a;

    /// <summary>Factors A for about so many right-hand sides. It refers to A's memory.</summary>
    /// <remarks>Only a pivot that is zero shows here that A is singular. <see cref="InverseNorm"/> finds the rest.</remarks>
    public static Result<FiniteFactorization<T>> Of(Engine engine, in FiniteQt<T> a, double columns, Workspace owner) =>
        Of(engine, new FiniteSystem<T>(a, owner), T.Zero, columns, owner);

    /// <summary>The same for A − shift I. What does not depend on the shift is kept in <paramref name="a"/>.</summary>
    public static Result<FiniteFactorization<T>> Of(Engine engine, FiniteSystem<T> a, T shift, double columns, Workspace owner)
    {
        if (engine.Limits.CheckFactor<T>(a.Order, 1) is { } tooLong)
            return tooLong;
        var factorization = new FiniteFactorization<T>(new(a, shift), columns, owner);
        return factorization.TakeNextMethod(engine, null, _ => null) is { } failure ? failure : factorization;
    }

    /// <summary>About the nanoseconds to factor A − σI and solve for so many columns; infinite if no method applies.</summary>
    public static double Cost(Engine engine, FiniteSystem<T> a, double columns)
    {
        double least = double.PositiveInfinity;
        foreach (SystemMethod<T> method in SystemMethod<T>.All(engine, new(a, T.Zero), columns))
            least = method.Applies && a.Order <= engine.Limits.MaxSupport ? Math.Min(least, method.Cost) : least;
        return least;
    }

    /// <summary>A⁻¹ B, for columns of moderate size. The rows that B lacks are zero.</summary>
    /// <remarks>An iteration may also stop at a residual of <paramref name="enough"/> times its column, in the 2-norm.</remarks>
    public Result<Mat<T>> Solve(Engine engine, Mat<T> b, Workspace into, double enough = 0)
    {
        Mat<T> x = into.Matrix<T>(_a.Order, b.Columns);
        Choice choice = _choice;
        Failure? failure = SolveBy(engine, choice.Inverse, b, x, enough);
        if (failure is not null)
            failure = SolveByAnother(engine, choice, failure, b, x, enough);
        return failure is null ? x : failure;
    }

    /// <summary>A⁻ᵀ B, with a plain transpose.</summary>
    public Result<Mat<T>> SolveTransposed(Engine engine, Mat<T> b, Workspace into, double enough = 0)
    {
        if (_a.Unshifted.Rank > 0)
        {
            Result<FiniteFactorization<T>> transposed = Transposed(engine);
            return transposed.Failure ?? transposed.Value.Solve(engine, b, into, enough);
        }

        // A Toeplitz matrix is transposed by reversing its rows and its columns.
        using var scratch = Workspace.Open();
        Result<Mat<T>> x = Solve(engine, Reverse(scratch.Copy<T>(b, _a.Order)), into, enough);
        return x.Failure is null ? Reverse(x.Value) : x;

        static Mat<T> Reverse(Mat<T> block)
        {
            for (int j = 0; j < block.Columns; j++)
                block.Column(j).Reverse();
            return block;
        }
    }

    /// <summary>A lower bound that costs much less than <see cref="InverseNorm"/>. It may well be negative.</summary>
    public double SmallestSingularValueBound(Engine engine) =>
        Inverse is CirculantPreconditioner<T> ? Math.Max(_a.Dominance, _a.Definiteness(engine)) : _a.Dominance;

    /// <summary>
    /// About ‖A⁻¹‖ in the Frobenius norm, which is its 2-norm when A is nearly singular; infinite if no method can solve with A.
    /// It costs less than one solve, and only the first time.
    /// </summary>
    public double InverseNorm(Engine engine)
    {
        if (!double.IsNaN(_inverseNorm))
            return _inverseNorm;
        using var scratch = Workspace.Open();
        Mat<T> probe = scratch.Matrix<T>(_a.Order, 1);
        Weights<T>.Fill(probe, seed: 1);

        // Every direction has about 1/√n of the probe, so a residual well below that leaves none of them out.
        double root = Math.Sqrt(_a.Order);
        Result<Mat<T>> x = Solve(engine, probe, scratch, Unlucky / root);
        double norm = x.Failure is null ? x.Value.FrobeniusNorm() * root / probe.FrobeniusNorm() : double.NaN;
        _inverseNorm = double.IsNaN(norm) ? double.PositiveInfinity : norm;
        return _inverseNorm;
    }

    /// <summary>
    /// Goes over to LU with pivoting, if that is in use already or is quick. Unlike transforms, it keeps the small entries of a
    /// solution that spans many orders of magnitude.
    /// </summary>
    public bool TryPivoting(Engine engine)
    {
        lock (_gate)
        {
            return Inverse.IsBackwardStable
                || TakeNextMethod(engine, Singular, _ => null, method => method.PivotsQuickly) is null;
        }
    }

    private Result<FiniteFactorization<T>> Transposed(Engine engine)
    {
        lock (_gate)
        {
            if (_transposed is not null)
                return _transposed;
            var system = new FiniteSystem<T>(_a.Unshifted.Matrix.Transposed(_owner), _owner);
            Result<FiniteFactorization<T>> result = Of(engine, system, _a.Shift, _columns, _owner);
            _transposed = result.Failure is null ? result.Value : null;
            return result;
        }
    }

    private Failure? SolveBy(Engine engine, IInverse<T> inverse, Mat<T> b, Mat<T> x, double enough)
    {
        engine.ThrowIfCancelled();
        b.Span.CopyTo(x.Top(b.Rows));
        x.Span.SliceRows(b.Rows, x.Rows - b.Rows).Clear();
        inverse.Apply(engine, x);
        for (int j = 0; j < x.Columns && !inverse.IsBackwardStable; j++)
        {
            using var scratch = Workspace.Open();
            Mat<T> column = b.SliceColumns(j, 1).Padded(x.Rows, scratch);
            if (Refinement<T>.Run(engine, _a, inverse, column, x.SliceColumns(j, 1), enough) is { } failure)
                return failure;
        }
        return null;
    }

    private Failure? SolveByAnother(Engine engine, Choice failed, Failure reason, Mat<T> b, Mat<T> x, double enough)
    {
        lock (_gate)
        {
            // Another thread may have moved on already.
            if (failed != _choice && SolveBy(engine, Inverse, b, x, enough) is null)
                return null;
            return TakeNextMethod(engine, reason, next => SolveBy(engine, next, b, x, enough));
        }
    }

    /// <summary>Goes on to the cheapest method left that factors the matrix and passes <paramref name="test"/>.</summary>
    private Failure? TakeNextMethod(
        Engine engine, Failure? reason, Func<IInverse<T>, Failure?> test, Predicate<SystemMethod<T>>? wanted = null)
    {
        SystemMethod<T>[] methods = SystemMethod<T>.All(engine, _a, _columns);
        var routes = new Route<Choice>[methods.Length];
        for (int k = 0; k < methods.Length; k++)
        {
            int index = k;
            bool isOpen = (_tried & 1 << k) == 0 && (wanted is null || wanted(methods[k]));
            routes[k] = new(methods[k].Applies && isOpen, methods[k].Cost, () => Take(index));
        }
        if (!Array.Exists(routes, route => route.Applies))
            return reason ?? new(Cause.LimitExceeded, "No factorisation of the matrix fits in MaxFactorBytes.");
        Attempt<Choice> attempt = Route.Cheapest(engine.NewLog(), routes);
        if (attempt.Failure is null)
            _choice = attempt.Value;
        return attempt.Failure;

        Attempt<Choice> Take(int index)
        {
            engine.ThrowIfCancelled();
            Result<IInverse<T>> inverse = methods[index].Factor(_owner);
            Failure? failure = inverse.Failure ?? test(inverse.Value);
            _tried |= 1 << index;
            return failure ?? new Attempt<Choice>(new(methods[index].Name, inverse.Value), 0);
        }
    }

    private sealed record Choice(string Method, IInverse<T> Inverse);
}
