using QTFast.Kernels.Batched;

namespace QTFast.Symbols;

/// <summary>
/// A small matrix at each point of a grid. Each point has a row of <paramref name="Values"/>, and entry (i, j) is in column
/// i + j <paramref name="Rows"/>, so the kernels take one point in each SIMD lane.
/// </summary>
internal readonly record struct Batch(Mat<Complex> Values, int Rows)
{
    public int Count => Values.Rows;

    public int Columns => Values.Columns / Rows;

    /// <summary>The root mean square of the Frobenius norms.</summary>
    public double MeanNorm => Values.FrobeniusNorm() / Math.Sqrt(Count);

    public static Batch Zeros(int count, int rows, int columns, Workspace into) =>
        new(into.Zeros<Complex>(count, rows * columns), rows);

    /// <summary>The values of entry (i, j).</summary>
    public Span<Complex> Entry(int i, int j) => Values.Column(i + j * Rows);

    public Batch SliceColumns(int first, int count) => new(Values.SliceColumns(first * Rows, count * Rows), Rows);

    public Batch SlicePoints(int first, int count) => new(Values.SliceRows(first, count), Rows);

    public Batch Copy(Workspace into) => new(into.Copy<Complex>(Values), Rows);

    /// <summary>A copy of the matrix at one point.</summary>
    public Mat<Complex> At(int point, Workspace into)
    {
        Mat<Complex> matrix = into.Matrix<Complex>(Rows, Columns);
        for (int k = 0; k < Values.Columns; k++)
            matrix[k % Rows, k / Rows] = Values[point, k];
        return matrix;
    }

    public void Set(int point, Mat<Complex> matrix)
    {
        for (int k = 0; k < Values.Columns; k++)
            Values[point, k] = matrix[k % Rows, k / Rows];
    }

    /// <summary>Adds a multiple of the identity at every point.</summary>
    public void AddIdentity(Complex weight)
    {
        for (int i = 0; i < Rows; i++)
        {
            foreach (ref Complex value in Entry(i, i))
                value += weight;
        }
    }

    /// <summary>Adds α A B at every point.</summary>
    public void AddProduct(Complex alpha, Batch a, Batch b) =>
        BatchProduct<Complex>.Run(Rows, alpha, a.Values, b.Values, Values, accumulate: true);

    /// <summary>Multiplies by A⁻¹ from the left. The result is not finite where A is singular.</summary>
    public void DivideBy(Batch a) => BatchSolve<Complex>.Run(Rows, a.Values, Values);

    /// <summary>The Frobenius norm at each point; infinite where an entry is not finite.</summary>
    public Span<double> Norms(Workspace into)
    {
        Span<double> norms = into.Zeros<double>(Count, 1).Vector;
        for (int j = 0; j < Values.Columns; j++)
        {
            ReadOnlySpan<Complex> values = Values.Column(j);
            for (int k = 0; k < norms.Length; k++)
                norms[k] += Scalar.AbsSquared(values[k]);
        }
        foreach (ref double norm in norms)
            norm = double.IsNaN(norm) ? double.PositiveInfinity : Math.Sqrt(norm);
        return norms;
    }

    /// <summary>The point with the largest Frobenius norm, and that norm.</summary>
    public (int Point, double Norm) Peak()
    {
        using var scratch = Workspace.Open();
        Span<double> norms = Norms(scratch);
        int peak = 0;
        for (int k = 1; k < norms.Length; k++)
            peak = norms[k] > norms[peak] ? k : peak;
        return (peak, norms[peak]);
    }
}
