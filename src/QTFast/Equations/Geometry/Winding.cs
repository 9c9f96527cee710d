namespace QTFast.Equations.Geometry;

/// <summary>How often a symbol's curve goes round a point.</summary>
internal static class Winding
{
    /// <summary>The winding number of det(a(z) − point) about zero; null if the point is on the curve.</summary>
    public static int? Of<T>(Engine engine, in Symbol<T> a, Complex point) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        var difference = Coupling.Sylvester();
        var separation = new Separation(difference, Curve.Of(engine, a, scratch), Curve.Point(-point), a.Norm + point.Magnitude);
        // The samples run clockwise.
        return separation.Touches ? null : -Separation.Winding(separation.Left, difference, -point);
    }
}
