using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Algebra;

/// <summary>
/// T(a) + U Vᵀ + 1 ℓᵀ in workspace memory: the form that algorithms compute with. They may assume that it is scaled to a
/// moderate size, and never change one. The default value is zero.
/// </summary>
internal readonly record struct Qt<T>(Symbol<T> Symbol, LowRank<T> Correction = default, Mat<T> Limit = default)
    where T : unmanaged, INumberBase<T>
{
    public static Qt<T> Identity { get; } = new(Symbol<T>.Constant(T.One, Workspace.Heap));

    public bool HasLimit => !Limit.IsEmpty;

    /// <summary>The rows after which every row is the one above it, shifted in its Toeplitz part.</summary>
    public int RowReach => Math.Max(Symbol.Lower, Correction.U.Rows);

    /// <summary>The columns that the first row, the correction and the limit row may touch.</summary>
    public int ColumnReach => Math.Max(Symbol.Upper + 1, Math.Max(Correction.V.Rows, Limit.Rows));

    public T this[long i, long j] => Symbol[j - i] + Correction[i, j] + (j < Limit.Rows ? Limit[(int)j, 0] : T.Zero);

    public Qt<T> Copy(Workspace into) =>
        new(new(into.Copy<T>(Symbol.Entries), Symbol.Lower), Correction.Copy(into), into.Copy<T>(Limit));

    /// <summary>α A. It shares U with A.</summary>
    public Qt<T> Scaled(T alpha, Workspace into) =>
        new(Symbol.Scaled(alpha, into), new(Correction.U, Correction.V.Scaled(alpha, into)), Limit.Scaled(alpha, into));

    /// <summary>A + shift I. It shares the correction and the limit row with A.</summary>
    public Qt<T> Plus(T shift, Workspace into) => this with { Symbol = Symbol.Plus(shift, into) };

    /// <summary>The transpose of a matrix without a limit row. It shares the correction with A.</summary>
    public Qt<T> Transposed(Workspace into) => HasLimit
        ? throw new InvalidOperationException("A matrix with a limit row has no transpose: its columns are not summable.")
        : new(Symbol.Reversed(into), Correction.Transposed);

    /// <summary>The conjugate; a real matrix itself.</summary>
    public Qt<T> Conjugated(Workspace into) => new(
        new(Symbol.Entries.Conjugated(into), Symbol.Lower),
        new(Correction.U.Conjugated(into), Correction.V.Conjugated(into)),
        Limit.Conjugated(into));

    public Qt<Complex> ToComplex(Workspace into) => new(
        new(Symbol.Entries.Convert<T, Complex>(into), Symbol.Lower),
        Correction.Convert<Complex>(into),
        Limit.Convert<T, Complex>(into));

    /// <summary>The real part, within <paramref name="budget"/>.</summary>
    public Qt<double> RealPart(Engine engine, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        return new(
            new(Symbol.Entries.Convert<T, double>(into), Symbol.Lower),
            Compression<double>.Compress(engine, Correction.RealPart(scratch), budget, into),
            Limit.Convert<T, double>(into));
    }

    /// <summary>The matrix to fewer digits: within <paramref name="tolerance"/> of its norm.</summary>
    public Qt<T> Coarsened(Engine engine, double tolerance, Workspace into) =>
        QtSum<T>.Combine(engine, T.One, this, T.Zero, default, tolerance * this.NormEstimate(engine), into);

    /// <summary>Writes the block of entries that starts at (<paramref name="row"/>, <paramref name="column"/>).</summary>
    public void CopySection(Engine engine, long row, long column, MatrixSpan<T> section)
    {
        for (int j = 0; j < section.Columns; j++)
        {
            Span<T> entries = section.Column(j);
            T limit = column < Limit.Rows - j ? Limit[(int)column + j, 0] : T.Zero;
            for (int i = 0; i < entries.Length; i++)
                entries[i] = Symbol[column - row + j - i] + limit;
        }
        (Mat<T> u, Mat<T> v) = (Correction.U, Correction.V);
        (long rows, long columns) = (Math.Min(u.Rows - row, section.Rows), Math.Min(v.Rows - column, section.Columns));
        if (rows > 0 && columns > 0)
        {
            (u, v) = (u.SliceRows((int)row, (int)rows), v.SliceRows((int)column, (int)columns));
            engine.Dense<T>().Multiply(T.One, u, Op.None, v, Op.Transpose, T.One, section.Slice(0, 0, u.Rows, v.Rows));
        }
    }

    /// <summary>A 1 = (a(1) + Σ ℓ) 1 + w. Returns w, which is finitely supported.</summary>
    public Mat<T> RowSumExcess(Engine engine, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<T> excess = into.Zeros<T>(RowReach, 1), totals = scratch.Matrix<T>(Correction.Rank, 1);
        Span<T> w = excess.Vector, a = Symbol.Coefficients;
        T missing = T.Zero;
        for (int i = Symbol.Lower - 1; i >= 0; i--)
            w[i] = missing -= a[Symbol.Lower - 1 - i];
        for (int k = 0; k < Correction.Rank; k++)
            totals[k, 0] = MatOps.Total<T>(Correction.V.Column(k));
        engine.AddProduct(T.One, Correction.U, totals, excess);
        return excess;
    }

    /// <summary>a(1) + Σ ℓ, the sum of a row far from the corner.</summary>
    public T FarRowSum => Symbol.AtOne + MatOps.Total<T>(Limit.Vector);
}
