namespace QTFast.Perf.Cases;

internal static class FourierCases
{
    private static readonly int[] s_lengths = [256, 4096, 65536];

    public static Group Transforms { get; } = new(
        "fft",
        "One forward transform. A complex one works in place, on a copy that is timed with it.",
        [
            .. s_lengths.Select(n => new Case($"real-{n}", Contenders.Each(Contenders.Fourier, c => OfReal(c, n)))),
            .. s_lengths.Select(n => new Case($"complex-{n}", Contenders.Each(Contenders.Fourier, c => OfComplex(c, n)))),
        ],
        Column.Speedup("managed", "mkl"));

    private static Trial OfReal(QtContext context, int n)
    {
        IFourier fourier = context.Backend.Routines.Fourier;
        Mat<double> x = Data.Noise<double>(n, 1, seed: 1);
        Mat<Complex> y = Data.Zeros<Complex>(n / 2 + 1, 1);
        return new(() => fourier.Forward(x.Vector, y.Vector), () => Error(x.Convert<double, Complex>(Workspace.Heap), y));
    }

    private static Trial OfComplex(QtContext context, int n)
    {
        IFourier fourier = context.Backend.Routines.Fourier;
        Mat<Complex> x = Data.Noise<Complex>(n, 1, seed: 1), y = Data.Zeros<Complex>(n, 1);
        return new(Run, () => Error(x, y));

        void Run()
        {
            x.Vector.CopyTo(y.Vector);
            fourier.Forward(y.Vector);
        }
    }

    private static double Error(Mat<Complex> x, Mat<Complex> y) =>
        Plain.ProductError((k, j) => Complex.FromPolarCoordinates(1, -2 * Math.PI * ((long)k * j % x.Rows) / x.Rows), x, y);
}
