namespace QTFast.Queues.Models;

/// <summary>A transition, with its rate or its probability.</summary>
internal readonly record struct Step(State To, double Rate);
