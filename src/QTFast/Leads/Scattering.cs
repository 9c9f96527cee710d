namespace QTFast.Leads;

/// <summary>
/// The scattering matrix of a <see cref="Cell"/> at one energy. With the waves u and v on the bond before it, and u′ and v′ on
/// the bond after it, [u′; v] = [t r′; r t′] [u; v′]. It is unitary at a real energy, and a contraction above the real axis.
/// </summary>
/// <param name="Matrix">[t r′; r t′].</param>
/// <param name="Inside">The matrix that takes [u; v′] to the amplitudes in the cell.</param>
internal readonly record struct Scattering(Mat<Complex> Matrix, Mat<Complex> Inside = default)
{
    /// <summary>The length of each wave.</summary>
    public int Rank => Matrix.Rows / 2;

    /// <summary>t.</summary>
    public Mat<Complex> Transmission => Matrix.Slice(0, 0, Rank, Rank);

    /// <summary>r.</summary>
    public Mat<Complex> Reflection => Matrix.Slice(Rank, 0, Rank, Rank);

    /// <summary>t′.</summary>
    public Mat<Complex> BackTransmission => Matrix.Slice(Rank, Rank, Rank, Rank);

    /// <summary>r′.</summary>
    public Mat<Complex> BackReflection => Matrix.Slice(0, Rank, Rank, Rank);

    /// <summary>The Schur form of [t 0; −r I] [u; v] = [I −r′; 0 t′] [u′; v′]; null on a flat band.</summary>
    public GeneralizedSchur? Schur(Engine engine, Workspace owner)
    {
        using var scratch = Workspace.Open();
        int r = Rank;
        Mat<Complex> p = scratch.Zeros<Complex>(2 * r, 2 * r), q = scratch.Zeros<Complex>(2 * r, 2 * r);
        p.Slice(0, 0, r, r).AddScaled(1, Transmission);
        p.Slice(r, 0, r, r).AddScaled(-1, Reflection);
        p.Slice(r, r, r, r).Shift(1);
        q.Slice(0, 0, r, r).Shift(1);
        q.Slice(0, r, r, r).AddScaled(-1, BackReflection);
        q.Slice(r, r, r, r).AddScaled(1, BackTransmission);
        return GeneralizedSchur.Of(engine, p, q, owner);
    }

    /// <summary>The scattering matrix of the mirror image, in which u and v have changed places.</summary>
    public Scattering Mirrored(Workspace into)
    {
        Scattering mirrored = new(into.Matrix<Complex>(2 * Rank, 2 * Rank));
        Transmission.Span.CopyTo(mirrored.BackTransmission);
        BackTransmission.Span.CopyTo(mirrored.Transmission);
        Reflection.Span.CopyTo(mirrored.BackReflection);
        BackReflection.Span.CopyTo(mirrored.Reflection);
        return mirrored;
    }

    /// <summary>That of two such cells in a row, by Redheffer's star product; null if a state is trapped between them.</summary>
    public Scattering? Doubled(Engine engine, Workspace into)
    {
        using var scratch = Workspace.Open();
        int r = Rank;

        // The waves on the middle bond are these matrices times the two that come in.
        Mat<Complex> sources = scratch.Zeros<Complex>(r, 2 * r);
        Transmission.Span.CopyTo(sources.SliceColumns(0, r));
        engine.AddProduct(1, BackReflection, BackTransmission, sources.SliceColumns(r, r));
        Mat<Complex> echo = MatOps.Identity<Complex>(r, scratch);
        engine.AddProduct(-1, BackReflection, Reflection, echo);
        if (engine.Solve(echo, sources, scratch) is not { } forward)
            return null;
        Mat<Complex> back = engine.Product(Reflection, forward, scratch);
        back.SliceColumns(r, r).AddScaled(1, BackTransmission);

        Scattering both = new(into.Zeros<Complex>(2 * r, 2 * r));
        Reflection.Span.CopyTo(both.Reflection);
        BackReflection.Span.CopyTo(both.BackReflection);
        engine.AddProduct(1, Transmission, forward, both.Matrix.Top(r));
        engine.AddProduct(1, BackTransmission, back, both.Matrix.SliceRows(r, r));
        return both;
    }
}
