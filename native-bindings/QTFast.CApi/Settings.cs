namespace QTFast.CApi;

/// <summary><c>qtfast_settings</c>.</summary>
internal unsafe struct Settings
{
    public double Tolerance;
    public byte* Backend;
    public int Threads, MaxIterations, MaxRank, MaxSupport, MaxSymbolLength;
    public long MaxFactorBytes, MaxFileBytes;
}
