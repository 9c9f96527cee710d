namespace QTFast.Spectra;

/// <summary>
/// Cuts the curve a(ρ S¹) at the points where it crosses itself, by following all roots of a(z) = λ as λ runs along it: it
/// crosses itself where another root crosses the circle. An arc along which q roots are inside has q of them on its right, and q
/// + <see cref="Characteristic.Period"/> on its left. Arcs that run side by side, however close, cost no more than others.
/// </summary>
internal static class Outline
{
    /// <summary>The rounding error of a root's height.</summary>
    private const double Noise = 8e-15;

    /// <summary>
    /// The arcs from θ = 0 to <paramref name="end"/> with from <paramref name="fewest"/> to <paramref name="most"/> roots inside.
    /// </summary>
    /// <exception cref="NotConvergedException">Rounding hides on which side of the circle a root is.</exception>
    public static List<List<Roots>> Arcs(Characteristic equation, double end, int leastSteps, int fewest, int most)
    {
        int steps = Math.Max(leastSteps, (int)Math.Ceiling(4 * equation.Symbol.Degree * end / Math.Tau)), kept = 0;
        var targets = new Stack<(double, Roots?)>();
        for (int k = steps; k > 0; k--)
            targets.Push((end * k / steps, null));
        double finest = 1e-4 * equation.Depth;
        List<List<Roots>> arcs = [];
        Roots from = equation.OnCurve(0, null);
        while (targets.TryPop(out (double Angle, Roots? Known) target))
        {
            (double angle, Roots to) = (target.Angle, target.Known ?? equation.OnCurve(target.Angle, from));
            if (to.Error > 1e-3 * equation.Depth && to.Heights.Skip(equation.Period).Any(h => Math.Abs(h) < 100 * to.Error))
                throw new NotConvergedException("The symbol is so flat at a point that rounding hides the winding number.");
            (int leaving, int entering, double split) = Doubts(from, to, equation.Period);
            bool wanted = from.Inside + entering >= fewest && from.Inside - leaving <= most;
            if (wanted && leaving + entering > 0 && angle - from.Angle > finest)
            {
                // Roots that were found from further back may be in another order, which halving would never mend.
                bool again = target.Known is not null && split == 0.5;
                targets.Push((angle, again ? null : to));
                if (!again)
                    targets.Push((from.Angle + split * (angle - from.Angle), null));
                continue;
            }
            if (wanted && Unbroken(from, to))
            {
                if (arcs.Count == 0 || !ReferenceEquals(arcs[^1][^1], from))
                    arcs.Add([from]);
                arcs[^1].Add(to);
                equation.RequireRoom(++kept);
            }
            from = to;
        }
        return arcs.FindAll(arc => arc[0].Inside >= fewest && arc[0].Inside <= most);
    }

    private static bool Unbroken(Roots from, Roots to)
    {
        for (int j = 0; j < from.Z.Length; j++)
        {
            if (from.Heights[j] < 0 != to.Heights[j] < 0)
                return false;
        }
        return true;
    }

    /// <summary>How many roots may cross the circle in a step, each way, and the share of the step to try in its place.</summary>
    private static (int Leaving, int Entering, double Split) Doubts(Roots from, Roots to, int period)
    {
        (int leaving, int entering, double split) = (0, 0, 1);
        Complex before = from.Tangent * (to.Angle - from.Angle), after = to.Tangent * (to.Angle - from.Angle);
        for (int j = period; j < from.Z.Length; j++)
        {
            // Heights, and the changes in log z that the rates at the two ends foretell.
            (double h0, double h1, Complex v0, Complex v1) =
                (from.Heights[j], to.Heights[j], from.Rates[j] * before, to.Rates[j] * after);
            double clearance = Math.Min(Math.Abs(h0), Math.Abs(h1)), speed = Math.Max(Scalar.Abs(v0), Scalar.Abs(v1));
            bool crosses = h0 < 0 != h1 < 0;
            if (!crosses && (clearance > 3 * speed + Math.Abs(h1 - h0) || Math.Max(Math.Abs(h0), Math.Abs(h1)) < Noise))
                continue;
            double bend = Math.Abs(v0.Real - v1.Real) + 4 * Math.Max(Math.Abs(h1 - h0 - (v0.Real + v1.Real) / 2) - Noise, 0);
            bool smooth = Scalar.Abs(v0 - v1) <= 0.4 * speed + 0.1 * clearance;
            bool monotone = smooth && bend <= Math.Min(Math.Abs(v0.Real), Math.Abs(v1.Real));
            if (!crosses && (monotone || (smooth && bend <= clearance)))
                continue;
            (leaving, entering) = h0 < 0 ? (leaving + 1, entering) : (leaving, entering + 1);
            // Aiming beside the crossing by the likely error of the secant closes in on it from both sides.
            double secant = h0 / (h0 - h1), miss = 1e-3 + bend / Math.Abs(h0 - h1) / 4;
            split = Math.Min(split, monotone && miss < 0.2 ? secant + Math.CopySign(miss, 0.5 - secant) : 0.5);
        }
        return (leaving, entering, split);
    }
}
