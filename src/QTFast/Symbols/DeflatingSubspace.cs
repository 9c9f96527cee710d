namespace QTFast.Symbols;

/// <summary>
/// The sequences that solve Down x[i − 1] + Local x[i] + Up x[i + 1] = 0 with the smallest roots of det(Down + λ Local + λ² Up),
/// for n×n blocks. They are x[i] = First Stepⁱ c for any c. This exists also where no matrix takes each x[i] to the next.
/// </summary>
/// <param name="Roots">All 2n roots, by rising modulus. Some may be infinite.</param>
/// <param name="Pairs"><see cref="First"/> with <see cref="Second"/> under it. Its columns are orthonormal.</param>
/// <param name="Step">Upper triangular, with the smallest roots on its diagonal.</param>
internal sealed record DeflatingSubspace(Complex[] Roots, Mat<Complex> Pairs, Mat<Complex> Step)
{
    /// <summary>x[0].</summary>
    public Mat<Complex> First => Pairs.Top(Pairs.Rows / 2);

    /// <summary>x[1].</summary>
    public Mat<Complex> Second => Pairs.SliceRows(Pairs.Rows / 2, Pairs.Rows / 2);

    /// <summary>The least distance from a root of the sequences to another root, if that is below 1.</summary>
    public double Separation => Roots.Take(Step.Rows)
        .SelectMany(root => Roots.Skip(Step.Rows).Select(other => Scalar.Abs(root - other)))
        .Aggregate(1.0, double.MinNumber);

    /// <summary>The relative residual of the sequences.</summary>
    public double Misfit { get; private init; }

    /// <summary>
    /// That of the n smallest roots, or of all that are <paramref name="inside"/> the unit circle, from an ordered Schur form of
    /// the companion pencil. It is null if the determinant vanishes everywhere, or has too few finite roots.
    /// </summary>
    public static DeflatingSubspace? Of(
        Engine engine, Mat<Complex> down, Mat<Complex> local, Mat<Complex> up, Workspace into, bool inside = false)
    {
        using var scratch = Workspace.Open();
        int n = local.Rows;
        double unit = 1 / Math.Max(down.OneNorm(), Math.Max(local.OneNorm(), up.OneNorm()));
        Mat<Complex> p = scratch.Zeros<Complex>(2 * n, 2 * n), q = scratch.Zeros<Complex>(2 * n, 2 * n);
        p.Slice(0, n, n, n).Shift(1);
        q.Slice(0, 0, n, n).Shift(1);
        p.Slice(n, 0, n, n).AddScaled(-unit, down);
        p.Slice(n, n, n, n).AddScaled(-unit, local);
        q.Slice(n, n, n, n).AddScaled(unit, up);
        if (GeneralizedSchur.Of(engine, p, q, scratch) is not { } schur)
            return null;
        int[] rising = schur.ByModulus();
        int count = inside ? schur.Roots.Count(root => root.Magnitude < 1) : n;
        Mat<Complex> pairs = into.Copy<Complex>(schur.Select(rising.AsSpan(0, count)));
        if (schur.Step(engine, count, into) is not { } step)
            return null;

        Mat<Complex> first = pairs.Top(n), second = pairs.SliceRows(n, n);
        Mat<Complex> residual = engine.Product(up, engine.Product(second, step, scratch), scratch);
        engine.AddProduct(1, local, second, residual);
        engine.AddProduct(1, down, first, residual);
        double scale = down.OneNorm() + local.OneNorm() + up.OneNorm() * step.OneNorm();
        return new(Array.ConvertAll(rising, k => schur.Roots[k]), pairs, step) { Misfit = residual.OneNorm() / scale };
    }

    /// <summary>The G with x[i + 1] = G x[i], which solves Down + Local G + Up G² = 0; null if there is none.</summary>
    public Mat<Complex>? Solvent(Engine engine, Workspace into) => engine.SolveRight(First, Second, into);
}
