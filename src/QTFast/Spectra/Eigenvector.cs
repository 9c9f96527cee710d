using QTFast.Kernels.Toeplitz;

namespace QTFast.Spectra;

/// <summary>
/// The infinite vector T(l)⁻¹ y, for a short y. Near the curve it takes millions of entries to decay, so it is kept in this form.
/// </summary>
/// <param name="y">The right-hand side.</param>
/// <param name="l">The first column of the lower triangular T(l).</param>
/// <param name="bordered">Whether the first entry is the limit, to be added to the others, which are the vector.</param>
internal sealed class Eigenvector(Complex[] y, Complex[] l, bool bordered)
{
    /// <summary>Writes the first entries.</summary>
    public void CopyTo(Span<Complex> entries)
    {
        using var scratch = Workspace.Open();
        Mat<Complex> x = scratch.Copy(new ReadOnlyMatrixSpan<Complex>(y, y.Length, 1), entries.Length + (bordered ? 1 : 0));
        Recurrence<Complex>.Plan(l, upper: false, scratch).Solve(x);
        x.Vector[^entries.Length..].CopyTo(entries);
        for (int i = 0; bordered && i < entries.Length; i++)
            entries[i] += x[0, 0];
    }

    /// <summary>Scales the vector so that the largest of its first entries is 1, and writes those.</summary>
    /// <param name="entries">Gets the entries.</param>
    /// <param name="real">Whether the vector is then real but for rounding, and is to be made so.</param>
    public void Normalise(Span<Complex> entries, bool real)
    {
        CopyTo(entries);
        Vectors<Complex>.Scale(1 / entries[MatOps.IndexOfLargest<Complex>(entries)], y, y);
        foreach (Complex[] part in real ? [y, l] : (Complex[][])[])
        {
            foreach (ref Complex entry in part.AsSpan())
                entry = entry.Real;
        }
        CopyTo(entries);
    }
}
