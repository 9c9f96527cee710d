using QTFast.Equations;
using QTFast.Equations.Geometry;

namespace QTFast.Finite;

/// <summary>Makes the pencil of a two-sided equation in finite matrices.</summary>
internal static class FinitePencil<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The real points that are tried for a Cayley transform, as multiples of the one that balances it.</summary>
    private static readonly double[] s_points = [1, -1, 1.7, -1.7, 0.59, -0.59, 4.3, -4.3, 0.23, -0.23];

    public static Result<Pencil<T>> Of(Engine engine, LinearForm<FiniteQt<T>, T> form, bool dense, Workspace owner)
    {
        FiniteSide<T> left = Side(form.A, form.NormA), right = Side(form.B.Transposed(owner), form.NormB);
        double balance = Cayley.Balance(form.Coupling, form.NormA, form.NormB);

        // The estimate of a condition number is in the Frobenius norm, which is this many times too large.
        double typical = Math.Sqrt(Math.Max(left.Order, right.Order));
        Result<Complex> point = form.Coupling.IsStein
            ? Cayley.Choose(s_points.Select(factor => (Complex)(factor * balance)), Growth, balanced: false)
            : Complex.Zero;
        return point.Failure is null ? new Pencil<T>(form.Coupling, left, right, point.Value) : point.Failure;

        FiniteSide<T> Side(in FiniteQt<T> a, double norm) =>
            new(engine, a, norm, dense || a.Rows <= FiniteQt<T>.SmallOrder, owner);

        double Growth(Complex p) => Cayley.Growth(engine, form.Coupling, left, right, p) / typical;
    }
}
