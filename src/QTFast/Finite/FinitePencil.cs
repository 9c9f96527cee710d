using QTFast.Equations;
using QTFast.Equations.Geometry;
using QTFast.Factors;
using QTFast.Kernels.Sketching;

namespace QTFast.Finite;

/// <summary>A two-sided equation in finite matrices, in the form L X − X Rᵀ + C̃ = 0. It lasts as long as its owner.</summary>
internal sealed class FinitePencil<T> : PencilBase<T> where T : unmanaged, INumberBase<T>
{
    private readonly FiniteForm<T> _form;
    private readonly bool _isUnique;
    private (Complex[] Left, Complex[] Right)? _spectra;

    public FinitePencil(Engine engine, FiniteForm<T> form, bool dense, Workspace owner) : base(form.Coupling)
    {
        _form = form;
        Left = new(engine, form.A, form.NormA, dense || form.A.Rows <= FiniteForm<T>.Small, owner);
        Right = new(engine, form.B.Transposed(owner), form.NormB, dense || form.B.Rows <= FiniteForm<T>.Small, owner);
        (Left.Map, Right.Map) = (Mobius.Scaling(Coupling.Left), Mobius.Scaling(-Coupling.Right));
        if (Coupling.IsStein)
            Transform(CayleyPoint(engine));
        if (!dense)
            RequireUnique(engine);
        _isUnique = true;
    }

    public override FiniteSide<T> Left { get; }

    public override FiniteSide<T> Right { get; }

    /// <summary>X, by the Bartels–Stewart method.</summary>
    /// <exception cref="NoUniqueSolutionException">The spectra meet.</exception>
    public Mat<T> Densely(Engine engine, Mat<T> c, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<T> l = Left.Apply(engine, Left.Map, MatOps.Identity<T>(c.Rows, scratch), scratch);
        Mat<T> r = Right.Apply(engine, Right.Map, MatOps.Identity<T>(c.Columns, scratch).Scaled(-T.One, scratch), scratch);
        LowRank<T> constant = RightHandSide(engine, LowRank<T>.FromCorner(c, scratch), scratch);
        Mat<T> x = engine.Product(constant.U, Op.None, constant.V, Op.Transpose, into);
        (Complex[] ofL, Complex[] ofR) = (new Complex[c.Rows], new Complex[c.Columns]);
        engine.ThrowIfCancelled();
        bool solved = DenseSylvester<T>.Solve(engine.Dense<T>(), l, r.Transposed(scratch), x, ofL, ofR);

        (Complex s, Complex t) = Closest(Left.Map.Inverse.Image(ofL), Right.Map.Inverse.Image([.. ofR.Select(z => -z)]));
        // A Cayley transform sends all of a very large or very small spectrum to one point, from which there is no way back.
        if (Coupling.IsStein && !AreApart(s, t))
            (s, t) = Closest(Left.Spectrum(engine), Right.Spectrum(engine));
        if (solved && AreApart(s, t))
            return x;
        (string first, string second) =
            (Text.Of(s * Math.ScaleB(1, _form.Exponents.A)), Text.Of(t * Math.ScaleB(1, _form.Exponents.B)));
        throw new NoUniqueSolutionException("The equation has no unique solution: " + (Coupling.IsStein
            ? $"M has the eigenvalue {first} and N has {second}, whose product is −1 to within rounding."
            : $"the spectra of A and −B overlap. A has the eigenvalue {first} and B has {second}."));

        (Complex, Complex) Closest(Complex[] left, Complex[] right) =>
            left.SelectMany(s => right.Select(t => (S: s, T: t))).MinBy(pair => Scalar.AbsSquared(Coupling.At(pair.S, pair.T)));

        bool AreApart(Complex s, Complex t) => Coupling.At(s, t).Magnitude * FiniteFactorization<T>.Singularity > _form.Norm;
    }

