using System.Buffers;
using System.Runtime.InteropServices;
using QTFast.Kernels.Backends;

namespace QTFast.Kernels.Toeplitz;

/// <summary>
/// The infinite Toeplitz matrix T[i, j] = a[j − i], planned for products with blocks of columns. Any number of threads may apply
/// it at once. Each column is treated by itself, so its error is relative to its own size. x and y must not overlap.
/// </summary>
internal sealed unsafe class Convolution<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    /// <summary>Further spectra are computed for each call, so that a long-lived plan's memory is bounded.</summary>
    private const int MostSpectra = 16;

    private const int StackDoubles = 1024;

    private readonly IFourier _fourier;
    private readonly int _lowest, _length;
    private readonly bool _pooled;

    /// <summary>The coefficients, and then the same in reverse.</summary>
    private double[]? _coefficients;

    private Spectrum? _spectra;

    private Convolution(ReadOnlySpan<T> coefficients, int lowest, IFourier fourier, bool pooled)
    {
        (_fourier, _lowest, _length, _pooled) = (fourier, lowest, coefficients.Length, pooled);
        _coefficients = Allocate(checked(2 * _length * Scalar.Parts<T>()));
        Span<T> both = MemoryMarshal.Cast<double, T>(_coefficients.AsSpan());
        coefficients.CopyTo(both);
        Reverse(coefficients, both.Slice(_length, _length));
    }

    private enum Form
    {
        Toeplitz,
        Transposed,
        Hankel,
    }

    /// <summary>
    /// Plans the matrix with a[lowest + k] = coefficients[k], in pooled memory that <see cref="Dispose"/> returns.
    /// </summary>
    public static Convolution<T> Plan(ReadOnlySpan<T> coefficients, int lowest, IFourier fourier) =>
        new(coefficients, lowest, fourier, pooled: true);

    /// <summary>The same in memory that the garbage collector owns; <see cref="Dispose"/> does nothing.</summary>
    public static Convolution<T> PlanOwned(ReadOnlySpan<T> coefficients, int lowest, IFourier fourier) =>
        new(coefficients, lowest, fourier, pooled: false);

    /// <summary>y (+)= α S x, where S is the leading y.Rows × x.Rows section of T or Tᵀ. y is read only to accumulate.</summary>
    public void Apply(
        T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate = false, bool transpose = false,
        Route route = Route.Cheapest) =>
        Apply(transpose ? Form.Transposed : Form.Toeplitz, alpha, x, y, accumulate, route);

    /// <summary>The same with a section of H[i, j] = a[i + j].</summary>
    public void ApplyHankel(
        T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate = false, Route route = Route.Cheapest) =>
        Apply(Form.Hankel, alpha, x, y, accumulate, route);

    public void Dispose()
    {
        if (!_pooled || _coefficients is null)
            return;
        Release(_coefficients);
        for (Spectrum? spectrum = _spectra; spectrum is not null; spectrum = spectrum.Next)
            Release(spectrum.Storage);
        (_coefficients, _spectra) = (null, null);
    }

    private static void Reverse(ReadOnlySpan<T> from, Span<T> to)
    {
        from.CopyTo(to);
        to.Reverse();
    }

    /// <summary>
    /// Every form is a convolution with h, the coefficients in one order or the other; for a Hankel matrix, of x upside down.
    /// </summary>
    private void Apply(Form form, T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate, Route route)
    {
        ObjectDisposedException.ThrowIf(_coefficients is null, this);
        Layout.RequireShape(y.Rows, y.Columns, y.Rows, x.Columns, nameof(y));
        if (!y.IsEmpty && Unsafe.AreSame(in x.GetPinnableReference(), in y.GetPinnableReference()))
            throw new ArgumentException("A product cannot overwrite its operand.", nameof(y));
        bool hankel = form == Form.Hankel;
        long shift = form == Form.Toeplitz ? _length - 1L + _lowest : (hankel ? x.Rows - 1L : 0) - _lowest;
        Window window = x.IsEmpty ? default : Window.Of(y.Rows, x.Rows, _length, shift);
        int end = window.FirstOutput + window.Outputs;
        if (!accumulate && window.FirstOutput > 0)
            y.SliceRows(0, window.FirstOutput).Clear();
        if (!accumulate && end < y.Rows)
            y.SliceRows(end, y.Rows - end).Clear();
        if (window.IsEmpty)
            return;

        x = x.SliceRows(hankel ? x.Rows - window.FirstInput - window.Inputs : window.FirstInput, window.Inputs);
        y = y.SliceRows(window.FirstOutput, window.Outputs);
        int h = window.FirstTap + (form == Form.Toeplitz ? _length : 0);
        (route, int length) = Routes<T>.Choose(route, window, x.Columns, hankel, _fourier);
        if (length > 0)
            ByTransforms(length, new(h, window.Taps), window.Skip, hankel, alpha, x, y, accumulate);
        else
            Directly(route, new(h, window.Taps), window.Skip, hankel, alpha, x, y, accumulate);
    }

    private void Directly(
        Route route, Band h, int skip, bool hankel, T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate)
    {
        int needed = route == Route.Rows ? 0 : Correlation<T>.Scratch(route == Route.Diagonals ? h.Length : x.Rows);
        using Workspace? workspace = needed > StackDoubles ? Workspace.Open() : null;
        Span<double> scratch = workspace is null ? stackalloc double[StackDoubles] : workspace.Vector<double>(needed);
        fixed (double* coefficients = _coefficients, padded = scratch)
        fixed (T* from = x, to = y)
        {
            Correlation<T>.Operand band = new((T*)coefficients + h.Start, h.Length, 0);
            Correlation<T>.Operand reversed = new((T*)coefficients + (2 * _length - h.Start - h.Length), h.Length, 0);
            Correlation<T>.Operand input = new(from, x.Rows, x.Stride), output = new(to, y.Rows, y.Stride);
            if (route == Route.Rows)
            {
                Correlation<T>.Dots dots = hankel
                    ? new(alpha, input, band, skip - x.Rows + 1, 1, output, x.Columns, accumulate)
                    : new(alpha, input, reversed, h.Length - 1 - skip, -1, output, x.Columns, accumulate);
                Dispatch.Run(ref dots);
                return;
            }
            Correlation<T>.Operand upwards = hankel ? input : new(from + x.Rows - 1, x.Rows, x.Stride);
            Correlation<T>.Slide slide = route == Route.Diagonals
                ? new(alpha, reversed, 1, input, skip - h.Length + 1, output, x.Columns, accumulate, padded)
                : new(alpha, upwards, hankel ? 1 : -1, band, skip - x.Rows + 1, output, x.Columns, accumulate, padded);
            Dispatch.Run(ref slide);
        }
    }

    /// <summary>Overlap-save, of which a single transform is the case with one piece.</summary>
    private void ByTransforms(
        int length, Band h, int skip, bool hankel, T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate)
    {
        using var workspace = Workspace.Open();
        var circulant = new Circulant<T>(_fourier, length, workspace);
        ReadOnlySpan<Complex> spectrum = SpectrumOf(h, length, circulant, workspace);
        Span<T> upsideDown = workspace.Vector<T>(hankel ? x.Rows : 0);
        int clear = length - h.Length + 1;
        for (int j = 0; j < x.Columns; j++)
        {
            if (hankel)
                Reverse(x.Column(j), upsideDown);
            ReadOnlySpan<T> column = hankel ? upsideDown : x.Column(j);
            for (int i = 0, count; i < y.Rows; i += count)
            {
                // The wrap-around of a piece may spoil the rows before its first wanted one, and no others.
                int history = (int)Math.Min((long)skip + i, h.Length - 1);
                ReadOnlySpan<T> rest = column[(i + (skip - history))..];
                bool last = rest.Length <= clear + history;
                count = Math.Min(y.Rows - i, last ? length - history : clear);
                ReadOnlySpan<T> piece = last ? rest : rest[..(clear + history)];
                circulant.Multiply(alpha, spectrum, piece, history, y.Column(j).Slice(i, count), accumulate);
            }
        }
    }

    private ReadOnlySpan<Complex> SpectrumOf(Band h, int length, scoped in Circulant<T> circulant, Workspace workspace)
    {
        Spectrum? head = Volatile.Read(ref _spectra);
        int known = 0;
        for (Spectrum? spectrum = head; spectrum is not null; spectrum = spectrum.Next, known++)
        {
            if (spectrum.Band == h && spectrum.Length == length)
                return spectrum.Values;
        }
        int count = circulant.SpectrumLength;
        Spectrum? fresh = known < MostSpectra ? new(h, length, Allocate(2 * count + 7), count) : null;
        Span<Complex> values = fresh is null ? workspace.Vector<Complex>(count) : fresh.Values;
        circulant.Analyse(MemoryMarshal.Cast<double, T>(_coefficients.AsSpan()).Slice(h.Start, h.Length), values);

        // Threads that race may each add the same spectrum, which does no harm.
        while (fresh is not null && Interlocked.CompareExchange(ref _spectra, fresh, fresh.Next = head) != head)
            head = Volatile.Read(ref _spectra);
        return values;
    }

    private double[] Allocate(int doubles) =>
        _pooled ? ArrayPool<double>.Shared.Rent(doubles) : GC.AllocateUninitializedArray<double>(doubles);

    private static void Release(double[] storage) => ArrayPool<double>.Shared.Return(storage);

    /// <summary>A stretch of the stored coefficients.</summary>
    private readonly record struct Band(int Start, int Length);

    private sealed class Spectrum(Band band, int length, double[] storage, int count)
    {
        /// <summary>The first cache line. If the array moves, only speed suffers.</summary>
        private readonly int _offset = (int)(-(nint)Unsafe.AsPointer(ref storage[0]) & 63) / sizeof(double);

        public Band Band => band;

        public int Length => length;

        public double[] Storage { get; } = storage;

        public Span<Complex> Values => MemoryMarshal.Cast<double, Complex>(Storage.AsSpan(_offset, 2 * count));

        public Spectrum? Next { get; set; }
    }
}
