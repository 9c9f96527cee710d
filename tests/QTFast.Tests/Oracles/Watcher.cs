namespace QTFast.Tests.Oracles;

/// <summary>Progress that is reported on the solver's own thread, unlike that of <see cref="Progress{T}"/>.</summary>
internal sealed class Watcher(Action<Iteration> report) : IProgress<Iteration>
{
    public void Report(Iteration value) => report(value);
}
