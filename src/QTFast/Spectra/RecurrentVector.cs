using QTFast.Kernels.Toeplitz;

namespace QTFast.Spectra;

/// <summary>The infinite vector T(l)⁻¹ y, for a lower triangular scalar T(l) and a short y.</summary>
internal sealed class RecurrentVector(Complex[] y, Complex[] l, int lifted) : Eigenvector(lifted)
{
    /// <summary>Scales the largest of the first entries to 1, and writes them. A real vector loses its imaginary noise.</summary>
    public void Normalise(Span<Complex> entries, bool real)
    {
        CopyTo(entries);
        Vectors<Complex>.Scale(1 / entries[MatOps.IndexOfLargest<Complex>(entries)], y, y);
        y = real ? Array.ConvertAll(y, z => (Complex)z.Real) : y;
        l = real ? Array.ConvertAll(l, z => (Complex)z.Real) : l;
        CopyTo(entries);
    }

    protected override void Write(Mat<Complex> column)
    {
        using var scratch = Workspace.Open();
        y.AsSpan(0, Math.Min(y.Length, column.Rows)).CopyTo(column.Vector);
        Recurrence<Complex>.Plan(l, upper: false, scratch).Solve(column);
    }
}
