namespace QTFast.Cli.Tests;

/// <summary>The leading section of the matrix in a file, with textbook arithmetic.</summary>
internal sealed class Dense(Complex[,] entries)
{
    /// <summary>The entries of the test matrices decay so fast that the corner of a product does not feel this cut.</summary>
    private const int Order = 90, Corner = 40;

    private readonly Complex[,] _entries = entries;

    private int Size => _entries.GetLength(0);

    public Dense Identity => Make((i, j) => i == j ? 1 : 0);

    public Dense Adjoint => Make((i, j) => Complex.Conjugate(_entries[j, i]));

    /// <summary>The largest sum of moduli along one of the first rows.</summary>
    public double Norm => Enumerable.Range(0, Corner).Max(i => Enumerable.Range(0, Size).Sum(j => _entries[i, j].Magnitude));

    /// <summary>The largest modulus in the corner.</summary>
    public double Largest => Enumerable.Range(0, Corner * Corner).Max(k => _entries[k / Corner, k % Corner].Magnitude);

    public static Dense Read(string path) => QtFile.Read(path) is var stored && stored.IsFinite
        ? new(stored.AsFinite<Complex>().ToDense())
        : new(stored.As<Complex>().Section(Order, Order));

    public static Dense operator +(Dense a, Dense b) => a.Make((i, j) => a._entries[i, j] + b._entries[i, j]);

    public static Dense operator -(Dense a, Dense b) => a.Make((i, j) => a._entries[i, j] - b._entries[i, j]);

    public static Dense operator *(Dense a, Dense b) => a.Make((i, j) =>
    {
        Complex sum = 0;
        for (int k = 0; k < a.Size; k++)
            sum += a._entries[i, k] * b._entries[k, j];
        return sum;
    });

    /// <summary>Taylor's series, for a matrix of norm up to 2.</summary>
    public Dense Exp()
    {
        Dense sum = Identity;
        for (int k = 22; k > 0; k--)
        {
            Dense product = this * sum;
            sum = Identity + Make((i, j) => product._entries[i, j] / k);
        }
        return sum;
    }

    private Dense Make(Func<int, int, Complex> entry)
    {
        var made = new Complex[Size, Size];
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j < Size; j++)
                made[i, j] = entry(i, j);
        }
        return new(made);
    }
}
