namespace QTFast.Symbols;

/// <summary>
/// The polynomial factors a(z) = u(z) l(z) of a symbol of any length, where u has no negative powers and l no positive ones.
/// </summary>
internal static class UlSymbols<T> where T : unmanaged, INumberBase<T>
{
    private const int MostSteps = 4;

    /// <summary>
    /// The factors, with l[0] = 1. Their relative misfit is brought down to <paramref name="aim"/> if that can be done, and must
    /// be within the context's tolerance.
    /// </summary>
    public static (Symbol<T> U, Symbol<T> L) Of(Engine engine, in Symbol<T> a, double aim, Workspace into)
    {
        double tolerance = engine.Context.Tolerance;
        Symbol<T> u, l;
        (Symbol<T> overU, Symbol<T> overL) = Reciprocals(engine, a, into);
        if (overU.IsEmpty)
        {
            PolynomialFactors<T> factors = WienerHopf<T>.Polynomials(engine, a, 0, into).Value;
            u = new(factors.U, 0);
            l = new Symbol<T>(factors.L, 0).Reversed(into);
        }
        else
        {
            u = a.Times(engine, overL, into).Band(0, a.Upper);
            l = a.Times(engine, overU, into).Band(a.Lower, 0);
        }

        for (int step = 0; ; step++)
        {
            l.Coefficients[l.Lower] = T.One;
            Symbol<T> misfit = a.Plus(-T.One, u.Times(engine, l, into), into);
            double residual = misfit.Norm / (u.Norm * l.Norm);
            bool isLast = step == MostSteps || overU.IsEmpty;
            if (residual <= (isLast ? tolerance : aim))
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

    /// <summary>1/u and 1/l; empty where polynomials cost less, because the band is short or these series are long.</summary>
    private static (Symbol<T>, Symbol<T>) Reciprocals(Engine engine, in Symbol<T> a, Workspace into)
    {
        // Series that are this share of n² long cost about as much as n roots.
        const double LongestSeries = 0.25;
        if (a.Degree <= ToeplitzSolver<T>.ShortBand)
            return default;
        bool hasAlternative = a.Length <= WienerHopf<T>.LongestBand;
        Engine trial = hasAlternative ? engine.WithLongestSymbol(LongestSeries * a.Length * a.Length) : engine;
        Result<(Symbol<T>, Symbol<T>)> series = WienerHopf<T>.Reciprocals(trial, a, Scalar.Epsilon, into);
        return hasAlternative && series.Failure is { Cause: Cause.LimitExceeded } ? default : series.Value;
    }
}
