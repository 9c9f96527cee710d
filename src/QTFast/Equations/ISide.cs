using QTFast.Equations.Geometry;

namespace QTFast.Equations;

/// <summary>What a Krylov method needs of one side of an equation, the operator μ(S), whether S is infinite or finite.</summary>
internal interface ISide<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The size of S.</summary>
    double Norm { get; }

    /// <summary>μ.</summary>
    Mobius Map { get; set; }

    /// <summary>About how many nanoseconds a solve takes for each entry of a block.</summary>
    double CostPerEntry { get; }

    /// <summary>How much a solve with μ(S) − shift amplifies errors; infinite if that has no inverse.</summary>
    double Growth(Engine engine, Complex shift, double tolerance);

    /// <summary>A Möbius map of S times X, as accurately as rounding allows.</summary>
    Mat<T> Apply(Engine engine, Mobius function, Mat<T> x, Workspace into);
}
