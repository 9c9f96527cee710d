using QTFast.Algebra;
using QTFast.Kernels;
using QTFast.Kernels.Memory;
using QTFast.Finite;

namespace QTFast.Cli.Commands;

/// <summary>
/// ‖A B − X‖ / (‖A‖ ‖B‖) in the ∞-norm, for the X that a product gave. The library does not measure this itself.
/// </summary>
internal static class ProductError
{
    /// <summary>It comes from products with vectors, and so shares no compression with the arithmetic that gave X.</summary>
    public static double Of<T>(QtMatrix<T> a, QtMatrix<T> b, QtMatrix<T> x, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(x.Context, cancellation);
        ((Qt<T> left, int ofA), (Qt<T> right, int ofB)) = (a.Normalised(scratch), b.Normalised(scratch));
        (Qt<T> product, int ofX) = x.Normalised(scratch);
        return new Residual<T>(engine)
            .Add(T.One, new(engine, left, scratch), new(engine, right, scratch))
            .Add(Weight<T>(ofX - ofA - ofB), new PlannedQt<T>(engine, product, scratch))
            .Relative(left.NormEstimate(engine) * right.NormEstimate(engine), x.Context.Tolerance);
    }

    /// <summary>The difference is formed again, to many more digits than X has.</summary>
    public static double Of<T>(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, FiniteQtMatrix<T> x, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(x.Context, cancellation);
        ((FiniteQt<T> left, int ofA), (FiniteQt<T> right, int ofB)) = (a.Normalised(scratch), b.Normalised(scratch));
        (FiniteQt<T> product, int ofX) = x.Normalised(scratch);
        double scale = left.NormEstimate(engine) * right.NormEstimate(engine), allowed = x.Context.Tolerance * scale;
        if (scale == 0)
            return 0;
        using var difference = new FiniteSum<T>(engine, x.Rows, x.Columns, allowed / 256);
        difference.AddProduct(T.One, left, right).Add(Weight<T>(ofX - ofA - ofB), product);
        return difference.Apart(scratch).NormBelow(engine, allowed / 2) / scale;
    }

    private static T Weight<T>(int exponent) where T : unmanaged, INumberBase<T> => Scalar.From<T>(-Scaled<T>.Weight(exponent));
}
