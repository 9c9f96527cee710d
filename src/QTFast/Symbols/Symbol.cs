using QTFast.Kernels.Toeplitz;

namespace QTFast.Symbols;

/// <summary>
/// A Laurent polynomial a(z) = Σ a[k] zᵏ, the symbol of the Toeplitz matrix T(a)[i, j] = a[j − i]. Its coefficients run from
/// a[−Lower] to a[Upper], and include a[0] unless there are none. The default value is zero.
/// </summary>
internal readonly struct Symbol<T>(Mat<T> entries, int lower) where T : unmanaged, INumberBase<T>
{
    public Mat<T> Entries { get; } = entries;

    /// <summary>The number of subdiagonals.</summary>
    public int Lower { get; } = lower;

    /// <summary>The number of superdiagonals.</summary>
    public int Upper => Math.Max(Length - 1 - Lower, 0);

    public int Degree => Math.Max(Lower, Upper);

    public int Length => Entries.Rows;

    public bool IsEmpty => Entries.IsEmpty;

    public Span<T> Coefficients => Entries.Vector;

    /// <summary>The Wiener norm Σ |a[k]|, which is the 1- and ∞-norm of T(a).</summary>
    public double Norm => Vectors<T>.Measure(Coefficients).Sum;

    /// <summary>The 2-norm of the coefficients, to which the rounding errors of a transform are proportional.</summary>
    public double EuclideanNorm => Vectors<T>.Measure(Coefficients).Euclidean;

    /// <summary>a(1), the sum of a row far from the corner.</summary>
    public T AtOne => MatOps.Total<T>(Coefficients);

    public T this[long k] => k >= -Lower && k < Length - Lower ? Entries[(int)k + Lower, 0] : T.Zero;

    public static Symbol<T> Constant(T value, Workspace into) => new(into.Copy(new ReadOnlySpan<T>(in value)), 0);

    /// <summary>
    /// The symbol with the first column (a[0], a[−1], …) and the first row (a[0], a[1], …); a[0] comes from the row.
    /// </summary>
    public static Symbol<T> FromSides(ReadOnlySpan<T> column, ReadOnlySpan<T> row, Workspace into)
    {
        if (row.IsEmpty)
            return default;
        int lower = Math.Max(column.Length - 1, 0);
        Mat<T> block = into.Matrix<T>(lower + row.Length, 1);
        column.CopyTo(block.Vector);
        block.Vector[..column.Length].Reverse();
        row.CopyTo(block.Vector[lower..]);
        return new(block, lower);
    }

    /// <summary>(a[0], a[1], …).</summary>
    public Mat<T> Row => IsEmpty ? default : Entries.SliceRows(Lower, Upper + 1);

    /// <summary>(a[0], a[−1], …).</summary>
    public Mat<T> Column(Workspace into)
    {
        Mat<T> column = into.Copy<T>(Entries.Top(Lower + 1));
        column.Vector.Reverse();
        return column;
    }

    /// <summary>a(1/z), the symbol of the transpose.</summary>
    public Symbol<T> Reversed(Workspace into)
    {
        Mat<T> block = into.Copy<T>(Entries);
        block.Vector.Reverse();
        return new(block, Upper);
    }

    public Symbol<T> Copy(Workspace into) => new(into.Copy<T>(Entries), Lower);

    public Symbol<Complex> ToComplex(Workspace into) => new(Entries.Convert<T, Complex>(into), Lower);

    public Symbol<T> Scaled(T alpha, Workspace into) => new(Entries.Scaled(alpha, into), Lower);

    /// <summary>a + shift.</summary>
    public Symbol<T> Plus(T shift, Workspace into)
    {
        Mat<T> block = IsEmpty ? into.Zeros<T>(1, 1) : into.Copy<T>(Entries);
        block[Lower, 0] += shift;
        return new(block, Lower);
    }

    /// <summary>a + β b.</summary>
    public Symbol<T> Plus(T beta, in Symbol<T> b, Workspace into)
    {
        if (b.IsEmpty)
            return Copy(into);
        int lower = Math.Max(Lower, b.Lower);
        Mat<T> sum = into.Zeros<T>(lower + 1 + Math.Max(Upper, b.Upper), 1);
        Coefficients.CopyTo(sum.Vector[(lower - Lower)..]);
        Vectors<T>.AddScaled(beta, b.Coefficients, sum.Vector.Slice(lower - b.Lower, b.Length));
        return new(sum, lower);
    }

    /// <summary>a b.</summary>
    public Symbol<T> Times(Engine engine, in Symbol<T> b, Workspace into)
    {
        if (IsEmpty || b.IsEmpty)
            return default;
        if (b.Length < Length)
            return b.Times(engine, this, into);
        Mat<T> product = into.Matrix<T>(Length + b.Length - 1, 1);
        using var convolution = Convolution<T>.Plan(Coefficients, 0, engine.Fourier);
        convolution.Apply(T.One, b.Entries, product, transpose: true);
        return new(product, Lower + b.Lower);
    }

    /// <summary>A view without the tails that <paramref name="eachSide"/> allows to go.</summary>
    public Symbol<T> Trimmed(TailBound eachSide)
    {
        if (IsEmpty)
            return this;
        int lower = eachSide.Keep<T>(Coefficients[..Lower], reversed: true);
        int upper = eachSide.Keep<T>(Coefficients[(Lower + 1)..]);
        return lower + upper == 0 && T.IsZero(this[0]) ? default : Band(lower, upper);
    }

    /// <summary>A view that differs by at most <paramref name="budget"/> in the Wiener norm, or by rounding error.</summary>
    public Symbol<T> Trimmed(double budget) => Trimmed(new TailBound(budget / 2, Scalar.Epsilon * EuclideanNorm));

    /// <summary>A view of the coefficients from a[−lower] to a[upper], all of which are stored.</summary>
    public Symbol<T> Band(int lower, int upper) => new(Entries.SliceRows(Lower - lower, lower + 1 + upper), lower);

    /// <summary>a(z), for z on or near the unit circle.</summary>
    public Complex At(Complex z) => WithSlopeAt(z).Value;

    /// <summary>a(z) and z a′(z).</summary>
    public (Complex Value, Complex Slope) WithSlopeAt(Complex z)
    {
        ReadOnlySpan<T> a = Coefficients;
        Complex w = Complex.Conjugate(z) / Scalar.AbsSquared(z);
        Complex above = 0, aboveSlope = 0, below = 0, belowSlope = 0;
        for (int k = Upper; k > 0; k--)
        {
            Complex coefficient = Scalar.ToComplex(a[Lower + k]);
            above = (above + coefficient) * z;
            aboveSlope = (aboveSlope + k * coefficient) * z;
        }
        for (int k = Lower; k > 0; k--)
        {
            Complex coefficient = Scalar.ToComplex(a[Lower - k]);
            below = (below + coefficient) * w;
            belowSlope = (belowSlope + k * coefficient) * w;
        }
        return (Scalar.ToComplex(this[0]) + above + below, aboveSlope - belowSlope);
    }

    /// <summary>T(a), planned for products. The plan lasts as long as <paramref name="owner"/>.</summary>
    public Convolution<T> Plan(Engine engine, Workspace owner) => owner.IsPooled
        ? owner.Adopt(Convolution<T>.Plan(Coefficients, -Lower, engine.Fourier))
        : Convolution<T>.PlanOwned(Coefficients, -Lower, engine.Fourier);
}
