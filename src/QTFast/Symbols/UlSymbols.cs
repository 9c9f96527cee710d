namespace QTFast.Symbols;

/// <summary>
/// The polynomial factors a(z) = u(z) l(z) of a symbol of any length, where u has no negative powers and l no positive ones.
/// </summary>
internal static class UlSymbols<T> where T : unmanaged, INumberBase<T>
{
    private const int MostSteps = 4;

    /// <summary>The factors, with l[0] = 1, within the context's tolerance.</summary>
    public static (Symbol<T> U, Symbol<T> L) Of(Engine engine, in Symbol<T> a, Workspace into)
    {
        double tolerance = engine.Context.Tolerance;
        Symbol<T> u, l, overU = default, overL = default;
        if (a.Degree <= ToeplitzSolver<T>.ShortBand)
        {
            (Mat<T> row, Mat<T> column, _) = WienerHopf<T>.Polynomials(engine, a, Scalar.Epsilon, into).Value;
            u = new(row, 0);
            l = new Symbol<T>(column, 0).Reversed(into);
        }
        else
        {
            (overU, overL) = WienerHopf<T>.Reciprocals(engine, a, Scalar.Epsilon, into).Value;
            u = a.Times(engine, overL, into).Band(0, a.Upper);
            l = a.Times(engine, overU, into).Band(a.Lower, 0);
        }

        for (int step = 0; ; step++)
        {
            l.Coefficients[l.Lower] = T.One;
            Symbol<T> misfit = a.Plus(-T.One, u.Times(engine, l, into), into);
            double residual = misfit.Norm / (u.Norm * l.Norm);
            bool isLast = step == MostSteps || overU.IsEmpty;
            if (residual <= (isLast ? tolerance : ErrorBudget.Arithmetic / 2 * tolerance))
                return (u, l);
            if (isLast)
            {
                throw new NotConvergedException(
                    Text.Of($"The UL factors have a relative residual of {residual:0.0e0}, not {tolerance:0.###e0}."),
                    residual);
            }

            // Newton's step: misfit / a = δu / u + δl / l, and the two terms are the two halves of that series.
            Symbol<T> ratio = misfit.Times(engine, overU, into).Times(engine, overL, into);
            u = u.Plus(T.One, u.Times(engine, ratio.Band(0, a.Upper), into).Band(0, a.Upper), into);
            ratio.Coefficients[ratio.Lower] = T.Zero;
            l = l.Plus(T.One, l.Times(engine, ratio.Band(a.Lower, 0), into).Band(a.Lower, 0), into);
        }
    }
}
