namespace QTFast.Factors;

/// <summary>
/// The rows x, x S, x S², …, which decay. A stretch of them is stored, and a power of S leaps to the next.
/// </summary>
internal sealed class Orbit
{
    public const int Stretch = 128;

    private readonly Engine _engine;
    private readonly Mat<double> _head, _leap;

    /// <summary>From the first stretch, and S to the power of its length.</summary>
    public Orbit(Engine engine, Mat<double> head, Mat<double> leap)
    {
        _engine = engine;
        _head = head;
        _leap = leap;
    }

    /// <summary>From x and S, by doubling. It lasts as long as its owner.</summary>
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
    public Mat<double> Times(Mat<double> y, Workspace into) => Times(y, Scalar.Epsilon * y.FrobeniusNorm(), into);

    /// <summary>Its product with Y, until the Frobenius norm of what is left of Y is negligible.</summary>
    public Mat<double> Times(Mat<double> y, double negligible, Workspace into)
    {
        using var scratch = Workspace.Open();
        List<Mat<double>> stretches = [];
        while (y.FrobeniusNorm() > negligible)
        {
            _engine.Limits.RequireFactor<double>((stretches.Count + 1.0) * Stretch, y.Columns);
            stretches.Add(y);
            y = _engine.Product(_leap, y, scratch);
        }
        Mat<double> rows = into.Matrix<double>(stretches.Count * Stretch, y.Columns);
        _engine.Split(Work.MultiplyAdd * rows.Rows * rows.Columns * y.Rows, 0, stretches.Count, (e, start, count) =>
        {
            for (int k = start; k < start + count; k++)
            {
                e.ThrowIfCancelled();
                e.Dense<double>().Multiply(1, _head, Op.None, stretches[k], Op.None, 0, rows.SliceRows(k * Stretch, Stretch));
            }
        });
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
