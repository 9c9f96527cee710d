using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Equations.Geometry;

namespace QTFast.Functions;

/// <summary>
/// An eigenvalue at the angle δ from the cut magnifies the rounding errors of the resolvents there by 1/δ, though f(A) itself may
/// be well conditioned. Newton's method for X² = A knows nothing of the cut and wins those digits back, and the spectrum of that
/// root is a right angle away from the cut, so log A = 2 log √A keeps them.
/// </summary>
internal sealed class NearCut<T>(Engine engine, CutFunction<T> f, Scaled<T> a, IterationLog log)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The residual above which a result may be on its way to another branch.</summary>
    private const double Trusted = 1e-2;

    /// <summary>The better of a result and its improvement. The exponent of A must be even.</summary>
    public (QtMatrix<T> X, double Residual) Improve((QtMatrix<T> X, double Residual) best, double tolerance)
    {
        double aim = Math.Max(tolerance / 8, Scalar.Epsilon);
        string method = log.Method;
        bool isRoot = f is SquareRoot<T>;
        for (bool again = best.Residual < Trusted; again && best.Residual > tolerance && !log.IsExhausted;)
        {
            using var scratch = Workspace.Open();
            try
            {
                Qt<T> next = isRoot ? NewtonStep(best.X, aim, scratch) : TwiceLogOfRoot(aim, scratch);
                (QtMatrix<T> x, double residual, _) = f.Finish(engine, a, next, aim);
                again = isRoot && residual < best.Residual / 2;
                if (residual < best.Residual)
                    (best, method) = ((x, residual), isRoot ? "newton" : "square-root");
                log.Method = method;
                log.Record(residual);
            }
            catch (QtException)
            {
                // What stopped the integral is the better account of a failure.
                (again, log.Method) = (false, method);
            }
        }
        return best;
    }

    /// <summary>X + Δ at unit size, where X Δ + Δ X + X² − A = 0.</summary>
    private Qt<T> NewtonStep(QtMatrix<T> root, double aim, Workspace into)
    {
        (Qt<T> unit, int exponent) = root.Normalised(into);
        Qt<T> x = unit.Scaled(Scalar.From<T>(Math.ScaleB(1, exponent - a.Exponent / 2)), into);
        double norm = x.NormEstimate(engine), scale = norm * norm;
        using var sum = new QtSum<T>(engine, aim * scale / 4);
        Qt<T> defect = sum.AddProduct(T.One, x, x).Add(-T.One, a.Unit).Finish(into);
        var solver = new LinearSolver<T>(engine, new(engine, Coupling.Sylvester(), x, x), Strategy.Inner, into);
        Qt<T> change = solver.Approximate(engine, defect, aim, scale, new IterationLog(engine.Limits.MaxIterations), into);
        return QtSum<T>.Combine(engine, T.One, x, T.One, change, aim * norm / 4, into);
    }

    private Qt<T> TwiceLogOfRoot(double aim, Workspace into)
    {
        QtMatrix<T> root = new CutIntegral<T>(engine, new SquareRoot<T>(), new(a.Unit, 0), log, into).Refined(aim).X;
        QtMatrix<T> logarithm = new CutIntegral<T>(engine, f, root.Normalised(into), log, into).Integrate(aim).X;
        return logarithm.Value.Scaled(Scalar.From<T>(2), into);
    }
}
