using QTFast.Equations.Geometry;

namespace QTFast.Equations.Control;

/// <summary>
/// The gain K = W⁻¹ N that an X gives, and G = B W⁻¹ Bᴴ. In continuous time W = R and N = Bᴴ X + Sᴴ, so R is inverted once. In
/// discrete time W = R + Bᴴ X B and N = Bᴴ X A + Sᴴ. It lasts as long as its owner.
/// </summary>
internal sealed class Feedback<T> where T : unmanaged, INumberBase<T>
{
    private readonly Engine _engine;
    private readonly RiccatiForm<T> _form;

    /// <summary>Bᴴ and Sᴴ; in continuous time, with −R⁻¹ in front.</summary>
    private readonly Qt<T> _b, _s;

    /// <exception cref="ArgumentException">The equation is continuous, and R is singular.</exception>
    public Feedback(Engine engine, RiccatiForm<T> form, Workspace owner)
    {
        _engine = engine;
        _form = form;
        _b = form.B.Adjoint(owner);
        _s = form.S.Adjoint(owner);
        if (form.IsDiscrete)
            return;
        InfiniteSolver<T> divider = Divider(engine, form.R, "R", owner);
        _b = divider.Unmeasured(engine, _b, Scalar.Epsilon, owner);
        _s = T.IsZero(form.CrossWeight) ? _s : divider.Unmeasured(engine, _s, Scalar.Epsilon, owner);
    }

    /// <summary>The solver of M X + C = 0, for an argument M that must be invertible.</summary>
    /// <exception cref="ArgumentException">It is not.</exception>
    public static InfiniteSolver<T> Divider(Engine engine, in Qt<T> m, string name, Workspace owner)
    {
        Result<InfiniteSolver<T>> divider =
            InfiniteSolver<T>.Create(engine, new(engine, Coupling.LeftSided, m, default), Strategy.Checked, owner);
        return divider.Failure is { Cause: Cause.Singular } singular
            ? throw new ArgumentException($"{name} must be invertible. {singular.Message}", name.ToLowerInvariant())
            : divider.Value;
    }

    /// <summary>K to a relative accuracy, and G to another. It fails if W is singular.</summary>
    /// <remarks>A K that is asked for without G is the final one, so its solve is refined.</remarks>
    public Result<(Qt<T> Gain, Qt<T> G)> Of(in Qt<T> x, double accuracy, double? accuracyOfG, Workspace into)
    {
        // The equation is scaled so that a gain of norm 1 matters to the closed loop. So the error is capped, even for a large X.
        double budget = accuracy * Math.Min(_b.NormEstimate(_engine) * x.NormEstimate(_engine), 1);
        if (!_form.IsDiscrete)
        {
            Qt<T> gain = Sum().Add(-T.One, _b, x).Add(-_form.CrossWeight, _s).Form(budget, into);
            return (gain, accuracyOfG is null ? default : Gramian(_b, accuracyOfG.Value, into));
        }

        using var scratch = Workspace.Open();
        Qt<T> bx = SumOfProducts<Qt<T>, T>.Product(_engine, _b, x, budget, scratch);
        Qt<T> w = Sum().Add(T.One, _form.R).Add(T.One, bx, _form.B).Form(budget * _form.B.NormEstimate(_engine), scratch);
        budget *= _form.A.NormEstimate(_engine);
        Qt<T> n = Sum().Add(-T.One, bx, _form.A).Add(-_form.CrossWeight, _s).Form(budget, scratch);
        Result<InfiniteSolver<T>> divider =
            InfiniteSolver<T>.LeftSided(_engine, w, scratch, ErrorBudget.Equation.EachShiftedSolve * accuracy);
        if (divider.Failure is { } failure)
            return failure.Cause == Cause.Singular ? RiccatiForm<T>.NoGain() : failure;
        if (accuracyOfG is not { } error)
            return (divider.Value.Solve(_engine, n, accuracy, _engine.NewLog(), into).Value, default);
        Qt<T> g = Gramian(divider.Value.Unmeasured(_engine, _b, error, scratch), error, into);
        return (divider.Value.Unmeasured(_engine, n, accuracy, into), g);
    }

    /// <summary>G, from −W⁻¹ Bᴴ.</summary>
    private Qt<T> Gramian(in Qt<T> solved, double error, Workspace into) =>
        Sum().Add(-T.One, _form.B, solved).Form(error * _form.B.NormEstimate(_engine) * solved.NormEstimate(_engine), into);

    private SumOfProducts<Qt<T>, T> Sum() => new(_engine);
}
