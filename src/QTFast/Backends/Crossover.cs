namespace QTFast.Backends;

/// <summary>The sizes from which each native library clearly beats the managed code at one operation.</summary>
internal readonly record struct Crossover(int OpenBlas, int Mkl)
{
    public const int Never = int.MaxValue;

    public static Crossover Svd<T>() => Scalar.IsComplex<T>() ? new(OpenBlas: 64, Mkl: 64) : new(OpenBlas: 128, Mkl: 128);

    public static Crossover Schur => new(OpenBlas: 256, Mkl: Never);
}
