using System.Text;

namespace QTFast.CApi;

/// <summary><c>qtfast_report</c>.</summary>
internal unsafe struct Report
{
    private const int MethodBytes = 36;

    public double Residual;
    public int Iterations;
    public fixed byte Method[MethodBytes];

    /// <summary>That of a call that has no iterate.</summary>
    public static Report None => new() { Residual = double.PositiveInfinity };

    public static Report Of(double residual, int iterations, string method)
    {
        Report report = new() { Residual = residual, Iterations = iterations };
        Encoding.UTF8.TryGetBytes(method, new(report.Method, MethodBytes - 1), out _);
        return report;
    }
}
