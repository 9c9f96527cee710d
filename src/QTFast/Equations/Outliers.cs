using QTFast.Algebra;
using QTFast.Equations.Geometry;
using QTFast.Equations.Shifts;
using QTFast.Factors;

namespace QTFast.Equations;

/// <summary>
/// Finds the isolated eigenvalues that a correction has pushed away from a symbol's curve, from a residual in which they have
/// come to dominate. Each is then held against the other matrix: either it makes the equation singular, or the shifts must cover
/// it.
/// </summary>
internal sealed class Outliers(Engine engine, LinearForm<Complex> form, Pencil<Complex> pencil)
{
    private const int Poles = 10, StartingColumns = 3, MostInARound = 12;

    /// <summary>The sets with what was found; null if nothing was.</summary>
    /// <exception cref="NoUniqueSolutionException">An eigenvalue lies in the spectrum that it must avoid.</exception>
    public SpectralSets? Search(SpectralSets sets, in LowRank<Complex> residual, ShiftPlan plan, bool conjugatePairs)
    {
        int known = sets.Left.Length + sets.Right.Length;
        Complex[] betas = [.. plan.Cycle.Select(s => s.Beta)], alphas = [.. plan.Cycle.Select(s => s.Alpha)];
        foreach ((Complex value, bool exact) in Find(pencil.Left, residual.U, pencil.Image(sets), betas))
            sets = Admit(sets, value, exact, conjugatePairs, onLeft: true);
        Condenser image = pencil.Image(sets);
        foreach ((Complex value, bool exact) in Find(pencil.Right, residual.V, image with { E = image.F, F = image.E }, alphas))
            sets = Admit(sets.Swapped, value, exact, conjugatePairs, onLeft: false).Swapped;
        return sets.Left.Length + sets.Right.Length > known ? sets : null;
    }

    /// <summary>
    /// Eigenvalues of a side's matrix that the points E do not account for, and whether each is exact to rounding.
    /// </summary>
    private List<(Complex Value, bool Exact)> Find(Side<Complex> side, Mat<Complex> start, Condenser sets, Complex[] poles)
    {
        List<(Complex Value, bool Exact)> found = [];
        if (side.Matrix.Correction.Rank == 0 || start.IsEmpty)
            return found;
        using var scratch = Workspace.Open();
        using var basis = new KrylovBasis<Complex>(side);
        basis.Append(engine, start.SliceColumns(0, Math.Min(start.Columns, StartingColumns)));
        for (int j = 0; j < Poles; j++)
        {
            Complex pole = poles[j * Math.Max(poles.Length, Poles) / Poles % poles.Length];
            bool solves = j % 5 != 4 && side.Growth(engine, pole, Scalar.Epsilon) < 1e12;
            basis.Expand(engine, solves ? pole : Complex.Infinity, basis.Frontier);
        }

        Mat<Complex> values = scratch.Matrix<Complex>(basis.Dimension, 1);
        Mat<Complex> vectors = scratch.Matrix<Complex>(basis.Dimension, basis.Dimension);
        Eigensystem.Solve(engine.Dense<Complex>(), scratch.Copy<Complex>(basis.H), values.Vector, vectors);
        Mat<Complex> misfits = engine.Product(basis.F, vectors, scratch);
        Complex[] known = sets.E;
        foreach (int k in Enumerable.Range(0, basis.Dimension).OrderBy(k => misfits.Measure(k).Squares))
        {
            // Samples of the curve are a fraction of their distance from F apart, so a value nearer to them than that is theirs.
            Complex ritz = values[k, 0];
            double own = SpectralSets.Distance(known, ritz);
            bool isOnCurve = own < 0.2 * SpectralSets.Distance(sets.F, ritz);
            if (isOnCurve || misfits.Measure(k).Euclidean > 0.25 * own || found.Count == MostInARound)
                continue;
            if (Refine(side, ritz, own, engine.Product(basis.Q, vectors.SliceColumns(k, 1), scratch)) is { } eigenvalue)
            {
                found.Add(eigenvalue);
                known = [.. known, side.Map.At(eigenvalue.Value)];
            }
        }
        return found;
    }

