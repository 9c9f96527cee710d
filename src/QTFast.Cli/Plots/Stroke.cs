namespace QTFast.Cli.Plots;

/// <summary>How a <see cref="Series"/> is drawn.</summary>
internal enum Stroke
{
    /// <summary>Points joined by a line.</summary>
    Measured,

    /// <summary>Hollow points, through which another series stays visible.</summary>
    Circles,

    /// <summary>A dashed line.</summary>
    Predicted,
}
