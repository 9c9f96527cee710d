namespace QTFast.Queues;

/// <summary>
/// An exponential tilt, which weighs the probability of (i, j) by exp(Level · i + Phase · j). The weighted probabilities solve
/// the balance equations of a similar matrix, and those far out are no longer small beside the rounding errors of the first.
/// </summary>
internal readonly record struct Tilt(double Level, double Phase)
{
    /// <summary>The logarithm of a weight that is lost to rounding.</summary>
    public const double Vanished = 36;

    public double this[Axis axis] => axis == Axis.Level ? Level : Phase;

    public Tilt With(Axis axis, double value) => axis == Axis.Level ? this with { Level = value } : this with { Phase = value };

    public Tilt Times(double factor) => new(factor * Level, factor * Phase);

    /// <summary>X with its i-th block of so many rows times exp(rate · i).</summary>
    public static Mat<double> Weighted(Mat<double> x, double rate, int order, Workspace into)
    {
        using var scratch = Workspace.Open();
        Span<double> weights = scratch.Vector<double>(x.Rows);
        for (int i = 0; i < x.Rows; i++)
            weights[i] = i % order == 0 ? Math.Exp(rate * (i / order)) : weights[i - 1];
        Mat<double> weighted = into.Copy<double>(x);
        for (int k = 0; k < x.Columns; k++)
        {
            Span<double> column = weighted.Column(k);
            for (int i = 0; i < column.Length; i++)
                column[i] *= weights[i];
        }
        return weighted;
    }

    /// <summary>What a stack of identities becomes under a positive tilt: a block that decays.</summary>
    public static Mat<double> Ones(Engine engine, double rate, int order, Workspace into)
    {
        using var scratch = Workspace.Open();
        double rows = Math.Ceiling(Vanished / rate) * order;
        engine.Limits.RequireFactor<double>(rows, order);
        Mat<double> ones = scratch.Zeros<double>((int)rows, order);
        for (int i = 0; i < ones.Rows; i++)
            ones[i, i % order] = 1;
        return Weighted(ones, -rate, order, into);
    }

    /// <summary>What the vector of ones becomes.</summary>
    public static Mat<double> SummedOnes(Engine engine, double rate, int order, Workspace into)
    {
        using var scratch = Workspace.Open();
        return Ones(engine, rate, order, scratch).Transposed(scratch).Folded(1, scratch).Transposed(into);
    }

    /// <summary>
    /// D⁻¹ A D, where D has exp(rate · j) in block j. Limit rows, which need a positive rate, join the correction.
    /// </summary>
    public static Qt<double> Similar(Engine engine, in Qt<double> a, double rate, Workspace into)
    {
        int p = a.Block.Rows;
        Mat<double> band = into.Copy<double>(a.Symbol.Entries);
        for (int k = 0; k < a.Symbol.Length; k++)
            Matrices<double>.Scale(Math.Exp(rate * (k - a.Symbol.Lower)), band.SliceRows(k * p, p));
        var terms = new Terms<double>(new(Weighted(a.Correction.U, -rate, p, into), Weighted(a.Correction.V, rate, p, into)));
        if (a.HasLimit)
            terms.Add(1, new(Ones(engine, rate, p, into), Weighted(a.Limit, rate, p, into)));
        return new(a.Symbol.With(band, a.Symbol.Lower), terms.Joined(into));
    }
}
