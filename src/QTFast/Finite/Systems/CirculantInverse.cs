using QTFast.Kernels.Toeplitz;

namespace QTFast.Finite.Systems;

/// <summary>
/// The inverse of the circulant that a band wraps round to. Unlike the Toeplitz part, it is well conditioned whatever the
/// symbol's winding number, so it serves matrices that only their corners make invertible.
/// </summary>
internal sealed class CirculantInverse<T>(Convolution<T> inverse, Mat<Complex> eigenvalues, Complex shift) : IInverse<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The inverse of A, by Woodbury's formula round the circulant.</summary>
    public static Result<IInverse<T>> Corrected(Engine engine, ShiftedSystem<T> a, Workspace owner)
    {
        using var scratch = Workspace.Open();
        CirculantSplitting<T> split = a.Unshifted.Circulant(engine);
        Complex shift = Scalar.ToComplex(a.Shift);
        (double twist, Mat<Complex> eigenvalues) = split.Best(values => FourierGrid.Clearance(values, shift));
        if (FourierGrid.Clearance(eigenvalues, shift) == 0)
            return new Failure(Cause.Breakdown, "The circulant that the band wraps round to is singular.");
        var circulant = new CirculantInverse<T>(split.Inverse(engine, twist, eigenvalues, shift, owner), eigenvalues, shift);
        return WoodburyInverse<T>.Of(engine, circulant, a.Order, split.Difference(engine, twist, scratch), owner);
    }

    public void Apply(Engine engine, Mat<T> x)
    {
        using var scratch = Workspace.Open();
        inverse.Apply(T.One, scratch.Copy<T>(x), x);
    }

    public PivotProduct? Determinant(Engine engine)
    {
        var product = new PivotProduct();
        foreach (Complex eigenvalue in eigenvalues.Vector)
            product.Multiply(eigenvalue - shift);
        return product;
    }
}
