namespace QTFast.Equations.Control;

/// <summary>
/// The matrices of an algebraic Riccati equation. With the gain K and the closed loop F = A − B K, it is
/// Aᴴ X + X F + Q − S K = 0 and R K = Bᴴ X + Sᴴ in continuous time, and
/// Aᴴ X F − X + Q − S K = 0 and R K = Bᴴ X F + Sᴴ in discrete time.
/// </summary>
internal sealed record RiccatiForm<T>(bool IsDiscrete, Qt<T> A, Qt<T> B, Qt<T> Q, Qt<T> R, Qt<T> S)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Why a discrete equation may have no gain.</summary>
    public const string SingularWeight = "R + Bᴴ X B is singular";

    /// <summary>The highest degree among the symbols.</summary>
    public int Degree => Symbols.Max(symbol => symbol.Degree);

    /// <summary>The most rows or columns that a correction takes.</summary>
    public int Corner => new[] { A, B, Q, R, S }.Max(m => m.Correction.Support);

    /// <summary>Those of A, B, Q, R and S.</summary>
    public Symbol<T>[] Symbols => [A.Symbol, B.Symbol, Q.Symbol, R.Symbol, S.Symbol];

    /// <summary>The weight of a term with S: 1, or 0 if there is none, which leaves it out of a sum.</summary>
    public T CrossWeight => S.Symbol.IsEmpty && S.Correction.Rank == 0 ? T.Zero : T.One;

    /// <summary>Where the eigenvalues are that are neither stable nor unstable.</summary>
    public string StabilityBoundary => IsDiscrete ? "the unit circle" : "the imaginary axis";

    /// <summary>How to make a mode stable that is not, as advice.</summary>
    public string Discounting => IsDiscrete
        ? "discount the cost by multiplying A and B by a number below 1"
        : "discount the cost by subtracting a multiple of the identity from A";

    public static Failure NoSolution(string cause, string remedy) => Failure.Singular(
        $"The Riccati equation has no stabilising solution: to within rounding, {cause}. The usual remedy is to {remedy}.");

    public static Failure NoGain(string where = "") =>
        NoSolution($"{SingularWeight} {where}".TrimEnd(), "add a small multiple of the identity to R");

    /// <summary>
    /// The refusal for an isolated mode that cannot be made stable, and that grows if it <paramref name="diverges"/>.
    /// </summary>
    public Failure IsolatedMode(bool diverges) => diverges
        ? NoSolution(
            "A has an unstable isolated eigenvalue whose mode B does not reach",
            $"add a control that reaches it, or {Discounting}")
        : NoSolution(
            $"the closed loop must have an isolated eigenvalue on {StabilityBoundary}, as when Q does not penalise such a mode "
            + "of A, B does not reach it, or the cost is indefinite",
            $"add a small multiple of the identity to Q, or {Discounting}");

    /// <summary>A limit that is met because the closed loop is slow, with what to do about it.</summary>
    public Failure TooSlow(Failure limit) => limit with
    {
        Message = "The closed loop is so slow that the solution reaches too far. The usual remedy is to penalise the slow modes "
            + $"more in Q, to add damping, or to {Discounting}. {limit.Message}",
    };

    /// <summary>F, within <paramref name="budget"/>.</summary>
    public Qt<T> ClosedLoop(Engine engine, in Qt<T> k, double budget, Workspace into) =>
        new SumOfProducts<Qt<T>, T>(engine).Add(T.One, A).Add(-T.One, B, k).Form(budget, into);

    /// <summary>The left side of the equation, within <paramref name="budget"/>, for an X whose symbol solves it.</summary>
    public LowRank<T> Defect(Engine engine, in Qt<T> x, in Qt<T> k, in Qt<T> f, double budget, Workspace into)
    {
        // A discrete gain comes from a solve that may be ill-conditioned, so use the form that is quadratic in its error.
        SumOfProducts<Qt<T>, T> sum = IsDiscrete
            ? RunningCost(engine, k, into).Add(T.One, f.Adjoint(into), x, f).Add(-T.One, x)
            : new SumOfProducts<Qt<T>, T>(engine)
                .Add(T.One, Q).Add(-CrossWeight, S, k).Add(T.One, A.Adjoint(into), x).Add(T.One, x, f);
        return sum.Form(budget, into, SumForm.CorrectionOnly).Correction;
    }

    /// <summary>
    /// The larger of the relative residuals of X and of K, for the system with <paramref name="e"/> in front if there is one. The
    /// first is written as the cost of the feedback K, in which an error in K shows only squared.
    /// </summary>
    public double Residual(Engine engine, in Qt<T> x, in Qt<T> k, double tolerance, Qt<T>? e = null)
    {
        using var scratch = Workspace.Open();
        double normA = A.NormEstimate(engine), normX = x.NormEstimate(engine), normK = k.NormEstimate(engine);
        Qt<T> f = ClosedLoop(engine, k, Math.Min(ErrorBudget.Measurement * tolerance, 4 * Scalar.Epsilon) * normA, scratch);
        Qt<T> fH = f.Adjoint(scratch), bH = B.Adjoint(scratch), sH = S.Adjoint(scratch);
        Qt<T>[] right = e is null ? [] : [e.Value], left = e is null ? [] : [e.Value.Adjoint(scratch)];
        double normE = e?.NormEstimate(engine) ?? 1;
        double dynamics = normA + f.NormEstimate(engine);

        SumOfProducts<Qt<T>, T> cost = RunningCost(engine, k, scratch);
        SumOfProducts<Qt<T>, T> gain = new SumOfProducts<Qt<T>, T>(engine).Add(T.One, R, k).Add(-CrossWeight, sH);
        if (IsDiscrete)
        {
            cost.Add(T.One, fH, x, f).Add(-T.One, [.. left, x, .. right]);
            gain.Add(-T.One, bH, x, f);
        }
        else
        {
            cost.Add(T.One, [fH, x, .. right]).Add(T.One, [.. left, x, f]);
            gain.Add(-T.One, [bH, x, .. right]);
        }
        double ofX = IsDiscrete ? normE * normE + normA * dynamics : normE * dynamics;
        double ofCost = ofX * normX + Q.NormEstimate(engine) + S.NormEstimate(engine) * normK;
        double ofGain = R.NormEstimate(engine) * normK + sH.NormEstimate(engine)
            + bH.NormEstimate(engine) * normX * (IsDiscrete ? dynamics : normE);
        return Math.Max(cost.RelativeNorm(ofCost, tolerance), gain.RelativeNorm(ofGain, tolerance));
    }

    /// <summary>Q + Kᴴ R K − S K − Kᴴ Sᴴ, the cost of a state under the feedback K.</summary>
    private SumOfProducts<Qt<T>, T> RunningCost(Engine engine, in Qt<T> k, Workspace into)
    {
        Qt<T> kH = k.Adjoint(into);
        return new SumOfProducts<Qt<T>, T>(engine)
            .Add(T.One, Q).Add(T.One, kH, R, k).Add(-CrossWeight, S, k).Add(-CrossWeight, kH, S.Adjoint(into));
    }
}
