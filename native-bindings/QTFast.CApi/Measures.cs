namespace QTFast.CApi;

/// <summary><c>qtfast_measures</c>.</summary>
internal unsafe struct Measures
{
    public long Size;
    public byte* Name;
    public double Mean, Variance, Utilisation, Throughput, MeanSojourn;
    public long Count;
}
