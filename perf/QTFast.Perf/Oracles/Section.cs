namespace QTFast.Perf.Oracles;

/// <summary>A leading square section of a quasi-Toeplitz matrix, applied to vectors from its public parts alone.</summary>
internal sealed class Section<T> where T : unmanaged, INumberBase<T>
{
    private readonly int _size, _order, _upper;

    /// <summary>One for each entry of a block, row by row.</summary>
    private readonly PlainConvolution[] _bands;
    private readonly Mat<T> _u, _v, _limit;

    /// <summary>The size is a multiple of the order of the blocks.</summary>
    public Section(QtMatrix<T> a, int size)
    {
        _size = size;
        _order = a.BlockShape.Rows;
        _upper = a.UpperBandwidth;
        T[][,] blocks = [.. Enumerable.Range(-a.LowerBandwidth, a.LowerBandwidth + 1 + _upper).Reverse().Select(a.Coefficient)];
        _bands = [.. Enumerable.Range(0, _order * _order).Select(
            entry => new PlainConvolution(
                [.. blocks.Select(block => Scalar.ToComplex(block[entry / _order, entry % _order]))], size / _order))];
        _u = Workspace.Heap.Copy(a.U);
        _v = Workspace.Heap.Copy(a.V);
        _limit = Arrays.ToBlock(a.LimitRows(), Workspace.Heap);
    }

    /// <summary>A multiple of the order of the blocks that is past the band, the correction and the limit rows.</summary>
    public static int Reach(QtMatrix<T> m)
    {
        int p = m.BlockShape.Rows, corner = new[] { m.U.Rows, m.V.Rows, m.LimitRows().GetLength(1) }.Max();
        return p * Math.Max(Math.Max(m.LowerBandwidth, m.UpperBandwidth) + 1, (corner + p - 1) / p);
    }

    public Complex[] Times(Complex[] x)
    {
        Complex[] y = new Complex[_size].Plus(_u.Times(_v.Times(x, Op.Transpose))), everywhere = _limit.Times(x);
        for (int j = 0; j < _order; j++)
        {
            Complex[] component = _order == 1 ? x : [.. x.Where((_, k) => k % _order == j)];
            for (int i = 0; i < _order; i++)
            {
                Complex[] sums = _bands[i * _order + j].With(component);
                for (int k = 0; k < _size / _order; k++)
                    y[k * _order + i] += j == 0 ? sums[_upper + k] + everywhere[i] : sums[_upper + k];
            }
        }
        return y;
    }
}
