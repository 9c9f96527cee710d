using QTFast.Kernels.Backends;

namespace QTFast.Kernels.Fourier;

/// <summary>The managed transforms: every power of two, and 3 or 5 times a power of two from 128 on.</summary>
internal sealed unsafe class ManagedFourier : IFourier
{
    /// <summary>The longest transform whose scratch fits in one array.</summary>
    private const int Longest = 1 << 29;

    private const int LongestOnStack = 512;

    private ManagedFourier()
    {
    }

    public static ManagedFourier Instance { get; } = new();

    public int GoodLength(int minimum)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minimum, Longest);
        return minimum <= FourierPlan.Granule
            ? (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(minimum, 2))
            : 2 * (int)FourierPlan.NextLength((minimum + 1) / 2);
    }

    public void Forward(Span<Complex> x) => Transform(x, backward: false);

    public void Backward(Span<Complex> x) => Transform(x, backward: true);

    public void Forward(ReadOnlySpan<double> x, Span<Complex> spectrum)
    {
        int half = Half(x.Length, spectrum);
        fixed (double* from = x)
        fixed (Complex* to = spectrum)
        {
            Transform((Complex*)from, to, half, backward: false);
            RealSpectrum.Untangle(to, half);
        }
    }

    public void Backward(Span<Complex> spectrum, Span<double> x)
    {
        int half = Half(x.Length, spectrum);
        fixed (Complex* from = spectrum)
        fixed (double* to = x)
        {
            RealSpectrum.Tangle(from, half);
            Transform(from, (Complex*)to, half, backward: true);
        }
    }

    private static bool IsValid(int n) => n <= Longest && (BitOperations.IsPow2(n) || FourierPlan.Supports(n));

    private static int Half(int n, ReadOnlySpan<Complex> spectrum)
    {
        if (n % 2 != 0 || !IsValid(n / 2))
            throw new ArgumentException($"There is no real transform of length {n}.");
        Layout.RequireShape(spectrum.Length, 1, n / 2 + 1, 1, nameof(spectrum));
        return n / 2;
    }

    private static void Transform(Span<Complex> x, bool backward)
    {
        if (x.IsEmpty)
            return;
        if (!IsValid(x.Length))
            throw new ArgumentException($"There is no transform of length {x.Length}.", nameof(x));
        fixed (Complex* p = x)
            Transform(p, p, x.Length, backward);
    }

    private static void Transform(Complex* from, Complex* to, int n, bool backward)
    {
        if (n < FourierPlan.Granule)
        {
            ShortTransform.Run(from, to, n, backward);
            return;
        }
        var plan = FourierPlan.Of(n, twisted: false);
        if (n <= LongestOnStack)
        {
            double* stack = stackalloc double[2 * LongestOnStack + 8];
            plan.Transform(from, to, (double*)((nint)stack + 63 & -64), backward);
            return;
        }
        using var workspace = Workspace.Open();
        fixed (double* scratch = workspace.Vector<double>(2 * n))
            plan.Transform(from, to, scratch, backward);
    }
}
