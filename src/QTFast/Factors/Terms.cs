using System.Runtime.InteropServices;

namespace QTFast.Factors;

/// <summary>A sum Σ wᵢ Uᵢ Vᵢᵀ that waits to be compressed. It refers to the factors, which must outlive it.</summary>
internal sealed class Terms<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    [ThreadStatic]
    private static Stack<Terms<T>>? t_spare;

    /// <summary>One for each column.</summary>
    private readonly List<T> _weights = [];

    public Terms(in LowRank<T> only = default) => Add(T.One, only);

    public Panels<T> Left { get; } = new();

    public Panels<T> Right { get; } = new();

    public ReadOnlySpan<T> Weights => CollectionsMarshal.AsSpan(_weights);

    public int Rank => Left.Columns;

    public int Support => Math.Max(Left.Rows, Right.Rows);

    public long Entries => Left.Entries + Right.Entries;

    /// <summary>Whether the two factors are the same, since every term was a <see cref="SignedFactor{T}"/>.</summary>
    public bool IsSymmetric { get; private set; } = true;

    /// <summary>An empty sum that lasts as long as <paramref name="owner"/>. Once warm, it allocates nothing.</summary>
    public static Terms<T> In(Workspace owner) => owner.Adopt(t_spare is { Count: > 0 } spare ? spare.Pop() : new());

    public Terms<T> Add(T weight, in LowRank<T> term)
    {
        if (term.Rank == 0 || T.IsZero(weight))
            return this;
        for (int k = 0; k < term.Rank; k++)
            _weights.Add(weight);
        Left.Add(term.U);
        Right.Add(term.V);
        IsSymmetric = false;
        return this;
    }

    /// <summary>The term must be real.</summary>
    public Terms<T> AddSymmetric(T weight, in SignedFactor<T> term)
    {
        if (term.W.IsEmpty)
            return this;
        for (int k = 0; k < term.W.Columns; k++)
            _weights.Add(weight * term.Signs[k, 0]);
        Left.Add(term.W);
        Right.Add(term.W);
        return this;
    }

    void IDisposable.Dispose()
    {
        IsSymmetric = true;
        _weights.Clear();
        Left.Clear();
        Right.Clear();
        (t_spare ??= new()).Push(this);
    }

    /// <summary>A block as wide as the factors, with each column times the weight of its term.</summary>
    public Mat<T> Weighted(Mat<T> x, Workspace into) => Weigh(x, into.Matrix<T>(x.Rows, x.Columns));

    /// <summary>The sum of the moduli along one row: a lower bound on the ∞-norm.</summary>
    public double RowSum(int row)
    {
        using var scratch = Workspace.Open();
        Mat<T> sum = scratch.Zeros<T>(Right.Rows, 1);
        for (int index = 0, column = 0; column < Rank; column += Left[index++].Columns)
        {
            (Mat<T> u, Mat<T> v) = (Left[index], Right[index]);
            for (int k = 0; k < u.Columns && row < u.Rows; k++)
                Vectors<T>.AddScaled(_weights[column + k] * u[row, k], v.Column(k), sum.Vector[..v.Rows]);
        }
        return sum.Measure(0).Sum;
    }

    /// <summary>The sum as one pair of factors, uncompressed.</summary>
    public LowRank<T> Joined(Workspace into)
    {
        Mat<T> v = Right.Joined(into);
        return new(Left.Joined(into), Weigh(v, v));
    }

    private Mat<T> Weigh(Mat<T> x, Mat<T> weighted)
    {
        for (int k = 0; k < _weights.Count; k++)
            Vectors<T>.Scale(_weights[k], x.Column(k), weighted.Column(k));
        return weighted;
    }
}
