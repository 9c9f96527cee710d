namespace QTFast.Perf.Oracles;

/// <summary>Convolution with a fixed sequence: term by term if that is short, else by the textbook radix-2 transform.</summary>
internal sealed class PlainConvolution
{
    private const int Short = 32;

    private readonly Complex[] _taps, _roots = [], _spectrum = [];

    /// <param name="taps">The sequence.</param>
    /// <param name="length">The length of the vectors that it will meet.</param>
    public PlainConvolution(Complex[] taps, int length)
    {
        _taps = taps;
        if (taps.Length <= Short)
            return;
        int n = (int)BitOperations.RoundUpToPowerOf2((uint)(length + taps.Length));

        // The roots for a transform of length 2m start at m.
        _roots = new Complex[n];
        for (int k = 1; k < n; k++)
        {
            double m = 1 << BitOperations.Log2((uint)k);
            (double sin, double cos) = double.SinCosPi((m - k) / m);
            _roots[k] = new(cos, sin);
        }
        _spectrum = new Complex[n].Plus(taps, 1.0 / n);
        Forward(_spectrum);
    }

    /// <summary>The whole convolution, perhaps with zeros after it.</summary>
    public Complex[] With(Complex[] x)
    {
        var y = new Complex[Math.Max(_spectrum.Length, x.Length + _taps.Length)];
        if (_taps.Length <= Short)
        {
            for (int k = 0; k < _taps.Length; k++)
            {
                for (int i = 0; i < x.Length; i++)
                    y[i + k] += _taps[k] * x[i];
            }
            return y;
        }
        x.CopyTo(y, 0);
        Forward(y);
        for (int k = 0; k < y.Length; k++)
            y[k] *= _spectrum[k];
        Backward(y);
        return y;
    }

    /// <summary>It leaves the spectrum in bit-reversed order, which <see cref="Backward"/> takes.</summary>
    private void Forward(Span<Complex> x)
    {
        int m = x.Length / 2;
        for (int k = 0; k < m; k++)
            (x[k], x[m + k]) = (x[k] + x[m + k], (x[k] - x[m + k]) * _roots[m + k]);
        if (m == 1)
            return;
        Forward(x[..m]);
        Forward(x[m..]);
    }

    private void Backward(Span<Complex> x)
    {
        int m = x.Length / 2;
        if (m > 1)
        {
            Backward(x[..m]);
            Backward(x[m..]);
        }
        for (int k = 0; k < m; k++)
        {
            Complex turned = x[m + k] * Scalar.Conjugate(_roots[m + k]);
            (x[k], x[m + k]) = (x[k] + turned, x[k] - turned);
        }
    }
}
