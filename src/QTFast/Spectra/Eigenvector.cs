namespace QTFast.Spectra;

/// <summary>
/// An infinite vector in closed form. Near the curve it takes millions of entries to decay, so it is never stored.
/// </summary>
/// <param name="lifted">
/// If the matrix was lifted, the order of its blocks. The first block is then the limit of all later ones.
/// </param>
internal abstract class Eigenvector(int lifted)
{
    /// <summary>Writes the first entries.</summary>
    public void CopyTo(Span<Complex> entries)
    {
        using var scratch = Workspace.Open();
        Mat<Complex> x = scratch.Zeros<Complex>(entries.Length + lifted, 1);
        Write(x);
        x.Vector[^entries.Length..].CopyTo(entries);
        for (int i = 0; lifted > 0 && i < entries.Length; i++)
            entries[i] += x[i % lifted, 0];
    }

    /// <summary>Writes the first entries of the lifted vector over a column of zeros.</summary>
    protected abstract void Write(Mat<Complex> column);
}
