using System.Runtime.InteropServices;

namespace QTFast.Symbols;

/// <summary>
/// The points exp(−2πik/n), clockwise from 1, and the transforms between a symbol's coefficients and its values there. A real
/// symbol takes conjugate values at conjugate points, so only the first half of its values is stored.
/// </summary>
internal readonly struct CircleGrid<T>(Engine engine, int size) where T : unmanaged, INumberBase<T>
{
    /// <summary>n, which is even.</summary>
    public int Size => size;

    /// <summary>The number of values stored.</summary>
    public int Count => Scalar.IsComplex<T>() ? size : size / 2 + 1;

    /// <summary>The smallest grid of a power of two points that has at least <paramref name="points"/>.</summary>
    public static Result<CircleGrid<T>> AtLeast(Engine engine, long points)
    {
        const int Smallest = 32, PointsPerCoefficient = 4;
        engine.ThrowIfCancelled();
        if (engine.Limits.CheckSymbolLength((double)points / PointsPerCoefficient) is { } tooLong)
            return tooLong;
        return new CircleGrid<T>(engine, (int)BitOperations.RoundUpToPowerOf2((ulong)Math.Max(points, Smallest)));
    }

    public Result<CircleGrid<T>> Doubled() => AtLeast(engine, 2L * size);

    public Complex Point(int k)
    {
        (double sin, double cos) = double.SinCosPi(-2.0 * k / size);
        return new(cos, sin);
    }

    /// <summary>The value at point <paramref name="k"/>, from 0 to n, among those that <see cref="Sample"/> gave.</summary>
    public Complex Value(ReadOnlySpan<Complex> values, int k) =>
        k < Count ? values[k] : Scalar.IsComplex<T>() ? values[0] : Complex.Conjugate(values[size - k]);

    /// <summary>The values of a symbol that is no longer than the grid.</summary>
    public Mat<Complex> Sample(in Symbol<T> a, Workspace into)
    {
        using var scratch = Workspace.Open();
        Span<T> wrapped = scratch.Zeros<T>(size, 1).Vector;
        a.Coefficients[a.Lower..].CopyTo(wrapped);
        a.Coefficients[..a.Lower].CopyTo(wrapped[^a.Lower..]);
        Mat<Complex> values = into.Matrix<Complex>(Count, 1);
        if (Scalar.IsComplex<T>())
        {
            MemoryMarshal.Cast<T, Complex>(wrapped).CopyTo(values.Vector);
            engine.Fourier.Forward(values.Vector);
        }
        else
        {
            engine.Fourier.Forward(MemoryMarshal.Cast<T, double>(wrapped), values.Vector);
        }
        return values;
    }

    /// <summary>The symbol from a[−n/2] to a[n/2 − 1] that takes <paramref name="values"/>, which are destroyed.</summary>
    public Symbol<T> Interpolate(Span<Complex> values, Workspace into)
    {
        using var scratch = Workspace.Open();
        Span<T> wrapped = Scalar.IsComplex<T>() ? MemoryMarshal.Cast<Complex, T>(values) : scratch.Vector<T>(size);
        if (Scalar.IsComplex<T>())
            engine.Fourier.Backward(values);
        else
            engine.Fourier.Backward(values, MemoryMarshal.Cast<T, double>(wrapped));
        int half = size / 2;
        Mat<T> centred = into.Matrix<T>(size, 1);
        Vectors<T>.Scale(Scalar.From<T>(1.0 / size), wrapped[half..], centred.Vector[..half]);
        Vectors<T>.Scale(Scalar.From<T>(1.0 / size), wrapped[..half], centred.Vector[half..]);
        return new(centred, half);
    }

    /// <summary>
    /// The size of an interpolant's outermost coefficients, where its two tails wrap into each other. The window is at least
    /// <paramref name="gap"/> wide, so that a series in a power of z cannot step over it.
    /// </summary>
    public Aliasing AliasingOf(in Symbol<T> interpolant, int gap)
    {
        int width = Math.Clamp((gap + 1) / 2, size / 16, size / 4);
        Norms low = Vectors<T>.Measure(interpolant.Coefficients[..width]);
        Norms high = Vectors<T>.Measure(interpolant.Coefficients[^width..]);
        double level = Math.Sqrt((low.Squares + high.Squares) * size / (2 * width));
        return new(low.Sum + high.Sum, Math.Max(low.Largest, high.Largest), level);
    }
}
