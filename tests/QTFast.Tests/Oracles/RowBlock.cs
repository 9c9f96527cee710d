using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Column = System.Runtime.Intrinsics.Vector512<double>;

namespace QTFast.Tests.Oracles;

/// <summary>
/// A few consecutive rows of an infinite matrix, which are zero from some column on. Each column is one vector, of eight real or
/// four complex entries, so that a plain loop along a row serves all the rows at once.
/// </summary>
internal sealed class RowBlock<T>(int capacity) where T : unmanaged, INumberBase<T>
{
    private readonly Column[] _columns = new Column[capacity];

    /// <summary>The columns outside this range are zero.</summary>
    private int _start, _end;

    public static int Height => Column.Count / Parts;

    /// <summary>The vector operations that have gone into this block so far.</summary>
    public long Work { get; private set; }

    private static bool IsComplex => typeof(T) == typeof(Complex);

    private static int Parts => IsComplex ? 2 : 1;

    /// <summary>Becomes the rows of weight · I from <paramref name="firstRow"/> on.</summary>
    public void SetIdentity(int firstRow, double weight)
    {
        Clear();
        Include(firstRow, firstRow + Height);
        for (int i = 0; i < Height; i++)
            _columns[firstRow + i] = Column.Zero.WithElement(i * Parts, weight);
    }

    public void Clear()
    {
        Work += _end - _start;
        _columns.AsSpan(_start.._end).Clear();
        _start = 0;
        _end = 0;
    }

    /// <summary>Adds X A = X T(a) + (X U) Vᵀ + (X E) Lᵀ, where E is a stack of identities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(RowBlock<T> x, QtMatrix<T> a)
    {
        (T[][] bands, T[][] limits) = BandRows<T>.Of(a);
        (int p, int q) = a.BlockShape;
        int lower = a.LowerBandwidth;
        Include(Math.Max(x._start / p - lower, 0) * q, ((x._end + p - 1) / p + a.UpperBandwidth) * q);
        Include(0, Math.Max(a.V.Rows, limits[0].Length));
        for (int i = x._start; i < x._end; i++)
        {
            int first = (i / p - lower) * q;
            AddScaled(x._columns[i], bands[i % p].AsSpan(Math.Max(-first, 0)), Math.Max(first, 0));
        }
        for (int k = 0; k < a.Rank; k++)
            AddScaled(x.Dot(a.U.Column(k)), a.V.Column(k), 0);
        for (int alpha = 0; alpha < p && limits[0].Length > 0; alpha++)
            AddScaled(x.RowSums(alpha, p), limits[alpha], 0);
    }

    public T FirstRowSum()
    {
        Column sums = RowSums();
        return MemoryMarshal.Cast<Column, T>([sums])[0];
    }

    /// <summary>The largest sum of moduli along a row; NaN if an entry is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Norm()
    {
        Column sums = Column.Zero;
        foreach (Column column in _columns.AsSpan(_start.._end))
            sums += IsComplex ? Vector512.Hypot(column, TimesI(column)) : Vector512.Abs(column);
        double largest = 0;
        for (int i = 0; i < Column.Count; i++)
            largest = Math.Max(largest, sums[i]);
        return largest;
    }

    private static Column TimesI(Column z) =>
        Vector512.Shuffle(z, Vector512.Create(1L, 0, 3, 2, 5, 4, 7, 6)) * Vector512.Create(-1.0, 1, -1, 1, -1, 1, -1, 1);

    private void Include(int start, int end)
    {
        if (end > start)
        {
            _start = _end == 0 ? start : Math.Min(_start, start);
            _end = Math.Max(_end, end);
        }
    }

    /// <summary>Over the columns whose numbers are <paramref name="first"/> modulo the period.</summary>
    private Column RowSums(int first = 0, int period = 1)
    {
        Column sums = Column.Zero;
        for (int j = _start / period * period + first; j < _end; j += period)
            sums += _columns[j];
        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Column Dot(ReadOnlySpan<T> u)
    {
        ReadOnlySpan<double> parts = MemoryMarshal.Cast<T, double>(u);
        Column byReal = Column.Zero, byImaginary = Column.Zero;
        int end = Math.Min(_end, u.Length);
        Work += Math.Max(end - _start, 0) * Parts;
        for (int j = _start; j < end; j++)
        {
            byReal += _columns[j] * parts[j * Parts];
            if (IsComplex)
                byImaginary += _columns[j] * parts[j * Parts + 1];
        }
        return IsComplex ? byReal + TimesI(byImaginary) : byReal;
    }

    /// <summary>Adds the outer product of a column and a row, which starts at <paramref name="firstColumn"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddScaled(Column column, ReadOnlySpan<T> row, int firstColumn)
    {
        if (column == Column.Zero)
            return;
        ReadOnlySpan<double> parts = MemoryMarshal.Cast<T, double>(row);
        Work += parts.Length;
        Span<Column> target = _columns.AsSpan(firstColumn, row.Length);
        Column rotated = IsComplex ? TimesI(column) : default;
        for (int j = 0; j < target.Length; j++)
            target[j] += IsComplex ? column * parts[2 * j] + rotated * parts[2 * j + 1] : column * parts[j];
    }
}
