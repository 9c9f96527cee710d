using QTFast.Algebra;
using QTFast.Equations.Geometry;
using QTFast.Symbols;

namespace QTFast.Equations.Quadratics;

/// <summary>
/// Newton's method. With K = Local + Up X, the step H solves K H + Up H X + F(X) = 0, which is the Stein equation
/// (K⁻¹ Up) H X + H + K⁻¹ F(X) = 0. A step can only double the digits, so that equation and its matrices are given no more
/// than it takes; they stay short and of low rank. If X starts with the right symbol, F and H are corrections alone.
/// </summary>
/// <param name="engine">The engine.</param>
/// <param name="form">The equation.</param>
/// <param name="condition">A first guess at the condition number of a step.</param>
internal sealed class Newton<T>(Engine engine, QuadraticForm<T> form, double condition) where T : unmanaged, INumberBase<T>
{
    private const int MostSteps = 100, MostSetbacks = 4, MostInnerIterations = 2000;

    private double _condition = condition;

    /// <summary>The best iterate, unmeasured.</summary>
    /// <param name="x">The start.</param>
    /// <param name="symbolIsFinal">Whether that has the solution's symbol.</param>
    /// <param name="tolerance">The relative residual to aim for.</param>
    /// <param name="log">The count of iterations, which also learns why the method stopped short.</param>
    /// <param name="into">Where the result goes.</param>
    /// <exception cref="NoUniqueSolutionException">A step's equation is singular.</exception>
    public Qt<T> Solve(Qt<T> x, bool symbolIsFinal, double tolerance, IterationLog log, Workspace into)
    {
        using var iterates = new DoubleBuffer();
        using var kept = Workspace.Open();
        Symbol<T> symbol = x.Symbol;
        (Qt<T> best, double least, double expected) = (x, double.PositiveInfinity, 0);
        for (int step = 0, setbacks = 0; ; step++)
        {
            Workspace next = iterates.Next();
            double norm = x.NormEstimate(engine), scale = form.Scale(norm);
            double accuracy = Math.Max(tolerance / 16, expected * expected / 64);
            Qt<T> k = form.Factor(engine, x, accuracy * scale / Math.Max(norm, Scalar.Epsilon), next), defect;
            using (var sum = new QtSum<T>(engine, accuracy * scale, correctionOnly: symbolIsFinal))
                defect = sum.Add(T.One, form.Down).AddProduct(T.One, k, x).Finish(next);

            double residual = scale == 0 ? 0 : Math.Max(defect.NormEstimate(engine) / scale, accuracy);
            if (step > 0)
                log.Record(residual);
            setbacks += residual < 0.9 * least ? 0 : 1;
            if (residual < least)
            {
                kept.Reset();
                (best, least) = (x.Copy(kept), residual);
            }
            bool stalls = setbacks > (least < 1e-13 ? 1 : MostSetbacks), diverges = !(norm < 1e50);
            if (residual <= tolerance / 4 || log.IsExhausted || step == MostSteps || stalls || diverges)
                return best.Copy(into);

            expected = Math.Max(residual * Math.Min(residual, 0.05), tolerance / 8);
            Qt<T> change = Step(k, x, defect, expected / residual, next);
            double budget = expected / 2 * Math.Max(norm, change.NormEstimate(engine));
            using var update = new QtSum<T>(engine, budget, correctionOnly: symbolIsFinal);
            x = update.Add(T.One, x).Add(T.One, change).Finish(next);
            x = symbolIsFinal ? x with { Symbol = symbol } : x;
        }
    }

    /// <summary>H, leaving about the fraction <paramref name="forcing"/> of the defect.</summary>
    private Qt<T> Step(in Qt<T> k, in Qt<T> x, in Qt<T> defect, double forcing, Workspace into)
    {
        using var scratch = Workspace.Open();
        double digits = Math.Max(forcing / _condition, 1e-14);
        var divider = LinearSolver<T>.LeftSided(engine, k.Coarsened(engine, digits, scratch), scratch);
        Qt<T> m = divider.Approximate(engine, form.Up.Scaled(-T.One, scratch), 4 * digits, 0, new IterationLog(1), scratch);
        Qt<T> c = divider.Approximate(engine, defect.Scaled(-T.One, scratch), forcing / 2, 0, new IterationLog(1), scratch);
        LinearForm<T> stein = new(engine, Coupling.Stein(), m, x.Coarsened(engine, digits, scratch));
        try
        {
            var solver = new LinearSolver<T>(engine, stein, Strategy.Inner, scratch);
            Qt<T> h = solver.Approximate(engine, c, 4 * digits, 0, new IterationLog(MostInnerIterations), into);
            _condition = double.MaxNumber(_condition / 2, 1 + stein.Norm * h.NormEstimate(engine) / c.NormEstimate(engine));
            return h;
        }
        catch (NoUniqueSolutionException) when (digits > 1e-14)
        {
            // It may be only the coarsening that has made the spectra meet.
            _condition *= 1e4;
            return Step(k, x, defect, forcing, into);
        }
    }
}
