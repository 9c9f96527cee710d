namespace QTFast.Functions;

/// <summary>A long sum of low-rank terms. It is compressed once, unless it outgrows its limit on the way.</summary>
internal sealed class RunningSum<T>(Engine engine, double budget) : IDisposable where T : unmanaged, INumberBase<T>
{
    private const int MostPendingColumns = 768;

    private readonly DoubleBuffer _memory = new();
    private Terms<T> _terms = new();
    private int _settled;

    /// <summary>Memory for the terms. Its contents outlast one <see cref="Consolidate"/>, to be copied forward.</summary>
    public Workspace Memory => _memory.Current;

    public void Add(T weight, in (LowRank<T> Plus, LowRank<T> Minus) term)
    {
        _terms.Add(weight, term.Plus);
        _terms.Add(-weight, term.Minus);
    }

    /// <summary>Compresses the terms so far, if they have become many, and returns whether it did.</summary>
    public bool Consolidate()
    {
        bool large = _terms.Entries * sizeof(double) * Scalar.Parts<T>() > engine.Limits.MaxFactorBytes;
        if (_terms.Rank <= 2 * _settled + (large ? 0 : MostPendingColumns))
            return false;
        _terms = new(Compression<T>.Compress(engine, _terms, budget / 8, _memory.Next()));
        _settled = _terms.Rank;
        return true;
    }

    public LowRank<T> Finish(Workspace into) => Compression<T>.Compress(engine, _terms, budget, into);

    public void Dispose() => _memory.Dispose();
}
