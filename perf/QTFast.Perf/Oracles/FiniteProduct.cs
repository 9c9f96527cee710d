namespace QTFast.Perf.Oracles;

/// <summary>A finite matrix applied to vectors from its public parts alone.</summary>
internal static class FiniteProduct
{
    public static Complex[] Times(this FiniteQtMatrix<double> a, Complex[] x)
    {
        int rows = (int)a.Rows;
        var band = new PlainConvolution([.. Enumerable.Reverse(Plain.Of(a.Coefficients))], x.Length);
        Complex[] y = band.With(x).Plus(new Complex[a.UpperBandwidth + rows]).AsSpan(a.UpperBandwidth, rows).ToArray();
        Complex[] bottom = Corner(a.W, a.Z, x[^a.Z.Rows..]);
        return y.Plus(Corner(a.U, a.V, x)).Plus([.. new Complex[rows - bottom.Length], .. bottom]);
    }

    private static Complex[] Corner(ReadOnlyMatrixSpan<double> u, ReadOnlyMatrixSpan<double> v, Complex[] x) =>
        Workspace.Heap.Copy(u).Times(Workspace.Heap.Copy(v).Times(x, Op.Transpose));
}
