namespace QTFast.Equations.Control;

/// <summary>
/// The Riccati equation of the error E of an X with the right symbol: Fᴴ E + E F − E G E + D = 0, or E = D + Fᴴ E (I + G E)⁻¹ F.
/// </summary>
/// <param name="IsDiscrete">Whether it is the second.</param>
/// <param name="F">The closed loop of X.</param>
/// <param name="G">As in <see cref="Feedback{T}"/>.</param>
/// <param name="D">The defect of X.</param>
/// <param name="Precision">The digits that are needed.</param>
/// <param name="Shift">The <see cref="CayleyShift"/>; 1 in discrete time.</param>
/// <param name="MostSteps">The most steps of doubling.</param>
internal sealed record ErrorEquation<T>(
    bool IsDiscrete, Qt<T> F, Qt<T> G, LowRank<T> D, Precision Precision, double Shift, int MostSteps)
    where T : unmanaged, INumberBase<T>;
