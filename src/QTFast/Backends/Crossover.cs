namespace QTFast.Backends;

/// <summary>
/// The orders from which each native library clearly beats the managed code at one operation, and saves enough time to be worth
/// loading. From the crossovers table in perf.
/// </summary>
internal readonly record struct Crossover(int OpenBlas, int Mkl)
{
    public const int Never = int.MaxValue;

    public static Crossover Svd<T>() => new(OpenBlas: 512, Mkl: Scalar.IsComplex<T>() ? Never : 1024);
}
