namespace QTFast.Files;

/// <summary>
/// A matrix that has been read and checked, before the type of its entries is chosen. It is immutable and safe to share.
/// </summary>
public sealed class StoredMatrix
{
    private readonly Contents _contents;
    private readonly QtContext _context;
    private readonly StoredArray _column, _row, _limit;
    private readonly StoredCorrection _top;

    internal StoredMatrix(Contents contents, QtContext context)
    {
        (_contents, _context) = (contents, context);
        (_column, _row) = contents.Sides();
        _limit = contents.Vector(Keys.Limit);
        _top = contents.Correction(Keys.U, Keys.V, Keys.Correction);
        foreach (string key in new[] { Keys.Size, Keys.W, Keys.Z, Keys.BottomCorrection }.Where(contents.Has))
            throw contents.Source.Error(key, "this key belongs to a finite matrix");
        RequireLimits<double>();
    }

    /// <summary>Whether the file stores imaginary parts, even if they are zero.</summary>
    public bool IsComplex => _contents.IsComplex;

    /// <summary>The matrix, carrying the context that it was read with. Real data widens to <see cref="Complex"/>.</summary>
    /// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
    /// <exception cref="QtFileException"><typeparamref name="T"/> is real and an imaginary part is not zero.</exception>
    /// <exception cref="LimitExceededException">With entries of this type, the matrix is past the context's limits.</exception>
    public QtMatrix<T> As<T>() where T : unmanaged, INumberBase<T> => _contents.Source.Naming(() =>
    {
        RequireType<T>();
        using var scratch = Workspace.Open();
        var matrix = new QtMatrix<T>(
            _column.ToBlock<T>(scratch).Vector,
            _row.ToBlock<T>(scratch).Vector,
            _top.Left.ToBlock<T>(scratch),
            _top.Right.ToBlock<T>(scratch),
            _limit.ToBlock<T>(scratch).Vector,
            _context);
        return _top.Dense.IsEmpty ? matrix : matrix.WithCorner(_top.Dense.ToBlock<T>(scratch));
    });

    private void RequireType<T>()
    {
        Scalar.RequireSupported<T>();
        if (!Scalar.IsComplex<T>())
            _contents.RequireReal();
        RequireLimits<T>();
    }

    private void RequireLimits<T>()
    {
        Limits limits = _context.Limits;
        limits.RequireSymbolLength((double)_column.Length + _row.Length - 1);
        limits.RequireRank(_top.Left.Columns);
        limits.RequireFactor<T>(Math.Max(_top.Left.Rows, _top.Right.Rows), _top.Left.Columns);
    }
}
