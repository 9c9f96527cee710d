namespace QTFast.Finite.Systems;

/// <summary>GMRES's small problem, min ‖β e₀ − H y‖, kept triangular by Givens rotations as H gains columns.</summary>
internal sealed class HessenbergLeastSquares<T> where T : unmanaged, INumberBase<T>
{
    private readonly Mat<T> _triangle, _right, _cosines;
    private readonly Mat<double> _sines;
    private int _columns;

    public HessenbergLeastSquares(int mostColumns, double beta, Workspace owner)
    {
        _triangle = owner.Matrix<T>(mostColumns, mostColumns);
        _right = owner.Matrix<T>(mostColumns + 1, 1);
        _cosines = owner.Matrix<T>(mostColumns, 1);
        _sines = owner.Matrix<double>(mostColumns, 1);
        _right[0, 0] = Scalar.From<T>(beta);
    }

    public double Residual => Scalar.Abs(_right[_columns, 0]);

    /// <summary>Where the caller writes the next column of H, down to the diagonal.</summary>
    public Span<T> NextColumn => _triangle.Column(_columns)[..(_columns + 1)];

    /// <summary>Takes in <see cref="NextColumn"/>, with the entry below the diagonal.</summary>
    public void Append(double below)
    {
        Span<T> h = NextColumn;
        int k = _columns++;
        for (int i = 0; i < k; i++)
            Rotate(i, h);
        double length = double.Hypot(Scalar.Abs(h[k]), below);
        _cosines[k, 0] = Scalar.Scale(h[k], 1 / length);
        _sines[k, 0] = below / length;
        h[k] = Scalar.From<T>(length);
        _right[k + 1, 0] = T.Zero;
        Rotate(k, _right.Vector);
    }

    /// <summary>The minimiser. No column can be added afterwards.</summary>
    public Span<T> Solve()
    {
        Span<T> y = _right.Vector[.._columns];
        for (int j = _columns - 1; j >= 0; j--)
        {
            y[j] /= _triangle[j, j];
            Vectors<T>.AddScaled(-y[j], _triangle.Column(j)[..j], y[..j]);
        }
        return y;
    }

    private void Rotate(int i, Span<T> x)
    {
        T cosine = _cosines[i, 0], upper = x[i];
        x[i] = Scalar.Conjugate(cosine) * upper + Scalar.Scale(x[i + 1], _sines[i, 0]);
        x[i + 1] = cosine * x[i + 1] - Scalar.Scale(upper, _sines[i, 0]);
    }
}
