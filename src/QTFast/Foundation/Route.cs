namespace QTFast.Foundation;

/// <summary>One way to a result.</summary>
/// <param name="Applies">Whether it suits the problem and the caller's options.</param>
/// <param name="Cost">An estimate of its time, in a unit that all routes of its list share.</param>
/// <param name="Run">Takes it, and ends with a result that is good enough or with the reason why not.</param>
internal readonly record struct Route<TValue>(bool Applies, double Cost, Func<Attempt<TValue>> Run);

/// <summary>The one mechanism by which a method is chosen.</summary>
internal static class Route
{
    /// <summary>A relative residual above which an iterate tells the user less than another route's refusal does.</summary>
    private const double Poor = 1e-6;

    /// <summary>
    /// Takes the routes that apply, cheapest first, until one succeeds or fails conclusively. One at least must apply.
    /// </summary>
    /// <returns>That outcome, or else the best iterate. The log is left with the name of the method that gave it.</returns>
    public static Attempt<TValue> Cheapest<TValue>(IterationLog log, params Route<TValue>[] routes)
    {
        Attempt<TValue>? best = null;
        string method = log.Method;
        while (TakeCheapest(routes) is { } run)
        {
            Attempt<TValue> attempt = run();
            if (best is not { } earlier || Supersedes(attempt, earlier))
            {
                best = attempt;
                method = log.Method;
            }
            if (attempt.Failure is { Cause: Cause.IterationLimit } limit)
                best = best.Value.Explained(_ => limit);
            if (attempt.Failure is null or { IsConclusive: true })
                break;
        }
        log.Method = method;
        return best ?? throw new InvalidOperationException("No route applies.");
    }

    /// <summary>Whether the later outcome is the better one to hand to the user.</summary>
    private static bool Supersedes<TValue>(in Attempt<TValue> later, in Attempt<TValue> earlier) => later.Failure switch
    {
        null => true,
        { IsRefusal: true } refusal => refusal.IsConclusive || earlier.Residual > Poor,
        _ when earlier.Failure!.IsRefusal => later.Residual <= Poor,
        _ => later.Residual < earlier.Residual || !earlier.HasValue,
    };

    /// <summary>Removes the cheapest route that applies from the list, the first among equals; null if none is left.</summary>
    private static Func<Attempt<TValue>>? TakeCheapest<TValue>(Route<TValue>[] routes)
    {
        int cheapest = -1;
        for (int k = 0; k < routes.Length; k++)
        {
            if (routes[k].Applies && (cheapest < 0 || routes[k].Cost < routes[cheapest].Cost))
                cheapest = k;
        }
        if (cheapest < 0)
            return null;
        routes[cheapest] = routes[cheapest] with { Applies = false };
        return routes[cheapest].Run;
    }
}
