namespace QTFast.Queues;

/// <summary>
/// The rows x, x S, x S², …, which decay. The first are formed by doubling, and a power of S leaps to the next as many.
/// </summary>
internal sealed class Orbit
{
    private const int Stretch = 256;

    private readonly Engine _engine;
    private readonly Mat<double> _head, _leap;

    /// <summary>It lasts as long as its owner.</summary>
    public Orbit(Engine engine, Mat<double> row, Mat<double> step, Workspace owner)
    {
        using var powers = new DoubleBuffer();
        _engine = engine;
        _head = owner.Copy<double>(row, Stretch);
        for (int known = 1; known < Stretch; known *= 2)
        {
            engine.AddProduct(1, _head.Top(known), step, _head.SliceRows(known, known));
            step = engine.Product(step, step, powers.Next());
        }
        _leap = owner.Copy<double>(step);
    }

    /// <summary>Its product with Y, as far as that is not lost to rounding.</summary>
    public Mat<double> Times(Mat<double> y, Workspace into)
    {
        using var scratch = Workspace.Open();
        List<Mat<double>> stretches = [];
        double negligible = Scalar.Epsilon * y.FrobeniusNorm();
        while (y.FrobeniusNorm() > negligible)
        {
            _engine.Limits.RequireFactor<double>((stretches.Count + 1.0) * Stretch, y.Columns);
            stretches.Add(y);
            y = _engine.Product(_leap, y, scratch);
        }
        Mat<double> rows = into.Zeros<double>(stretches.Count * Stretch, y.Columns);
        for (int k = 0; k < stretches.Count; k++)
        {
            _engine.ThrowIfCancelled();
            _engine.AddProduct(1, _head, stretches[k], rows.SliceRows(k * Stretch, Stretch));
        }
        return rows;
    }

    /// <summary>The product of its transpose with X, by Horner's rule.</summary>
    public Mat<double> TransposeTimes(Mat<double> x, Workspace into)
    {
        using var sums = new DoubleBuffer();
        Mat<double> sum = sums.Current.Zeros<double>(_leap.Rows, x.Columns);
        for (int first = (x.Rows - 1) / Stretch * Stretch; first >= 0; first -= Stretch)
        {
            Workspace next = sums.Next();
            sum = _engine.Inner(_leap, sum, next);
            sum.AddScaled(1, _engine.Inner(_head, x.SliceRows(first, Math.Min(Stretch, x.Rows - first)), next));
        }
        return into.Copy<double>(sum);
    }
}
