namespace QTFast.Factors;

/// <summary>A sum Σ wᵢ Uᵢ Vᵢᵀ that waits to be compressed. It refers to the factors, which must outlive it.</summary>
internal sealed class Terms<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    [ThreadStatic]
    private static Stack<Terms<T>>? t_spare;

    private readonly List<T> _weights = [];

    public Terms(in LowRank<T> only = default) => Add(T.One, only);

    public Panels<T> Left { get; } = new();

    public Panels<T> Right { get; } = new();

    public int Rank => Left.Columns;

    public int Support => Math.Max(Left.Rows, Right.Rows);

    public long Entries => Left.Entries + Right.Entries;

    /// <summary>An empty sum that lasts as long as <paramref name="owner"/>. Once warm, it allocates nothing.</summary>
    public static Terms<T> In(Workspace owner) => owner.Adopt(t_spare is { Count: > 0 } spare ? spare.Pop() : new());

    public Terms<T> Add(T weight, in LowRank<T> term)
    {
        if (term.Rank == 0 || T.IsZero(weight))
            return this;
        _weights.Add(weight);
        Left.Add(term.U);
        Right.Add(term.V);
        return this;
    }

    void IDisposable.Dispose()
    {
        _weights.Clear();
        Left.Clear();
        Right.Clear();
        (t_spare ??= new()).Push(this);
    }

    /// <summary>Multiplies each column of a block as wide as the factors by the weight of its term.</summary>
    public void Weigh(Mat<T> x)
    {
        for (int index = 0, column = 0; index < _weights.Count; column += Left[index++].Columns)
        {
            for (int j = 0; j < Left[index].Columns && _weights[index] != T.One; j++)
                Vectors<T>.Scale(_weights[index], x.Column(column + j), x.Column(column + j));
        }
    }

    /// <summary>The sum of the moduli along one row: a lower bound on the ∞-norm.</summary>
    public double RowSum(int row)
    {
        using var scratch = Workspace.Open();
        Mat<T> sum = scratch.Zeros<T>(Right.Rows, 1);
        for (int index = 0; index < _weights.Count; index++)
        {
            (Mat<T> u, Mat<T> v) = (Left[index], Right[index]);
            for (int k = 0; k < u.Columns && row < u.Rows; k++)
                Vectors<T>.AddScaled(_weights[index] * u[row, k], v.Column(k), sum.Vector[..v.Rows]);
        }
        return sum.Measure(0).Sum;
    }

    /// <summary>The sum as one pair of factors, uncompressed.</summary>
    public LowRank<T> Joined(Workspace into)
    {
        Mat<T> v = Right.Joined(into);
        Weigh(v);
        return new(Left.Joined(into), v);
    }
}
