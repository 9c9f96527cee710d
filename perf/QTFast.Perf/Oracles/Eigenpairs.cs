namespace QTFast.Perf.Oracles;

/// <summary>Checks eigenvalues of an infinite matrix by the leading entries of their eigenvectors.</summary>
internal static class Eigenpairs
{
    /// <summary>The largest ‖A x − λ x‖ / (‖A‖ ‖x‖), in the rows that those entries fix; infinite if there is no λ.</summary>
    /// <param name="a">A matrix that has isolated eigenvalues.</param>
    /// <param name="values">The eigenvalues.</param>
    /// <param name="vectors">Equally many entries of each eigenvector in turn, which reach past the corner and the band.</param>
    public static double Error<T>(QtMatrix<T> a, Complex[] values, Complex[] vectors) where T : unmanaged, INumberBase<T>
    {
        if (values.Length == 0)
            return double.PositiveInfinity;
        int length = vectors.Length / values.Length, rows = length - a.UpperBandwidth;
        var probes = new Probes(length);
        var section = new Section<T>(a, probes.Size);
        double[] residuals = [.. values.Zip(vectors.Chunk(length), Residual)];
        return residuals.Aggregate(Math.Max) / probes.Gain(section.Times);

        double Residual(Complex value, Complex[] x)
        {
            Complex[] product = section.Times(new Complex[probes.Size].Plus(x));
            Complex[] scaled = Array.ConvertAll(x, entry => value * entry);
            return Plain.Size(product.Plus(scaled, -1).AsSpan(0, rows)) / Plain.Size(x);
        }
    }
}
