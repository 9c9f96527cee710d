namespace QTFast.Symbols;

/// <summary>Cyclic reduction for Down + Local G + Up G² = 0 in dense matrices. It lasts as long as its owner.</summary>
internal sealed class DenseReduction<T> where T : unmanaged, INumberBase<T>
{
    private readonly Engine _engine;
    private readonly Mat<T> _down, _local, _edge, _lu, _stacked, _solved, _products;
    private readonly Mat<int> _pivots;
    private Mat<T> _below, _above;

    public DenseReduction(Engine engine, Mat<T> down, Mat<T> local, Mat<T> up, Workspace owner)
    {
        int n = local.Rows;
        _engine = engine;
        _down = _below = down;
        _above = up;
        _local = owner.Copy<T>(local);
        _edge = owner.Copy<T>(local);
        _lu = owner.Matrix<T>(n, n);
        _stacked = owner.Matrix<T>(2 * n, n);
        _solved = owner.Matrix<T>(n, 2 * n);
        _products = owner.Matrix<T>(2 * n, 2 * n);
        _pivots = owner.Matrix<int>(n, 1);
    }

    /// <summary>
    /// Eliminates every other unknown, and returns the Frobenius norms of the two off-diagonal blocks over the diagonal one
    /// before it did; null if that is singular. What the next step would add to G is about the square of their product.
    /// </summary>
    /// <remarks>
    /// The unknown is first scaled by <paramref name="balance"/>, which keeps the blocks in range and leaves G alone.
    /// </remarks>
    public (double Below, double Above)? Step(double balance = 1)
    {
        _engine.ThrowIfCancelled();
        IDense<T> dense = _engine.Dense<T>();
        int n = _local.Rows;
        for (int j = 0; j < n; j++)
        {
            Vectors<T>.Scale(Scalar.From<T>(balance), _below.Column(j), _stacked.Column(j)[..n]);
            Vectors<T>.Scale(Scalar.From<T>(1 / balance), _above.Column(j), _stacked.Column(j)[n..]);
        }
        _stacked.Top(n).Span.CopyTo(_solved.SliceColumns(0, n));
        _stacked.SliceRows(n, n).Span.CopyTo(_solved.SliceColumns(n, n));
        _local.Span.CopyTo(_lu);
        if (!dense.Lu(_lu, _pivots.Vector) || IsNearlySingular(_lu))
            return null;
        dense.LuSolve(_lu, _pivots.Vector, Op.None, _solved);
        dense.Multiply(-T.One, _stacked, Op.None, _solved, Op.None, T.Zero, _products);
        _edge.AddScaled(T.One, _products.Slice(n, 0, n, n));
        _local.AddScaled(T.One, _products.Slice(n, 0, n, n));
        _local.AddScaled(T.One, _products.Slice(0, n, n, n));
        _below = _products.Slice(0, 0, n, n);
        _above = _products.Slice(n, n, n, n);
        return (_solved.SliceColumns(0, n).FrobeniusNorm(), _solved.SliceColumns(n, n).FrobeniusNorm());
    }

    /// <summary>The G of the steps so far; null if they give none.</summary>
    public Mat<T>? Solvent(Workspace into) => _engine.Solve(_edge, _down.Scaled(-T.One, into), into);

    private static bool IsNearlySingular(Mat<T> lu)
    {
        const double RoundingErrors = 64;
        double least = double.PositiveInfinity, most = 0;
        for (int k = 0; k < lu.Rows; k++)
        {
            least = Math.Min(least, Scalar.Abs(lu[k, k]));
            most = Math.Max(most, Scalar.Abs(lu[k, k]));
        }
        return least < RoundingErrors * Scalar.Epsilon * most;
    }
}
