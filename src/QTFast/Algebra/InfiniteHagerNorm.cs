namespace QTFast.Algebra;

/// <summary>The norm of a sum of products of infinite matrices. It lasts as long as its owner.</summary>
internal sealed class InfiniteHagerNorm<T> : HagerNorm<T> where T : unmanaged, INumberBase<T>
{
    private readonly List<(T Weight, PlannedQt<T>[] Factors)> _terms = [];

    public InfiniteHagerNorm(Engine engine, SumOfProducts<Qt<T>, T> sum, Workspace owner) : base(engine, sum.Terms.Count)
    {
        List<PlannedQt<T>> planned = [];
        foreach ((T weight, Qt<T>[] matrices) in sum.Terms)
        {
            PlannedQt<T>[] factors = Array.ConvertAll(matrices, Plan);
            _terms.Add((weight, factors));
            int rows = 0, columns = 0;
            for (int k = 0; k < factors.Length; k++)
            {
                rows = factors[^(k + 1)].RowsOfProduct(rows);
                columns = factors[k].RowsOfTransposedProduct(columns);
            }
            Rows = Math.Max(Rows, rows);
            Columns = Math.Max(Columns, columns);
            FirstRows = Math.Max(FirstRows, Math.Min(Rows, matrices[0].Block.Rows));
        }

        // A matrix that stands in several terms is planned once.
        PlannedQt<T> Plan(Qt<T> a)
        {
            int known = planned.FindIndex(plan => plan.Matrix.IsSameAs(a));
            if (known < 0)
                planned.Add(new(engine, a, owner));
            return planned[known < 0 ? ^1 : known];
        }
    }

    /// <summary>The sum along a row far from the corner, where only the symbol and the limit row remain.</summary>
    protected override double Far()
    {
        using var scratch = Workspace.Open();
        Symbol<T> symbol = default;
        Mat<T> limit = default;
        foreach ((T weight, PlannedQt<T>[] factors) in _terms)
        {
            (Symbol<T> product, _, Mat<T> itsLimit) = factors[0].Matrix;
            foreach (PlannedQt<T> next in factors.AsSpan(1))
            {
                itsLimit = next.LimitAfter(Engine, product, itsLimit, scratch);
                product = product.Times(Engine, next.Matrix.Symbol, scratch);
            }
            symbol = symbol.Plus(weight, product, scratch);
            limit = MatOps.Combine(T.One, limit, weight, itsLimit, scratch);
        }
        BlockShape block = limit.IsEmpty || !symbol.IsScalar ? symbol.Block : BlockShape.Square(limit.Columns);
        return new Qt<T>(symbol.InBlocks(block, scratch), default, limit).FarNorm;
    }

    /// <summary>The transpose times X, whole; or the rows of the term times X in which the corner shows.</summary>
    protected override (T Weight, Mat<T> Product) Term(Engine worker, int index, Mat<T> x, bool transpose, Workspace into)
    {
        (T weight, PlannedQt<T>[] factors) = _terms[index];
        if (!transpose)
            return (weight, Leading(worker, factors, x, Rows, into));
        foreach (PlannedQt<T> factor in factors)
            x = factor.TransposeTimes(worker, x, into);
        return (weight, x);
    }

    /// <summary>The first rows of a product times X. Only a limit row makes them go on past the band.</summary>
    private static Mat<T> Leading(Engine worker, ReadOnlySpan<PlannedQt<T>> factors, Mat<T> x, int rows, Workspace into)
    {
        if (factors.IsEmpty)
            return x.Top(rows);
        PlannedQt<T> first = factors[0];
        x = Leading(worker, factors[1..], x, first.RowsOfTransposedProduct(rows), into);
        int needed = first.Matrix.HasLimit ? rows : Math.Min(rows, first.RowsOfProduct(x.Rows));
        return first.Times(worker, x, needed, transpose: false, into);
    }
}
