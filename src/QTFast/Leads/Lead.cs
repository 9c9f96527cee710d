namespace QTFast.Leads;

/// <summary>
/// A half-infinite row of cells at one energy, as all that it does to what stands before it: the wave u that enters comes back as
/// v = Reflection u. That is a contraction, and unitary in a gap, so it is bounded where a self-energy has poles.
/// </summary>
/// <param name="Cell">The scattering matrix of each cell.</param>
/// <param name="Reflection">R, which solves R = r + t′ R (I − r′ R)⁻¹ t.</param>
/// <param name="Step">The matrix that takes u on one bond to u on the next.</param>
/// <param name="Misfit">The relative residual of those two.</param>
internal sealed record Lead(Scattering Cell, Mat<Complex> Reflection, Mat<Complex> Step, double Misfit)
{
    /// <summary>As in <see cref="ClosedSolution{T}"/>, if that is known to be small.</summary>
    public double Separation { get; init; } = 1;

    /// <summary>
    /// The lead with this reflection. Its step solves both rows of the recurrence by least squares, since the first alone is
    /// nearly singular beside a flat band.
    /// </summary>
    public static Lead? Of(Engine engine, Scattering cell, Mat<Complex> reflection, Workspace into)
    {
        using var scratch = Workspace.Open();
        int r = cell.Rank;
        Mat<Complex> after = scratch.Zeros<Complex>(2 * r, r), before = scratch.Zeros<Complex>(2 * r, r);
        engine.AddProduct(-1, cell.BackReflection, reflection, after.Top(r).Shift(1));
        engine.AddProduct(1, cell.BackTransmission, reflection, after.SliceRows(r, r));
        before.AddScaled(1, cell.Transmission);
        before.SliceRows(r, r).AddScaled(1, reflection);
        before.SliceRows(r, r).AddScaled(-1, cell.Reflection);

        (Mat<Complex> q, Mat<Complex> triangle) = Orthogonal<Complex>.Qr(engine, after, scratch);
        Mat<Complex> step = engine.Inner(q, before, into, Op.Adjoint);
        Triangular<Complex>.SolveLeft(triangle, Op.None, lower: false, unit: false, step, default);
        engine.AddProduct(-1, after, step, before);
        double misfit = before.OneNorm() / (1 + reflection.OneNorm() + after.OneNorm() * step.OneNorm());
        return double.IsFinite(misfit) ? new(cell, reflection, step, misfit) : null;
    }

    /// <summary>The reflection whose waves [u; v] are spanned by these columns; null if one of them has no u.</summary>
    public static Mat<Complex>? ReflectionOf(Engine engine, Mat<Complex> waves, Workspace into) =>
        engine.SolveRight(waves.Top(waves.Columns), waves.SliceRows(waves.Columns, waves.Columns), into);

    /// <summary>The matrix that takes u to the amplitudes in the first cell.</summary>
    public Mat<Complex> FirstCell(Engine engine, Workspace into)
    {
        using var scratch = Workspace.Open();
        int r = Cell.Rank;
        Mat<Complex> first = into.Copy<Complex>(Cell.Inside.SliceColumns(0, r));
        engine.AddProduct(1, Cell.Inside.SliceColumns(r, r), engine.Product(Reflection, Step, scratch), first);
        return first;
    }

    /// <summary>α = (u + v) / 2 on the first bond, for each column u.</summary>
    public Mat<Complex> Alpha(Engine engine, Mat<Complex> u, Workspace into) =>
        MatOps.Combine(0.5, u, 0.5, engine.Product(Reflection, u, into), into);

    /// <summary>β = (u − v) / 2i.</summary>
    public Mat<Complex> Beta(Engine engine, Mat<Complex> u, Workspace into) =>
        MatOps.Combine(new(0, -0.5), u, new(0, 0.5), engine.Product(Reflection, u, into), into);
}