    /// <summary>Rayleigh quotient iteration, given up if it strays towards the curve, where solves grow without bound.</summary>
    private (Complex Value, bool Exact)? Refine(Side<Complex> side, Complex ritz, double clearance, Mat<Complex> x)
    {
        using var scratch = Workspace.Open();
        (Complex best, double least) = (0, double.PositiveInfinity);
        for (int step = 0, sinceBetter = 0; step < 60 && sinceBetter < 3; step++, sinceBetter++)
        {
            engine.ThrowIfCancelled();
            x = x.Scaled(1 / x.FrobeniusNorm(), scratch);
            Mat<Complex> image = side.Planned.Times(engine, x, scratch);
            Complex value = step == 0 ? side.Map.Inverse.At(ritz) : engine.Inner(x, image, scratch, Op.Adjoint)[0, 0];
            double misfit = MatOps.Combine(1, image, -value, x, scratch).FrobeniusNorm() / side.Norm;
            if (!(Scalar.Abs(side.Map.At(value) - ritz) < 0.6 * clearance))
                return null;
            if (misfit < 0.9 * least)
                (best, least, sinceBetter) = (value, misfit, 0);
            if (misfit <= 4 * Scalar.Epsilon || Near(side, value, scratch) is not { } resolvent)
                break;
            x = resolvent.Solve(engine, x, Scalar.Epsilon, scratch);
        }
        return least < 1e-6 ? (best, least < 1e-13) : null;
    }

    /// <summary>
    /// S − value, moved off the eigenvalue just far enough to be factored; null inside the Toeplitz part's spectrum.
    /// </summary>
    private Woodbury<Complex>? Near(Side<Complex> side, Complex value, Workspace into)
    {
        for (double offset = 1e-14; offset < 1e-5; offset *= 1e4)
        {
            try
            {
                return new(engine, side.Matrix.Plus(-value - offset * side.Norm, into), Scalar.Epsilon, into);
            }
            catch (Exception exception) when (exception is NoUniqueSolutionException or LimitExceededException)
            {
                // Too close: try further off.
            }
        }
        return null;
    }

    /// <summary>Adds an eigenvalue to the left set, with the samples of the other curve that it calls for.</summary>
    private SpectralSets Admit(SpectralSets sets, Complex value, bool exact, bool conjugatePairs, bool onLeft)
    {
        using var scratch = Workspace.Open();
        (Coupling f, Qt<Complex> other) = onLeft ? (form.Coupling, form.B) : (form.Coupling.Swapped, form.A);
        value = conjugatePairs && Math.Abs(value.Imaginary) < 1e-12 * value.Magnitude ? value.Real : value;
        var separation = new Separation(f, Curve.Point(value), Curve.Of(engine, other.Symbol, scratch), form.Norm);
        if (separation.Touches || separation.RightWinds)
            return exact ? throw Overlap.Eigenvalue(form, value, onLeft) : sets;
        if (exact && !IsInvertible(other.Scaled(f.Product * value + f.Right, scratch).Plus(f.Left * value + f.Constant, scratch)))
            throw Overlap.Eigenvalue(form, value, onLeft);
        Complex[] near = [.. separation.Right.Where(t => Scalar.Abs(f.At(value, t)) < 4 * sets.Gap * form.Norm)];
        return conjugatePairs && value.Imaginary != 0
            ? sets.With([value, Complex.Conjugate(value)], [.. near, .. near.Select(Complex.Conjugate)], f, form.Norm)
            : sets.With([value], near, f, form.Norm);
    }

    private bool IsInvertible(in Qt<Complex> a)
    {
        using var scratch = Workspace.Open();
        try
        {
            // The eigenvalue in it has rounding errors of its own.
            new Woodbury<Complex>(engine, a, Scalar.Epsilon, scratch).RequireWellPosed(engine, 8 * form.Norm);
            return true;
        }
        catch (NoUniqueSolutionException)
        {
            return false;
        }
    }
}
