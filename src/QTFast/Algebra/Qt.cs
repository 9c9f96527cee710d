using QTFast.Kernels.Sketching;

namespace QTFast.Algebra;

/// <summary>
/// The infinite matrix T(a) + U Vᵀ + 1 ℓᵀ, in the form that algorithms compute with. The default value is zero.
/// </summary>
internal readonly record struct Qt<T>(Symbol<T> Symbol, LowRank<T> Correction = default, Mat<T> Limit = default)
    : IMatrix<Qt<T>, T> where T : unmanaged, INumberBase<T>
{
    public static Qt<T> Identity { get; } = new(Symbol<T>.Constant(T.One, Workspace.Heap));

    public long Rows => long.MaxValue;

    public long Columns => long.MaxValue;

    public Magnitude Magnitude => Magnitude.Of(this);

    /// <summary>Whether the factors fill at least half of the arrays that they keep alive.</summary>
    public bool IsCompact => Math.Min(Correction.U.Occupancy, Correction.V.Occupancy) >= 0.5;

    public bool HasLimit => !Limit.IsEmpty;

    /// <summary>The rows after which every row is the one above it, shifted in its Toeplitz part.</summary>
    public int RowReach => Math.Max(Symbol.Lower, Correction.U.Rows);

    /// <summary>The columns that the first row, the correction and the limit row may touch.</summary>
    public int ColumnReach => Math.Max(Symbol.Upper + 1, Math.Max(Correction.V.Rows, Limit.Rows));

    public T this[long i, long j] => Symbol[j - i] + Correction[i, j] + (j < Limit.Rows ? Limit[(int)j, 0] : T.Zero);

    public static Qt<T> IdentityOf(long order) => Identity;

    public static Accumulator<Qt<T>, T> NewSum(Engine engine, long rows, long columns, double budget, SumForm form) =>
        new QtAccumulator<T>(engine, budget, form);

    public static double NormOf(Engine engine, SumOfProducts<Qt<T>, T> sum, double bound)
    {
        using var scratch = Workspace.Open();
        return new InfiniteHagerNorm<T>(engine, sum, scratch).Estimate(bound);
    }

    public double Norm(Engine engine) => RowSums.Norm(engine, this);

    public double NormEstimate(Engine engine) => RowSums.Estimate(engine, this);

    /// <summary>Whether the two are views of the same memory.</summary>
    public bool IsSameAs(in Qt<T> other) =>
        Symbol.Coefficients == other.Symbol.Coefficients && Symbol.Lower == other.Symbol.Lower
        && Limit.Vector == other.Limit.Vector
        && Correction.U.Span.Data == other.Correction.U.Span.Data && Correction.V.Span.Data == other.Correction.V.Span.Data;

    public Qt<T> Map(Func<Qt<T>, Qt<T>> operation) => operation(this);

    public Qt<T> Copy(Workspace into) => new(Symbol.Copy(into), Correction.Copy(into), into.Copy<T>(Limit));

    /// <summary>The matrix at a moderate size: itself, if it has one.</summary>
    public Scaled<Qt<T>> Normalised(Workspace into)
    {
        Magnitude magnitude = Magnitude;
        return magnitude.IsModerate ? new(this, 0) : new(Normalised(magnitude.Exponent, into), magnitude.Exponent);
    }

    /// <summary>A copy over 2^<paramref name="exponent"/>, with columns of unit size in U.</summary>
    public Qt<T> Normalised(int exponent, Workspace into)
    {
        if (exponent == PowerOfTwo.OfZero)
            return default;
        Qt<T> unit = Copy(into);
        PowerOfTwo.Shift(unit.Symbol.Coefficients, -exponent);
        PowerOfTwo.Shift(unit.Limit, -exponent);
        for (int k = 0; k < Correction.Rank; k++)
        {
            int size = PowerOfTwo.Of<T>(Correction.U.Column(k));
            PowerOfTwo.Shift(unit.Correction.U.Column(k), size == PowerOfTwo.OfZero ? 0 : -size);
            PowerOfTwo.Shift(unit.Correction.V.Column(k), size - exponent);
        }
        return unit;
    }

    /// <summary>A copy times 2^<paramref name="exponent"/> that outlives the call.</summary>
    public Qt<T> OnHeap(Engine engine, int exponent)
    {
        double work = Work.Copy * (Correction.U.Rows + Correction.V.Rows) * Correction.Rank;
        (Mat<T> u, Mat<T> v) =
            engine.Twice(work, static (_, factor) => Workspace.Heap.Copy<T>(factor), Correction.U, Correction.V);
        Qt<T> copy = new(Symbol.Copy(Workspace.Heap), new(u, v), Workspace.Heap.Copy<T>(Limit));
        PowerOfTwo.Shift(copy.Symbol.Coefficients, exponent);
        PowerOfTwo.Shift(copy.Limit, exponent);
        PowerOfTwo.Shift(v, exponent);
        return copy;
    }

    /// <summary>α A. It shares U with A.</summary>
    public Qt<T> Scaled(T alpha, Workspace into) =>
        new(Symbol.Scaled(alpha, into), new(Correction.U, Correction.V.Scaled(alpha, into)), Limit.Scaled(alpha, into));

    public Qt<T> Plus(T shift, Workspace into) => this with { Symbol = Symbol.Plus(shift, into) };

    public Qt<T> Transposed(Workspace into) => HasLimit
        ? throw new InvalidOperationException("A matrix with a limit row has no transpose: its columns are not summable.")
        : new(Symbol.Reversed(into), Correction.Transposed);

    /// <summary>The conjugate; a real matrix itself.</summary>
    public Qt<T> Conjugated(Workspace into) => new(
        new(Symbol.Entries.Conjugated(into), Symbol.Lower),
        new(Correction.U.Conjugated(into), Correction.V.Conjugated(into)),
        Limit.Conjugated(into));

    public Qt<Complex> ToComplex(Workspace into) =>
        new(Symbol.ToComplex(into), Correction.Convert<Complex>(into), Limit.Convert<T, Complex>(into));

    /// <summary>The real part, within <paramref name="budget"/>.</summary>
    public Qt<double> RealPart(Engine engine, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        return new(
            new(Symbol.Entries.Convert<T, double>(into), Symbol.Lower),
            Compression<double>.Compress(engine, Correction.RealPart(scratch), budget, into),
            Limit.Convert<T, double>(into));
    }

    /// <summary>The matrix to fewer digits: within <paramref name="budget"/>.</summary>
    public Qt<T> Compressed(Engine engine, double budget, Workspace into) =>
        new SumOfProducts<Qt<T>, T>(engine).Add(T.One, this).Form(budget, into);

    /// <summary>The same, with the correction as a truncated singular value decomposition.</summary>
    public Qt<T> Diagonalised(Engine engine, double budget, Workspace into)
    {
        LowRank<T> correction = Orthogonal<T>.Compress(engine, Correction, ErrorBudget.Sum.Compression * budget, into);
        return (this with { Correction = default }).Compressed(engine, budget, into) with { Correction = correction };
    }

    /// <summary>A random vector that covers the columns of the correction, where no left eigenvector can vanish.</summary>
    public Mat<T> RandomVector(Workspace into)
    {
        const int Spare = 4;
        Mat<T> x = into.Matrix<T>(Math.Max(RowReach, ColumnReach) + Spare, 1);
        Weights<T>.Fill(x, seed: 4);
        return x;
    }

    /// <summary>Writes the block of entries that starts at (<paramref name="row"/>, <paramref name="column"/>).</summary>
    public void CopySection(Engine engine, long row, long column, MatrixSpan<T> section)
    {
        ReadOnlySpan<T> band = Symbol.Coefficients;
        for (int j = 0; j < section.Columns; j++)
        {
            Span<T> entries = section.Column(j);
            T limit = column < Limit.Rows - j ? Limit[(int)column + j, 0] : T.Zero;
            entries.Fill(limit);

            // Row i has coefficient last − i, as far as the band goes.
            long last = column - row + j + Symbol.Lower, end = Math.Min(last + 1, entries.Length);
            for (long i = Math.Max(last + 1 - band.Length, 0); i < end; i++)
                entries[(int)i] += band[(int)(last - i)];
        }
        long rows = Math.Min(Correction.U.Rows - row, section.Rows);
        long columns = Math.Min(Correction.V.Rows - column, section.Columns);
        if (rows > 0 && columns > 0)
        {
            Mat<T> u = Correction.U.SliceRows((int)row, (int)rows), v = Correction.V.SliceRows((int)column, (int)columns);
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
        {
            missing -= a[Symbol.Lower - 1 - i];
            w[i] = missing;
        }
        for (int k = 0; k < Correction.Rank; k++)
            totals[k, 0] = MatOps.Total<T>(Correction.V.Column(k));
        engine.AddProduct(T.One, Correction.U, totals, excess);
        return excess;
    }

    /// <summary>a(1) + Σ ℓ, the sum of a row far from the corner.</summary>
    public T FarRowSum => Symbol.AtOne + MatOps.Total<T>(Limit.Vector);
}
