namespace QTFast.Spectra;

/// <summary>A step along the curve or along a straight line, with the change in log f over it.</summary>
internal readonly record struct Edge(Sample From, Sample To, Complex Change, bool OnCurve)
{
    public Edge Reversed => new(To, From, -Change, OnCurve);

    /// <summary>dλ/dt at one of the ends, where t runs from 0 to 1 over the edge.</summary>
    public Complex Velocity(Sample end) =>
        OnCurve ? end.Roots.Tangent * (To.Roots.Angle - From.Roots.Angle) : To.Lambda - From.Lambda;
}
