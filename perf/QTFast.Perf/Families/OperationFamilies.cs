using QTFast.Perf.Workloads;

namespace QTFast.Perf.Families;

/// <summary>Each operation on random infinite matrices: real, complex, and with blocks.</summary>
internal static class OperationFamilies
{
    /// <summary>A family for each operation.</summary>
    public static IEnumerable<Member> Real(Draw draw) =>
    [
        .. Sized(draw, Operation.Multiply, count: 3, widest: 10_000),
        .. Sized(draw, Operation.Inverse, count: 3, widest: 3000),
        .. Sized(draw, Operation.Exp, count: 2, widest: 1000),
        .. Sized(draw, Operation.Sqrt, count: 2, widest: 300),
        .. Sized(draw, Operation.Log, count: 2, widest: 200),
    ];

    public static IEnumerable<Member> OfComplexData(Draw draw) =>
        from operation in (Operation[])[Operation.Sylvester, Operation.Multiply, Operation.Inverse, Operation.Exp, Operation.Sqrt]
        let band = draw.Integer(20, 300)
        let rows = draw.Integer(300, 3000)
        select Member.Of(
            $"complex/{NameOf(operation)}-band{band}-rows{rows}", () => Workload.Smooth<Complex>(operation, band, rows, rank: 4));

    /// <summary>Small blocks and large ones for each operation. Larger blocks have shorter bands.</summary>
    public static IEnumerable<Member> Blocks(Draw draw) =>
    [
        .. Coupled(draw, Operation.Sylvester, diagonal: 1.05),
        .. Coupled(draw, Operation.Stein, diagonal: 0),
        .. Coupled(draw, Operation.Multiply, diagonal: 1.1),
        .. Coupled(draw, Operation.Inverse, diagonal: 1.02),
        .. Coupled(draw, Operation.Exp, diagonal: 0),
        .. Coupled(draw, Operation.Sqrt, diagonal: 1.1),
        .. Coupled(draw, Operation.Log, diagonal: 1.1),
        .. from order in draw.Integers(2, 2, 16)
           select Member.Of($"block/quadratic-{order}x{order}", () => Workload.Named("jackson-7").Make().Regrouped(order)),
    ];

    public static IEnumerable<Member> Eigenvalues(Draw draw) =>
    [
        .. from band in draw.Integers(3, 2, 24)
           select Perturbed<double>(band, draw.Integer(2, 8)),
        Perturbed<Complex>(draw.Integer(3, 12), draw.Integer(2, 8)),
    ];

    private static IEnumerable<Member> Sized(Draw draw, Operation operation, int count, int widest) =>
        from band in draw.Integers(count, 10, widest)
        let rows = draw.Integer(1000, 10_000)
        let rank = draw.Integer(3, 24)
        select Member.Of(
            $"{NameOf(operation)}/band{band}-rows{rows}-rank{rank}", () => Workload.Smooth<double>(operation, band, rows, rank));

    private static IEnumerable<Member> Coupled(Draw draw, Operation operation, double diagonal) =>
        from order in draw.Integers(2, 2, 16)
        let band = draw.Integer(2, 64 / order)
        select Member.Of(
            $"block/{NameOf(operation)}-{order}x{order}-band{band}",
            () => BlockWorkload.Coupled(operation, order, band, diagonal));

    /// <summary>The curve lies in the unit disc. The diagonal corner puts as many eigenvalues as its rank outside that.</summary>
    private static Member Perturbed<T>(int band, int rank) where T : unmanaged, INumberBase<T> =>
        new($"eigenvalues/{Data.Kind<T>()}-band{band}-rank{rank}", () =>
        {
            var corner = new T[rank, rank];
            for (int k = 0; k < rank; k++)
                corner[k, k] = T.CreateChecked(3 + k);
            QtMatrix<T> a = Workload.Decaying<T>(new(band), band, diagonal: 0, rows: 2 * rank, rank);
            return PortableProblem.OfEigenvalues(a + QtMatrix.FromCorner(corner));
        });

    private static string NameOf(Operation operation) => operation.ToString().ToLowerInvariant();
}
