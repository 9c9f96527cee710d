using QTFast.Equations;

namespace QTFast.Finite;

/// <summary>
/// Solves A X + C = 0 or X B + C = 0 from a factorisation of the finite matrix, with columns of their whole length.
/// </summary>
internal sealed class FactoredSolver<T>(LinearForm<FiniteQt<T>, T> form, FiniteFactorization<T> factored, bool dense)
    : FiniteMethod<T>(form) where T : unmanaged, INumberBase<T>
{
    /// <summary>A C that is this many times longer than the order is taken as a block of low rank.</summary>
    private const int Oblong = 4;

    private bool OnLeft => Form.A.Rows > 0;

    public static Result<FiniteMethod<T>> Create(Engine engine, LinearForm<FiniteQt<T>, T> form, bool dense, Workspace owner)
    {
        FiniteQt<T> a = form.A.Rows > 0 ? form.A : form.B.Transposed(owner);
        FiniteFactorization<T> factored = new FiniteSide<T>(engine, a, form.Norm, dense, owner).Factor(engine, 0);
        return form.Norm * factored.InverseNorm(engine) < FiniteFactorization<T>.Singularity
            ? new FactoredSolver<T>(form, factored, dense)
            : FiniteFactorization<T>.Singular;
    }

    protected override Attempt<FiniteQt<T>> Compute(
        Engine engine, FiniteQt<T> c, double tolerance, double floor, IterationLog log, Workspace into)
    {
        using var scratch = Workspace.Open();
        log.Method = dense ? "dense" : "circulant";
        long order = Math.Max(Form.A.Rows, Form.B.Rows);
        bool isOblong = Math.Max(c.Rows, c.Columns) / Oblong > order;
        if (dense && !isOblong)
        {
            Mat<T> b = c.Dense(engine, scratch).Scaled(-T.One, scratch);
            b = OnLeft
                ? factored.Solve(engine, b, scratch)
                : factored.Solve(engine, b.Transposed(scratch), scratch).Transposed(scratch);
            double budget = tolerance * Math.Max(b.InfinityNorm(), floor / Form.Norm);
            return double.IsFinite(budget)
                ? new Attempt<FiniteQt<T>>(Splitting<T>.Of(engine, b, budget, into), tolerance)
                : Singular;
        }

        var split = dense || (isOblong && order <= engine.Limits.MaxRank)
            ? (new FiniteQt<T>(c.Rows, c.Columns), Splitting<T>.Flattened(engine, c, scratch), floor)
            : CirculantQuotient<T>.Split(engine, Form, c, tolerance, floor, scratch);
        if (split.Failure is not null)
            return split.Failure;
        (FiniteQt<T> x, FiniteQt<T> rest, _) = split.Value;
        x = x with { Top = Divided(engine, rest.TopPatch, scratch), Bottom = Divided(engine, rest.BottomPatch, scratch) };
        return new(x.Copy(into), tolerance);
    }

    /// <summary>
    /// −A⁻¹ U Vᵀ or −U Vᵀ B⁻¹. The factor that is solved for grows to the whole length, so it suits either corner.
    /// </summary>
    private LowRank<T> Divided(Engine engine, in Patch<T> corner, Workspace into)
    {
        if (corner.IsEmpty)
            return default;
        Patch<T> e = OnLeft ? corner : corner.Transposed;
        LowRank<T> x = new(factored.Solve(engine, e.U.FromTop(into), into), e.V.Entries.Scaled(-T.One, into));
        return OnLeft ? x : x.Transposed;
    }
}
