using QTFast.Equations;
using QTFast.Finite.Systems;

namespace QTFast.Finite;

/// <summary>Solves a two-sided equation by the Bartels–Stewart method.</summary>
internal sealed class DenseSolver<T>(LinearForm<FiniteQt<T>, T> form, Pencil<T> pencil) : FiniteMethod<T>(form)
    where T : unmanaged, INumberBase<T>
{
    public static Result<FiniteMethod<T>> Create(Engine engine, LinearForm<FiniteQt<T>, T> form, Workspace owner)
    {
        long order = Math.Max(form.A.Rows, form.B.Rows), most = Math.Max(engine.Limits.MaxRank / 2, FiniteQt<T>.SmallOrder);
        Result<Pencil<T>> pencil = LimitChecks.Check(order, most, "rows in a dense Schur form", "half of MaxRank")
            ?? FinitePencil<T>.Of(engine, form, dense: true, owner);
        return pencil.Failure is null ? new DenseSolver<T>(form, pencil.Value) : pencil.Failure;
    }

    protected override Attempt<FiniteQt<T>> Compute(
        Engine engine, FiniteQt<T> c, double tolerance, double floor, IterationLog log, Workspace into)
    {
        using var scratch = Workspace.Open();
        log.Method = "dense";
        FiniteSide<T> left = (FiniteSide<T>)pencil.Left, right = (FiniteSide<T>)pencil.Right;
        Mat<T> l = left.Apply(engine, left.Map, MatOps.Identity<T>(left.Order, scratch), scratch);
        Mat<T> r = right.Apply(engine, right.Map, MatOps.Identity<T>(right.Order, scratch).Scaled(-T.One, scratch), scratch);
        LowRank<T> constant = pencil.RightHandSide(engine, LowRank<T>.FromCorner(c.Dense(engine, scratch), scratch), scratch);
        Mat<T> x = engine.Product(constant.U, Op.None, constant.V, Op.Transpose, scratch);
        Complex[] ofL = new Complex[left.Order], ofR = new Complex[right.Order];
        engine.ThrowIfCancelled();
        bool solved = DenseSylvester<T>.Solve(engine.Dense<T>(), l, r.Transposed(scratch), x, ofL, ofR);
        (Complex s, Complex t) = Closest(left.Map.Inverse.Image(ofL), right.Map.Inverse.Image([.. ofR.Select(z => -z)]));

        // A Cayley transform sends all of a very large or very small spectrum to one point, from which there is no way back.
        if (Form.Coupling.IsStein && !AreApart(s, t))
            (s, t) = Closest(left.Spectrum(engine), right.Spectrum(engine));
        double budget = tolerance * Math.Max(x.InfinityNorm(), floor / Form.Norm);
        if (solved && AreApart(s, t))
            return double.IsFinite(budget)
                ? new Attempt<FiniteQt<T>>(Splitting<T>.Of(engine, x, budget, into), tolerance)
                : Singular;
        string first = Text.Of(PowerOfTwo.Times(s, Form.Exponents.A)), second = Text.Of(PowerOfTwo.Times(t, Form.Exponents.B));
        return Failure.Singular("The equation has no unique solution: " + (Form.Coupling.IsStein
            ? $"M has the eigenvalue {first} and N has {second}, whose product is −1 to within rounding."
            : $"the spectra of A and −B overlap. A has the eigenvalue {first} and B has {second}."));
    }

    private (Complex, Complex) Closest(Complex[] left, Complex[] right) =>
        left.SelectMany(s => right.Select(t => (S: s, T: t))).MinBy(pair => Scalar.AbsSquared(Form.Coupling.At(pair.S, pair.T)));

    private bool AreApart(Complex s, Complex t) =>
        Form.Coupling.At(s, t).Magnitude * FiniteFactorization<T>.Singularity > Form.Norm;
}
