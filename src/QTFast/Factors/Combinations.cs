namespace QTFast.Factors;

/// <summary>The weights with which the columns of a factor make a new one; or the new factor itself, if it is formed.</summary>
internal readonly record struct Combination<T>(Mat<T> Matrix, bool IsFormed = false) where T : unmanaged, INumberBase<T>
{
    /// <summary>Writes the new factor and the norms of its columns, and returns the factor.</summary>
    public Mat<T> Form(Engine engine, Panels<T> factor, Mat<T> result, Mat<Norms> sizes)
    {
        if (IsFormed)
        {
            Matrices<T>.CopyPadded(Matrix, result);
            result.MeasureColumns(sizes);
        }
        else
        {
            factor.Times(engine, Matrix, result, sizes.Vector);
        }
        return result;
    }
}

/// <summary>The two factors of a compressed sum. The default is zero.</summary>
/// <param name="Left">What U becomes.</param>
/// <param name="Right">What V becomes.</param>
/// <param name="Noise">The rounding error of the sum in the Frobenius norm.</param>
/// <param name="Signs">For a symmetric sum, the signs that take the columns of the first factor to those of the second.</param>
internal readonly record struct Combinations<T>(Combination<T> Left, Combination<T> Right, double Noise, Mat<T> Signs = default)
    where T : unmanaged, INumberBase<T>
{
    public int Rank => Left.Matrix.Columns;
}
