namespace QTFast.Spectra.Hermitian;

/// <summary>The isolated eigenvalues of a Hermitian matrix with a short band: it finds each gap, and searches it.</summary>
internal sealed class BandEigensolver(Engine engine, HalfLine a)
{
    /// <summary>The distance from the bands at which the search starts, over the scale. It is no round number.</summary>
    private const double LeastMargin = 0.47e-8;

    /// <summary>The same for scalars, whose bands are never flat and never touch.</summary>
    private const double LeastScalarMargin = 0.47e-13;

    /// <summary>Where rounding hides the count, the margin grows tenfold at a time up to this.</summary>
    private const double MostMargin = 1e-3;

    /// <summary>The level set method only halves its error where two bands cross.</summary>
    private const int MostLevels = 100;

    private readonly Bands _bands = new(engine, a.Bulk.Symbol.HermitianPart(Workspace.Heap), a.Bulk.IsReal);
    private readonly List<Eigenvalue> _found = [];
    private double _margin = LeastMargin * a.Bulk.Symbol.Norm;

    public Result<Findings> FindAll()
    {
        // The spectrum of a Toeplitz matrix does not reach past its outermost bands.
        int outer = a.HasHead ? 0 : 1;
        for (int j = outer; j <= _bands.Count - outer && a.Radius > 0; j++)
        {
            if (SearchGap(j) is { } failure)
                return failure;
        }
        double promised = Findings.ShortBandMargin * a.Norm;
        return new Findings(_found, Math.ScaleB(_margin, a.Bulk.Exponent), Math.ScaleB(promised, a.Bulk.Exponent));
    }

    private Failure? SearchGap(int j)
    {
        // An eigenvalue may lie on the radius itself.
        double limit = 1.1 * a.Radius;
        double margin = _bands.Count == 1 && a.Cell.Rank > 0 ? LeastScalarMargin * a.Rounded : LeastMargin * a.Scale;
        bool isInner = j > 0 && j < _bands.Count;
        GapSearch.Tally? from = null, to = null;
        for (int level = 0; level < MostLevels && margin < MostMargin * a.Rounded; level++)
        {
            (double low, double high) = _bands.Gap(j);
            double start = Math.Max(low + margin, -limit), end = Math.Min(high - margin, limit);
            _margin = Math.Max(_margin, margin);
            if (start >= end)
                return null;
            from = IsClear(from?.Lambda) ? from : GapSearch.TallyAt(engine, a, start, isInner, _bands);
            if (!IsClear(start))
                continue;
            to = IsClear(to?.Lambda) ? to : GapSearch.TallyAt(engine, a, end, isInner, _bands);
            if (!IsClear(start) || !IsClear(end))
                continue;
            if (from is null || to is null)
            {
                margin *= 10;
                continue;
            }
            var search = new GapSearch(engine, a, Math.Max(low, -2 * limit), Math.Min(high, 2 * limit), _found);
            Failure? failure = search.Search(from.Value, to.Value);
            _margin = Math.Max(_margin, search.Uncounted);
            return failure;
        }
        return HalfLine.TooNear;

        bool IsClear(double? lambda) => lambda > _bands.Gap(j).Low + margin / 2 && lambda < _bands.Gap(j).High - margin / 2;
    }
}
