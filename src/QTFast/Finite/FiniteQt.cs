using QTFast.Algebra;
using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Finite;

/// <summary>
/// A finite Toeplitz matrix plus a low-rank block in its top left corner and one in its bottom right, in workspace memory: what
/// <see cref="Qt{T}"/> is to an infinite matrix. The rows of every factor run from top to bottom. Where the blocks overlap they
/// add up, and the symbol may have coefficients that lie outside the matrix.
/// </summary>
internal readonly record struct FiniteQt<T>(
    long Rows, long Columns, Symbol<T> Symbol = default, LowRank<T> Top = default, LowRank<T> Bottom = default)
    where T : unmanaged, INumberBase<T>
{
    public Patch<T> TopPatch => Patch<T>.TopLeft(Top);

    public Patch<T> BottomPatch => Patch<T>.Ending(Bottom, Rows, Columns);

    /// <summary>The infinite matrix that is seen from the top left corner.</summary>
    public Qt<T> View => new(Symbol, Top);

    /// <summary>The same matrix without the coefficients that lie outside it.</summary>
    public FiniteQt<T> Clipped => Symbol.IsEmpty
        ? this
        : this with { Symbol = Symbol.Band((int)Math.Min(Symbol.Lower, Rows - 1), (int)Math.Min(Symbol.Upper, Columns - 1)) };

    /// <summary>The rows that the two corners and the band take up together.</summary>
    public long Extent => Top.Support + (long)Bottom.Support + Symbol.Length;

    /// <summary>Whether the symbol is the same above and below the diagonal.</summary>
    public bool HasSymmetricBand => Symbol is var a && Enumerable.Range(1, a.Degree).All(k => a[k] == a[-k]);

    /// <summary>Whether the two corners share an entry.</summary>
    public bool CornersOverlap => Top.U.Rows > Rows - Bottom.U.Rows && Top.V.Rows > Columns - Bottom.V.Rows;

    /// <summary>Whether the symbol runs to the edge of the matrix, where it stops without having decayed.</summary>
    public bool IsCutOff => !Symbol.IsEmpty && (Symbol.Lower >= Rows - 1 || Symbol.Upper >= Columns - 1);

    public T this[long i, long j] => Symbol[j - i] + Top[i, j] + BottomPatch[i, j];

    public static FiniteQt<T> Identity(long order) => new(order, order, Qt<T>.Identity.Symbol);

    /// <summary>The leading part of an infinite matrix without a limit row. It shares its memory.</summary>
    public static FiniteQt<T> Leading(in Qt<T> a, long rows, long columns) =>
        new(rows, columns, a.Symbol, Patch<T>.TopLeft(a.Correction).Within(rows, columns).Factors);

    /// <summary>The transpose. It shares the corners with A.</summary>
    public FiniteQt<T> Transposed(Workspace into) => new(Columns, Rows, Symbol.Reversed(into), Top.Transposed, Bottom.Transposed);

    /// <summary>J A J, with the rows and the columns in reverse order, for a square A or one whose symbol is zero.</summary>
    public FiniteQt<T> Turned(Workspace into) => this with
    {
        Symbol = Symbol.Reversed(into),
        Top = BottomPatch.Turned(Rows, Columns, into).Factors,
        Bottom = TopPatch.Turned(Rows, Columns, into).Factors,
    };

    /// <summary>Applies to both corners an operation that treats each entry alike.</summary>
    public FiniteQt<TTo> Map<TTo>(Func<Qt<T>, Qt<TTo>> operation) where TTo : unmanaged, INumberBase<TTo>
    {
        Qt<TTo> top = operation(View);
        return new(Rows, Columns, top.Symbol, top.Correction, operation(new(default, Bottom)).Correction);
    }

    /// <summary>
    /// Applies to both corners an operation that cuts the rows furthest from the corner, the bottom one being turned for it.
    /// </summary>
    public FiniteQt<TTo> Inwards<TTo>(Func<Qt<T>, Qt<TTo>> operation, Workspace into) where TTo : unmanaged, INumberBase<TTo>
    {
        FiniteQt<TTo> done = (this with { Bottom = BottomPatch.Turned(Rows, Columns, into).Factors }).Map(operation);
        return done with { Bottom = Patch<TTo>.TopLeft(done.Bottom).Turned(Rows, Columns, into).Factors };
    }

    public FiniteQt<T> Copy(Workspace into) => Map(part => part.Copy(into));

    public FiniteQt<T> Scaled(T alpha, Workspace into) => Map(part => part.Scaled(alpha, into));

    /// <summary>Writes the block of entries that starts at (<paramref name="row"/>, <paramref name="column"/>).</summary>
    public void CopySection(Engine engine, long row, long column, MatrixSpan<T> section)
    {
        View.CopySection(engine, row, column, section);
        BottomPatch.AddTo(engine, row, column, section);
    }

    /// <summary>Both corners as terms that start at the top left.</summary>
    public Terms<T> Corners(Limits limits, Workspace into)
    {
        var terms = new Terms<T>(Top);
        terms.Add(T.One, BottomPatch.FromCorner(limits, into));
        return terms;
    }

    /// <summary>Whether <see cref="Room"/> would be granted.</summary>
    public static bool Fits(Limits limits, long rows, long columns) =>
        8.0 * Scalar.Parts<T>() * rows * columns <= Math.Min(limits.MaxFactorBytes, 4L * int.MaxValue);

    /// <summary>Memory for a dense block.</summary>
    /// <exception cref="LimitExceededException">It is more than <see cref="Limits.MaxFactorBytes"/>.</exception>
    public static Mat<T> Room(Limits limits, long rows, long columns, Workspace into)
    {
        double bytes = 8.0 * Scalar.Parts<T>() * rows * columns;
        Limits.Require(bytes, limits.MaxFactorBytes, "bytes in a dense block", nameof(Limits.MaxFactorBytes));
        Limits.Require(bytes, 4L * int.MaxValue, "bytes in a dense block", "the size of an array");
        return into.Matrix<T>((int)rows, (int)columns);
    }

    /// <summary>Every entry.</summary>
    public Mat<T> Dense(Engine engine, Workspace into)
    {
        Mat<T> dense = Room(engine.Limits, Rows, Columns, into);
        CopySection(engine, 0, 0, dense);
        return dense;
    }

    /// <summary>As <see cref="Scaled{T}.Survey"/>, for both corners at once.</summary>
    public int? Survey()
    {
        (int? top, int? bottom) = (Scaled<T>.Survey(View), Scaled<T>.Survey(new(default, Bottom)));
        return top == Scaled<T>.ZeroExponent ? bottom
            : bottom == Scaled<T>.ZeroExponent || bottom == top ? top
            : Math.Max(top ?? 0, bottom ?? 0);
    }

    /// <summary>The matrix as a power of two times one of moderate size, as <see cref="Scaled{T}.Of"/> gives it.</summary>
    public (FiniteQt<T> Unit, int Exponent) Normalised(int? survey, Workspace into) =>
        (Map(part => Scaled<T>.Of(part, survey, into).Unit), survey ?? 0);

    /// <summary>A copy on the heap, times a power of two.</summary>
    /// <exception cref="OverflowException">That is too large or too small for doubles to hold.</exception>
    public FiniteQt<T> Restore(int exponent)
    {
        // The size of the whole decides whether it underflows: one corner may well vanish beside the other.
        double size = Symbol.Norm + Top.NormBound + Bottom.NormBound;
        if (Scaled<T>.Vanishes(Scaled<double>.ExponentOf([size]), exponent))
            return new(Rows, Columns);
        FiniteQt<T> a = Copy(Workspace.Heap);
        Scaled<T>.Shift(a.Symbol.Coefficients, exponent);
        foreach (Mat<T> v in (ReadOnlySpan<Mat<T>>)[a.Top.V, a.Bottom.V])
        {
            for (int k = 0; k < v.Columns; k++)
                Scaled<T>.Shift(v.Column(k), exponent);
        }
        return a;
    }
}
