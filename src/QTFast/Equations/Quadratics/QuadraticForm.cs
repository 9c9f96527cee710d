using QTFast.Algebra;

namespace QTFast.Equations.Quadratics;

/// <summary>The blocks of the equation F(X) = Down + Local X + Up X² = 0, and their norms.</summary>
internal sealed record QuadraticForm<T>(Qt<T> Down, Qt<T> Local, Qt<T> Up, double NormDown, double NormLocal, double NormUp)
    where T : unmanaged, INumberBase<T>
{
    public QuadraticForm(Engine engine, in Qt<T> down, in Qt<T> local, in Qt<T> up)
        : this(down, local, up, down.NormEstimate(engine), local.NormEstimate(engine), up.NormEstimate(engine))
    {
    }

    /// <summary>What the residual of an X of this norm is relative to.</summary>
    public double Scale(double norm) => NormDown + (NormLocal + NormUp * norm) * norm;

    /// <summary>
    /// K = Local + Up X, within <paramref name="budget"/>. At a solution, Down + λ Local + λ² Up = (K + λ Up)(λ − X).
    /// </summary>
    public Qt<T> Factor(Engine engine, in Qt<T> x, double budget, Workspace into)
    {
        using var sum = new QtSum<T>(engine, budget);
        return sum.Add(T.One, Local).AddProduct(T.One, Up, x).Finish(into);
    }

    /// <summary>The relative residual of X, measured against <paramref name="tolerance"/>.</summary>
    public double Residual(Engine engine, in Qt<T> solution, double tolerance)
    {
        using var scratch = Workspace.Open();
        PlannedQt<T> down = new(engine, Down, scratch), local = new(engine, Local, scratch), up = new(engine, Up, scratch);
        PlannedQt<T> x = new(engine, solution, scratch);
        double scale = Scale(solution.NormEstimate(engine));
        return new Residual<T>(engine).Add(T.One, down).Add(T.One, local, x).Add(T.One, up, x, x).Relative(scale, tolerance);
    }

    /// <summary>The relative residual of R in the dual equation Up + R Local + R² Down = 0.</summary>
    public double DualResidual(Engine engine, in Qt<T> solution, double tolerance)
    {
        using var scratch = Workspace.Open();
        PlannedQt<T> down = new(engine, Down, scratch), local = new(engine, Local, scratch), up = new(engine, Up, scratch);
        PlannedQt<T> r = new(engine, solution, scratch);
        double norm = solution.NormEstimate(engine), scale = NormUp + (NormLocal + NormDown * norm) * norm;
        return new Residual<T>(engine).Add(T.One, up).Add(T.One, r, local).Add(T.One, r, r, down).Relative(scale, tolerance);
    }
}
