namespace QTFast.Perf.Oracles;

/// <summary>Vector arithmetic in plain loops, by which results are checked. Real data is treated as complex.</summary>
internal static class Plain
{
    private const int SampledRows = 24;

    public static Complex[] Of<T>(ReadOnlySpan<T> x) where T : unmanaged => Array.ConvertAll(x.ToArray(), Scalar.ToComplex);

    /// <summary>A seeded vector to multiply both sides of a matrix identity by.</summary>
    public static Complex[] Probe(int length) => new Random(length).Vector<Complex>(length);

    /// <summary>op(A) x. Where A and x differ in size, the smaller is extended with zeros.</summary>
    public static Complex[] Times<T>(this Mat<T> a, Complex[] x, Op op = Op.None) where T : unmanaged
    {
        var y = new Complex[op == Op.None ? a.Rows : a.Columns];
        for (int j = 0; j < a.Columns; j++)
        {
            ReadOnlySpan<T> column = a.Column(j);
            for (int i = 0; op == Op.None && j < x.Length && i < column.Length; i++)
                y[i] += Scalar.ToComplex(column[i]) * x[j];
            for (int i = 0; op != Op.None && i < Math.Min(column.Length, x.Length); i++)
                y[j] += Scalar.ToComplex(op == Op.Adjoint ? Scalar.Conjugate(column[i]) : column[i]) * x[i];
        }
        return y;
    }

    /// <summary>x + β y, as long as the longer.</summary>
    public static Complex[] Plus(this Complex[] x, Complex[] y, double beta = 1)
    {
        var sum = new Complex[Math.Max(x.Length, y.Length)];
        x.CopyTo(sum, 0);
        for (int i = 0; i < y.Length; i++)
            sum[i] += beta * y[i];
        return sum;
    }

    /// <summary>The largest real or imaginary part; NaN if any is.</summary>
    public static double Size(ReadOnlySpan<Complex> x)
    {
        double largest = 0;
        foreach (Complex z in x)
            largest = Math.Max(largest, Math.Max(Math.Abs(z.Real), Math.Abs(z.Imaginary)));
        return largest;
    }

    public static double Distance(Complex[] actual, Complex[] expected) => Size(actual.Plus(expected, -1)) / Size(expected);

    /// <summary>How far Q is from having orthonormal columns.</summary>
    public static double Skew<T>(Mat<T> q) where T : unmanaged =>
        Distance(q.Times(q.Times(Probe(q.Columns)), Op.Adjoint), Probe(q.Columns));

    /// <summary>The error of Y = M X, in rows from the first to the last, for an M given entry by entry.</summary>
    public static double ProductError<T>(Func<int, int, Complex> entry, Mat<T> x, Mat<T> y) where T : unmanaged
    {
        Complex[] mix = Probe(x.Columns), from = x.Times(mix), to = y.Times(mix);
        int[] rows = [.. Enumerable.Range(0, SampledRows).Select(k => (int)(k * (y.Rows - 1L) / (SampledRows - 1)))];
        var expected = new Complex[rows.Length];
        for (int k = 0; k < rows.Length; k++)
        {
            for (int j = 0; j < from.Length; j++)
                expected[k] += entry(rows[k], j) * from[j];
        }
        return Distance(Array.ConvertAll(rows, i => to[i]), expected);
    }
}
