namespace QTFast.Backends;

/// <summary>The sizes from which each native library clearly beats the managed code at one operation.</summary>
internal readonly record struct Crossover(int OpenBlas, int Mkl)
{
    public const int Never = int.MaxValue;

    public static Crossover Svd => new(OpenBlas: 256, Mkl: 256);

    public static Crossover Schur => new(OpenBlas: 256, Mkl: Never);
}
