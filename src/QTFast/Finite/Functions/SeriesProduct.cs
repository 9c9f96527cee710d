namespace QTFast.Finite.Functions;

/// <summary>
/// The first terms of a product of power series. The rounding errors of a transform are relative to the whole product, of which
/// those terms may be a tiny part. So the triangle of pairs (i, j) with i + j under the length is divided into blocks, and each
/// is transformed only if its largest pair is no larger than pairs that count.
/// </summary>
internal static class SeriesProduct<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The length of a factor up to which the sums are faster than transforms.</summary>
    private const int Short = 48;

    /// <summary>How much larger than any pair that counts the largest pair of a transform may be.</summary>
    private const double Excess = 4;

    /// <summary>
    /// a b, cut to this length. If it is <paramref name="entrywise"/>, each term is summed by itself, so that the small ones keep
    /// their digits too.
    /// </summary>
    public static Mat<T> Of(Engine engine, Mat<T> a, Mat<T> b, long length, bool entrywise, Workspace into)
    {
        Mat<T> product = into.Zeros<T>((int)Math.Min(length, a.Rows + b.Rows - 1L), 1);
        Strip<T> left = new Strip<T>(a, 0).Trimmed(), right = new Strip<T>(b, 0).Trimmed();
        int start = (int)(left.Start + right.Start);
        if (left.IsEmpty || right.IsEmpty || start >= product.Rows)
            return product;
        Mat<T> terms = product.SliceRows(start, product.Rows - start);
        if (entrywise)
            AddSums(engine, left.Entries, right.Entries, terms);
        else
            Add(engine, left.Entries, right.Entries, terms, Excess * LargestPair(left.Entries, right.Entries, terms.Rows));
        return product;
    }

    private static void Add(Engine engine, Mat<T> a, Mat<T> b, Mat<T> sum, double allowed)
    {
        a = a.Top(sum.Rows);
        b = b.Top(sum.Rows);
        if (Math.Min(a.Rows, b.Rows) <= Short)
        {
            AddSums(engine, a, b, sum);
            return;
        }
        if (Vectors<T>.LargestPart(a.Vector) * Vectors<T>.LargestPart(b.Vector) <= allowed)
        {
            using var scratch = Workspace.Open();
            engine.ThrowIfCancelled();
            new Symbol<T>(a, 0).Plan(engine, scratch).Apply(T.One, b, sum, accumulate: true, transpose: true);
            return;
        }

        // A square, all of whose pairs count, and two smaller triangles.
        int half = (sum.Rows + 1) / 2;
        Mat<T> rest = sum.SliceRows(half, sum.Rows - half);
        Add(engine, a.Top(half), b.Top(half), sum, double.PositiveInfinity);
        if (a.Rows > half)
            Add(engine, a.SliceRows(half, a.Rows - half), b, rest, allowed);
        if (b.Rows > half)
            Add(engine, a, b.SliceRows(half, b.Rows - half), rest, allowed);
    }

    private static void AddSums(Engine engine, Mat<T> a, Mat<T> b, Mat<T> sum)
    {
        ReadOnlySpan<T> shorter = a.Rows <= b.Rows ? a.Vector : b.Vector, longer = a.Rows <= b.Rows ? b.Vector : a.Vector;
        Span<T> terms = sum.Vector;
        for (int i = 0; i < Math.Min(shorter.Length, terms.Length); i++)
        {
            engine.ThrowIfCancelled();
            int count = Math.Min(longer.Length, terms.Length - i);
            Vectors<T>.AddScaled(shorter[i], longer[..count], terms.Slice(i, count));
        }
    }

    /// <summary>The largest |a[i] b[j]| with i + j under the length.</summary>
    private static double LargestPair(Mat<T> a, Mat<T> b, int length)
    {
        ReadOnlySpan<T> left = a.Vector, right = b.Vector;
        double largest = 0, ofRight = 0;
        for (int i = Math.Min(left.Length, length) - 1, j = 0; i >= 0; i--)
        {
            for (; j < right.Length && i + j < length; j++)
                ofRight = double.MaxNative(ofRight, Scalar.Abs(right[j]));
            largest = double.MaxNative(largest, Scalar.Abs(left[i]) * ofRight);
        }
        return largest;
    }
}
