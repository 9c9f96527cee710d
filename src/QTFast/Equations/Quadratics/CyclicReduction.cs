using QTFast.Algebra;

namespace QTFast.Equations.Quadratics;

/// <summary>
/// Cyclic reduction. The powers of G solve a block tridiagonal system; eliminating every other one leaves a system of the same
/// form for the powers of G², whose off-diagonal blocks fall like ρ(G)ᵏ ρ(R)ᵏ with k doubling each step. When they have gone,
/// G = −Edge⁻¹ Down, where Edge is what the first diagonal block has become.
/// </summary>
internal static class CyclicReduction<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>A spectral gap as small as the rounding error closes in fewer steps.</summary>
    private const int MostSteps = 64;

    /// <summary>The best approximation to G, unmeasured.</summary>
    /// <param name="engine">The engine.</param>
    /// <param name="form">The equation.</param>
    /// <param name="tolerance">The relative residual to aim for.</param>
    /// <param name="longest">The reach of the blocks at which to give up.</param>
    /// <param name="log">The count of iterations, which also learns why the method stopped short.</param>
    /// <param name="into">Where the result goes.</param>
    /// <exception cref="NoUniqueSolutionException">A diagonal block is singular.</exception>
    public static Qt<T> Solve(
        Engine engine, QuadraticForm<T> form, double tolerance, int longest, IterationLog log, Workspace into)
    {
        log.Method = "cyclic-reduction";
        using var iterates = new DoubleBuffer();
        (Qt<T> down, Qt<T> local, Qt<T> up, Qt<T> edge) = (form.Down, form.Local, form.Up, form.Local);
        double size = form.NormLocal, budget = tolerance / 8 * size, coupling = form.NormDown * form.NormUp / size;

        for (int step = 1; coupling > budget / 1024 && !log.IsExhausted; step++)
        {
            Workspace next = iterates.Next();
            // The off-diagonal blocks reach the result only through their product, so they need fewer digits as that falls.
            double digits = Math.Clamp(budget / coupling, tolerance / 8, 1e-3);
            var divider = LinearSolver<T>.LeftSided(engine, local, next);
            Qt<T> fromDown = divider.Approximate(engine, down, digits, 0, new IterationLog(1), next);
            Qt<T> change = QtSum<T>.Product(engine, up, fromDown, budget, next);
            edge = QtSum<T>.Combine(engine, T.One, edge, T.One, change, budget, next);

            double relative = change.NormEstimate(engine) / size;
            log.Record(relative);
            if (relative <= tolerance / 16)
                break;
            int reach = Math.Max(change.RowReach + down.RowReach, change.ColumnReach + down.ColumnReach);
            if (step == MostSteps || reach > longest || !(relative < 1e8))
            {
                log.Trouble = "its blocks do not fall, as happens when ρ(G) ρ(R) is not below 1";
                break;
            }

            Qt<T> fromUp = divider.Approximate(engine, up, digits, 0, new IterationLog(1), next);
            using (var sum = new QtSum<T>(engine, budget))
                local = sum.Add(T.One, local).Add(T.One, change).AddProduct(T.One, down, fromUp).Finish(next);
            (down, up, coupling) = Squared(engine, down, fromDown, up, fromUp, digits, next);
            coupling /= size;
        }
        return LinearSolver<T>.Divide(engine, edge, form.Down.Scaled(-T.One, iterates.Current), tolerance / 4, into);
    }

    /// <summary>
    /// The next off-diagonal blocks, and the product of their norms. They are scaled alike, or one would overflow.
    /// </summary>
    private static (Qt<T> Down, Qt<T> Up, double Product) Squared(
        Engine engine, in Qt<T> down, in Qt<T> fromDown, in Qt<T> up, in Qt<T> fromUp, double digits, Workspace into)
    {
        Qt<T> lower = Product(down, fromDown), upper = Product(up, fromUp);
        (double below, double above) = (lower.NormEstimate(engine), upper.NormEstimate(engine));
        if (below * above == 0 || Math.Abs(Math.ILogB(above / below)) < 32)
            return (lower, upper, below * above);
        double balance = Math.ScaleB(1, Math.ILogB(above / below) / 2);
        return (lower.Scaled(Scalar.From<T>(balance), into), upper.Scaled(Scalar.From<T>(1 / balance), into), below * above);

        Qt<T> Product(in Qt<T> a, in Qt<T> b) =>
            QtSum<T>.Product(engine, a, b, digits * a.NormEstimate(engine) * b.NormEstimate(engine), into);
    }
}