    /// <summary>The best X that projection finds for a C of low rank.</summary>
    public LowRank<T> ByGalerkin(Engine engine, in LowRank<T> c, Target target, IterationLog log, Workspace into)
    {
        if (c.Rank == 0)
            return default;
        using var scratch = Workspace.Open();
        (Complex[] left, Complex[] right) = _spectra ??= Thinned(Poles(Left), Poles(Right));
        // Under a drift the residual rests until the spaces reach from end to end, which is worth waiting for if X exists.
        using var galerkin = new Galerkin<T>(engine, this, target, log) { Patience = _isUnique ? 400 : 40 };
        return galerkin.Solve(RightHandSide(engine, c, scratch), new(right, []), new(left, []), into).Solution;

        Complex[] Poles(FiniteSide<T> side) =>
            [.. side.Map.Image(side.Spectrum(engine)).Select(z => Scalar.IsComplex<T>() ? z : z.Real)];
    }

    /// <summary>
    /// Solves for a random C, which a singular L cannot reach, though it may reach the caller's. Its share in any one direction
    /// is about the size of an entry, so the residual must fall below that.
    /// </summary>
    /// <exception cref="QtException">That fails, or the solution is so large that L is singular to rounding.</exception>
    private void RequireUnique(Engine engine)
    {
        const double Share = 1e-2;
        using var scratch = Workspace.Open();
        LowRank<T> c = new(scratch.Matrix<T>(Left.Order, 1), scratch.Matrix<T>(Right.Order, 1));
        Weights<T>.Fill(c.U, seed: 1);
        Weights<T>.Fill(c.V, seed: 2);
        var log = new IterationLog(engine.Limits.MaxIterations);
        LowRank<T> x = ByGalerkin(engine, c, new(Share, _form.Norm, 1, eases: false), log, scratch);
        if (!(_form.Norm * Orthogonal<T>.Norm(engine, x) < FiniteFactorization<T>.Singularity))
            throw Singular();
        if (log.IsExhausted || log.Trouble is not null)
        {
            throw new NotConvergedException(
                "The equation is singular, or its spectra are too close to tell: for a generic right-hand side, "
                + (log.IsExhausted ? "MaxIterations were not enough." : $"Galerkin failed, as {log.Trouble}."));
        }
    }

    public static NoUniqueSolutionException Singular() =>
        new("The equation has no unique solution: it is singular to within rounding.");

    /// <summary>Of two curves, points whose spacing follows their distance from where the two come closest.</summary>
    private static (Complex[], Complex[]) Thinned(Complex[] left, Complex[] right)
    {
        const double Spacing = 0.05;
        (Complex s, Complex t) = (left[0], right[0]);
        for (int round = 0; round < 4; round++)
            t = Nearest(right, s = Nearest(left, t));
        return (Thin(left, s, t), Thin(right, t, s));

        static Complex Nearest(Complex[] points, Complex to) => points.MinBy(z => Scalar.AbsSquared(z - to));

        static Complex[] Thin(Complex[] points, Complex own, Complex other)
        {
            List<Complex> kept = [own];
            foreach (Complex z in points)
            {
                if (Complex.IsFinite(z) && (z - kept[^1]).Magnitude > Spacing * (z - other).Magnitude)
                    kept.Add(z);
            }
            return [.. kept];
        }
    }

    /// <summary>
    /// A real point at which both transforms are well conditioned, as near as may be to the one that balances them.
    /// </summary>
    private double CayleyPoint(Engine engine)
    {
        double balance = Cayley.Balance(Coupling, _form.NormA, _form.NormB);
        (double best, double least) = (balance, double.PositiveInfinity);
        foreach (double factor in (ReadOnlySpan<double>)[1, -1, 1.7, -1.7, 0.59, -0.59, 4.3, -4.3, 0.23, -0.23])
        {
            (Mobius left, Mobius right) = Cayley.Maps(Coupling, factor * balance);
            double condition = Left.Condition(engine, left) * Right.Condition(engine, right);
            if (condition < least)
                (best, least) = (factor * balance, condition);
            if (least <= 100 * Math.Sqrt((double)Left.Order * Right.Order))
                break;
        }
        return double.IsFinite(least)
            ? best
            : throw new NotConvergedException("No Cayley transform of the equation is well conditioned.");
    }
}
