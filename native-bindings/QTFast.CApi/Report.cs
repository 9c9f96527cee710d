namespace QTFast.CApi;

/// <summary><c>qtfast_report</c>.</summary>
internal unsafe struct Report
{
    public const int MethodBytes = 36;

    public double Residual;
    public int Iterations;
    public fixed byte Method[MethodBytes];
}
