namespace QTFast.Finite.Functions;

/// <summary>The Taylor polynomials of exp and log, and the norms up to which they are exact to rounding.</summary>
internal static class Taylor<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>These take 7 and 8 matrix products. Up to there, a product gains more than a squaring or a root would.</summary>
    public const int ExpDegree = 20, LogDegree = 25;

    public const double ExpRadius = 1.44, LogRadius = 0.25;

    /// <summary>The coefficients of exp x.</summary>
    public static T[] Exp(int degree)
    {
        var c = new T[degree + 1];
        c[0] = T.One;
        for (int k = 1; k <= degree; k++)
            c[k] = Scalar.From<T>(Scalar.Real(c[k - 1]) / k);
        return c;
    }

    /// <summary>The coefficients of log(1 + x).</summary>
    public static T[] Log(int degree)
    {
        var c = new T[degree + 1];
        for (int k = 1; k <= degree; k++)
            c[k] = Scalar.From<T>((k % 2 == 1 ? 1.0 : -1.0) / k);
        return c;
    }

    /// <summary>The least degree at which exp x is exact to rounding up to this norm, or the highest in use.</summary>
    public static int ExpDegreeFor(double norm)
    {
        int degree = 1;
        for (double next = norm / 2; next > Scalar.Epsilon / 2 && degree < ExpDegree; next *= norm / (degree + 1))
            degree++;
        return degree;
    }
}
