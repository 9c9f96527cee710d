namespace QTFast.Finite.Functions;

/// <summary>
/// Polynomials of a dense matrix in about 2√degree products: Horner's rule in Aᵖ, with combinations of the lower powers as its
/// coefficients. It lasts as long as its owner.
/// </summary>
internal sealed class PatersonStockmeyer<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The most powers that are kept, which bounds the memory.</summary>
    private const int MostPowers = 6;

    private readonly EnvelopeProduct<T> _product;

    /// <summary>A, A², …, Aᵖ.</summary>
    private readonly Mat<T>[] _powers;

    /// <summary>Forms the powers for polynomials of this degree. It keeps A, and may change it.</summary>
    public PatersonStockmeyer(EnvelopeProduct<T> product, Mat<T> a, int degree, Workspace owner)
    {
        _product = product;
        _powers = new Mat<T>[Math.Clamp((int)Math.Ceiling(Math.Sqrt(degree)), 1, MostPowers)];
        for (int k = 0; k < _powers.Length; k++)
        {
            _powers[k] = k == 0 ? a : product.Multiply(_powers[k - 1], a, owner);
            DynamicRange.DropTiny(_powers[k]);
        }
    }

    /// <summary>
    /// A bound on the k-th root of ‖Aᵏ‖ for all k from (p − 1)(p − 2) on. Far from normal it is much less than ‖A‖, and saves
    /// squarings or roots along with their rounding errors (Al-Mohy and Higham).
    /// </summary>
    public double Radius()
    {
        int p = _powers.Length;
        return Math.Max(Math.Pow(_powers[^1].InfinityNorm(), 1.0 / p), Math.Pow(_powers[^2].InfinityNorm(), 1.0 / (p - 1)));
    }

    /// <summary>Goes over to 2^exponent A.</summary>
    public void Shift(int exponent)
    {
        for (int k = 0; k < _powers.Length; k++)
            PowerOfTwo.Shift(_powers[k], (k + 1) * exponent);
    }

    /// <summary>Σ c[k] Aᵏ.</summary>
    public Mat<T> Evaluate(ReadOnlySpan<T> c, Workspace into)
    {
        using var memory = new DoubleBuffer();
        int p = _powers.Length, last = Math.Max(c.Length - 2, 0) / p * p;
        Mat<T> sum = Combination(c[last..], last == 0 ? into : memory.Current);
        for (int start = last - p; start >= 0; start -= p)
        {
            Mat<T> next = Combination(c.Slice(start, p), start == 0 ? into : memory.Next());
            DynamicRange.DropTiny(sum);
            _product.Add(sum, _powers[^1], next);
            sum = next;
        }
        return sum;
    }

    private Mat<T> Combination(ReadOnlySpan<T> c, Workspace into)
    {
        int n = _powers[0].Rows;
        Mat<T> sum = into.Matrix<T>(n, n);
        for (int j = 0; j < n; j++)
        {
            Span<T> column = sum.Column(j);
            column.Clear();
            for (int k = c.Length - 1; k > 0; k--)
                Vectors<T>.AddScaled(c[k], _powers[k - 1].Column(j), column);
            column[j] += c[0];
        }
        return sum;
    }
}
