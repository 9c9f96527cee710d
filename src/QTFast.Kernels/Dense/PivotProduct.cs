namespace QTFast.Kernels.Dense;

/// <summary>A determinant, gathered from its pivots as a sign and a logarithm so that it stays in range.</summary>
internal struct PivotProduct()
{
    /// <summary>Two numbers within this factor of 1 can be multiplied safely.</summary>
    private const double Range = 1e100;

    private Complex _mantissa = Complex.One;
    private double _exponent;

    /// <summary>The determinant over its modulus, or zero.</summary>
    public readonly Complex Sign => _mantissa == 0 ? 0 : _mantissa / _mantissa.Magnitude;

    /// <summary>The natural logarithm of the modulus.</summary>
    public readonly double Log => Math.Log(_mantissa.Magnitude) + _exponent * Math.Log(2);

    public static PivotProduct Zero => new() { _mantissa = 0 };

    /// <summary>The determinant of a matrix from its dense LU factors.</summary>
    public static PivotProduct OfLu<T>(ReadOnlyMatrixSpan<T> lu, ReadOnlySpan<int> pivots) where T : unmanaged, INumberBase<T>
    {
        var product = new PivotProduct();
        for (int i = 0; i < lu.Rows; i++)
            product.Multiply(pivots[i] == i ? lu[i, i] : -lu[i, i]);
        return product;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply<T>(T pivot) where T : unmanaged
    {
        Complex factor = Moderated(Scalar.ToComplex(pivot));
        _mantissa = Moderated(_mantissa * factor);
    }

    public void Multiply(PivotProduct other)
    {
        _exponent += other._exponent;
        Multiply(other._mantissa);
    }

    /// <summary>Multiplies by a pivot that occurs <paramref name="count"/> times.</summary>
    public void MultiplyRepeated<T>(T pivot, long count) where T : unmanaged
    {
        var power = new PivotProduct();
        power.Multiply(pivot);
        for (; count > 0; count /= 2)
        {
            if (count % 2 == 1)
                Multiply(power);
            power.Multiply(power);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Complex Moderated(Complex x) => Scalar.Abs1(x) is > 1 / Range and < Range ? x : Rescaled(x);

    private Complex Rescaled(Complex x)
    {
        if (x == 0 || !Complex.IsFinite(x))
            return x;
        int exponent = Math.ILogB(Scalar.Abs1(x));
        _exponent += exponent;
        return new(Math.ScaleB(x.Real, -exponent), Math.ScaleB(x.Imaginary, -exponent));
    }
}
