namespace QTFast.Spectra.Hermitian;

/// <summary>
/// The range of each eigenvalue of a Hermitian symbol, as far as it has been seen. It starts from a few samples, and grows by the
/// level set method of Boyd and Balakrishnan, which converges quadratically to the end of a band.
/// </summary>
internal sealed class Bands
{
    /// <summary>A root this near to the unit circle may be on it.</summary>
    private const double OnCircle = 1e-5;

    private readonly Engine _engine;
    private readonly Symbol<Complex> _symbol;
    private readonly double[] _lowest, _highest;

    public Bands(Engine engine, in Symbol<Complex> symbol, bool isReal)
    {
        const int PointsPerDegree = 4;
        (_engine, _symbol) = (engine, symbol);
        _lowest = [.. Enumerable.Repeat(double.PositiveInfinity, symbol.Height)];
        _highest = [.. Enumerable.Repeat(double.NegativeInfinity, symbol.Height)];
        int points = Math.Max(PointsPerDegree * symbol.Degree, 1);
        for (int k = 0; k < (isReal ? points / 2 + 1 : points); k++)
            Include(Math.Tau * k / points);
    }

    public int Count => _lowest.Length;

    /// <summary>An interval that holds the gap under band j. The first and the last have no outer end.</summary>
    public (double Low, double High) Gap(int j) =>
        (j > 0 ? _highest[j - 1] : double.NegativeInfinity, j < Count ? _lowest[j] : double.PositiveInfinity);

    /// <summary>
    /// Takes the roots of the regrouped symbol at some energy. Those on the circle are where a band crosses that energy, so it is
    /// sampled there and halfway between.
    /// </summary>
    public void Extend(Complex[] roots)
    {
        double[] angles = [.. roots.Where(root => Math.Abs(root.Magnitude - 1) < OnCircle).Select(root => root.Phase).Order()];
        int group = Math.Max(_symbol.Degree, 1);
        for (int i = 0; i < angles.Length; i++)
        {
            double next = i + 1 < angles.Length ? angles[i + 1] : angles[0] + Math.Tau;
            for (int k = 0; k < group; k++)
            {
                Include((angles[i] + Math.Tau * k) / group);
                Include(((angles[i] + next) / 2 + Math.Tau * k) / group);
            }
        }
    }

    private void Include(double angle)
    {
        _engine.ThrowIfCancelled();
        using var scratch = Workspace.Open();
        Span<double> values = scratch.Vector<double>(Count);
        _engine.Dense<Complex>().HermitianEigen(
            _symbol.MatricesAt(Complex.FromPolarCoordinates(1, angle), scratch).Value, values);
        for (int j = 0; j < Count; j++)
            (_lowest[j], _highest[j]) = (Math.Min(_lowest[j], values[j]), Math.Max(_highest[j], values[j]));
    }
}
