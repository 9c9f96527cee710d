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
    public Qt<T> Factor(Engine engine, in Qt<T> x, double budget, Workspace into) =>
        new SumOfProducts<Qt<T>, T>(engine).Add(T.One, Local).Add(T.One, Up, x).Form(budget, into);

    /// <summary>The relative residual of X, measured against <paramref name="tolerance"/>.</summary>
    public double Residual(Engine engine, in Qt<T> x, double tolerance, bool provisional = false) =>
        new SumOfProducts<Qt<T>, T>(engine)
            .Add(T.One, Down).Add(T.One, Local, x).Add(T.One, Up, x, x)
            .RelativeNorm(Scale(x.NormEstimate(engine)), tolerance, provisional);

    /// <summary>The relative residual of R in the dual equation Up + R Local + R² Down = 0.</summary>
    public double DualResidual(Engine engine, in Qt<T> r, double tolerance)
    {
        double norm = r.NormEstimate(engine);
        return new SumOfProducts<Qt<T>, T>(engine)
            .Add(T.One, Up).Add(T.One, r, Local).Add(T.One, r, r, Down)
            .RelativeNorm(NormUp + (NormLocal + NormDown * norm) * norm, tolerance);
    }
}
