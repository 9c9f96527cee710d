using System.Text.Json.Serialization;

namespace QTFast.Perf.Worker;

/// <summary>A line of JSON to the worker, which answers each with a line that holds a <see cref="Reply"/>.</summary>
[JsonDerivedType(typeof(LoadRequest), "load")]
[JsonDerivedType(typeof(TurnRequest), "turn")]
[JsonDerivedType(typeof(SaveRequest), "save")]
internal abstract record Request;

/// <summary>Reads a problem from the files of its inputs. It replaces the one before.</summary>
internal sealed record LoadRequest(Operation Operation, string[] Inputs, int Threads = 1) : Request;

/// <summary>Solves the problem again and again for so many seconds, and at least once.</summary>
internal sealed record TurnRequest(double Seconds) : Request;

/// <summary>Writes the last answer as the <see cref="AnswerFiles"/> of a folder.</summary>
internal sealed record SaveRequest(string Folder) : Request;

/// <summary>What came of a request.</summary>
/// <param name="Seconds">The least time of a run, after a turn.</param>
/// <param name="Refusal">Why the request was not carried out; null if it was.</param>
internal sealed record Reply(double Seconds = 0, string? Refusal = null);
