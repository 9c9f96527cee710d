using QTFast.Equations.Geometry;

namespace QTFast.Equations;

/// <summary>The pencil of an equation in infinite matrices; that of a Stein equation still needs its transform.</summary>
internal sealed class Pencil<T>(Engine engine, LinearForm<T> form, Workspace owner) : PencilBase<T>(form.Coupling)
    where T : unmanaged, INumberBase<T>
{
    public override Side<T> Left { get; } =
        new(engine, form.A, form.NormA, owner.Fork()) { Map = Mobius.Scaling(form.Coupling.Left) };

    public override Side<T> Right { get; } =
        new(engine, form.B.Transposed(owner), form.NormB, owner.Fork()) { Map = Mobius.Scaling(-form.Coupling.Right) };
}
