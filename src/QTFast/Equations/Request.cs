using QTFast.Equations.Shifts;

namespace QTFast.Equations;

/// <summary>
/// One solve for a correction: what it computes with, what it is after, and whether more than its residual is wanted.
/// </summary>
internal sealed record Request(
    Engine Engine, Strategy Strategy, Effort Effort, Target Target, IterationLog IterationLog, bool KeepsSolution = true);
