namespace QTFast.Algebra;

/// <summary>An expression such as A X + X B + C, which can be formed or measured. Its matrices must outlive it.</summary>
internal sealed class SumOfProducts<TMatrix, T>(Engine engine) where TMatrix : struct, IMatrix<TMatrix, T>
    where T : unmanaged, INumberBase<T>
{
    public long Rows { get; private set; }

    public long Columns { get; private set; }

    public List<(T Weight, TMatrix[] Factors)> Terms { get; } = [];

    /// <summary>α A + β B, within <paramref name="budget"/>.</summary>
    public static TMatrix Combine(Engine engine, T alpha, in TMatrix a, T beta, in TMatrix b, double budget, Workspace into) =>
        new SumOfProducts<TMatrix, T>(engine).Add(alpha, a).Add(beta, b).Form(budget, into);

    /// <summary>A B, within <paramref name="budget"/>.</summary>
    public static TMatrix Product(Engine engine, in TMatrix a, in TMatrix b, double budget, Workspace into) =>
        new SumOfProducts<TMatrix, T>(engine).Add(T.One, a, b).Form(budget, into);

    /// <summary>Adds the product of the factors, times <paramref name="weight"/>.</summary>
    public SumOfProducts<TMatrix, T> Add(T weight, params TMatrix[] factors)
    {
        if (T.IsZero(weight))
            return this;
        Terms.Add((weight, factors));
        Rows = factors[0].Rows;
        Columns = factors[^1].Columns;
        return this;
    }

    /// <summary>The sum, within <paramref name="budget"/> in the ∞-norm.</summary>
    public TMatrix Form(double budget, Workspace into, SumForm form = SumForm.Result)
    {
        // A product of three or more factors is formed from the right, and half of the budget goes to that inner product.
        budget /= Terms.Exists(term => term.Factors.Length > 2) ? 2 : 1;
        using var scratch = Workspace.Open();
        using Accumulator<TMatrix, T> sum = TMatrix.NewSum(engine, Rows, Columns, budget, form);
        foreach ((T weight, TMatrix[] factors) in Terms)
        {
            if (factors.Length == 1)
                sum.Add(weight, factors[0]);
            else if (factors.Length == 2)
                sum.AddProduct(weight, factors[0], factors[1]);
            else
                AddLongProduct(weight, factors);
        }
        return sum.Finish(into);

        void AddLongProduct(T weight, TMatrix[] factors)
        {
            double gain = Scalar.Abs(weight) * factors[0].NormEstimate(engine);
            SumOfProducts<TMatrix, T> inner = new SumOfProducts<TMatrix, T>(engine).Add(T.One, factors[1..]);
            SumForm innerForm = form == SumForm.Defect ? form : SumForm.Result;
            if (gain > 0)
                sum.AddProduct(weight, factors[0], inner.Form(budget / gain, scratch, innerForm));
        }
    }

    /// <summary>
    /// The ∞-norm over <paramref name="scale"/>, accurately enough to hold it against <paramref name="tolerance"/>.
    /// </summary>
    /// <remarks>
    /// A <paramref name="provisional"/> one is doubled if it is too close to call. Improving the result that is being measured
    /// costs less than settling that.
    /// </remarks>
    public double RelativeNorm(double scale, double tolerance, bool provisional = false) =>
        scale == 0 ? 0 : TMatrix.NormOf(engine, this, tolerance * scale, provisional) / scale;
}
