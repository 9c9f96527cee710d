namespace QTFast.Perf.Oracles;

/// <summary>A leading square section of a quasi-Toeplitz matrix, applied to vectors from its public parts alone.</summary>
internal sealed class Section<T>(QtMatrix<T> a, int size) where T : unmanaged, INumberBase<T>
{
    private readonly PlainConvolution _band = new([.. Enumerable.Reverse(Plain.Of(a.Coefficients))], size);
    private readonly Mat<T> _u = Workspace.Heap.Copy(a.U), _v = Workspace.Heap.Copy(a.V), _limit = Workspace.Heap.Copy(a.Limit);

    /// <summary>An index past the band, the correction and the limit row.</summary>
    public static int Reach(QtMatrix<T> m) =>
        new[] { m.LowerBandwidth + 1, m.UpperBandwidth + 1, m.U.Rows, m.V.Rows, m.Limit.Length }.Max();

    public Complex[] Times(Complex[] x)
    {
        Complex[] y = _band.With(x).AsSpan(a.UpperBandwidth, size).ToArray(), corner = _u.Times(_v.Times(x, Op.Transpose));
        Complex everywhere = _limit.IsEmpty ? 0 : _limit.Times(x, Op.Transpose)[0];
        for (int i = 0; i < size; i++)
            y[i] += i < corner.Length ? everywhere + corner[i] : everywhere;
        return y;
    }
}
