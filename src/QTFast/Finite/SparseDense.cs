using QTFast.Equations;
using QTFast.Finite.Systems;

namespace QTFast.Finite;

/// <summary>Makes a <see cref="SparseDenseSolver{T, TField}"/> in real arithmetic if the small matrix allows.</summary>
internal static class SparseDense<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// About the nanoseconds of a solve. Complex arithmetic is assumed unless the small matrix looks symmetric.
    /// </summary>
    public static double Cost(Engine engine, LinearForm<FiniteQt<T>, T> form, Workspace scratch)
    {
        const double ComplexWork = 3, EachEntry = 20;
        (FiniteQt<T> large, FiniteQt<T> small) = form.A.Rows < form.B.Rows ? (form.B, form.A) : (form.A, form.B);
        double m = small.Rows, work = Scalar.IsComplex<T>() || small.HasSymmetricBand ? 1 : ComplexWork;
        double column =
            FiniteFactorization<T>.Cost(engine, new(large, scratch), 2) + large.Rows * (EachEntry + 4 * Work.Streamed * m);
        return DenseSolver<T>.SchurCost(small) + work * m * column;
    }

    public static Result<FiniteMethod<T>> Create(Engine engine, LinearForm<FiniteQt<T>, T> form, bool shared, Workspace owner)
    {
        bool transposes = form.A.Rows < form.B.Rows;
        (FiniteQt<T> matrix, double norm) = transposes ? (form.B.Transposed(owner), form.NormB) : (form.A, form.NormA);
        FiniteQt<T> small = transposes ? form.A.Transposed(owner) : form.B;
        var large = new FiniteSide<T>(engine, matrix, norm, owner, shared) { IsPrecise = true };
        (Mat<T> triangle, Mat<T> basis) = Schur(engine, small, owner);
        if (Matrices<T>.IsZeroBelow(triangle, subdiagonals: 0))
            return new SparseDenseSolver<T, T>(form, large, triangle, basis);
        (Mat<Complex> complexTriangle, Mat<Complex> complexBasis) = Schur(engine, small.ToComplex(owner), owner);
        return new SparseDenseSolver<T, Complex>(form, large.ToComplex(engine, owner), complexTriangle, complexBasis);
    }

    private static (Mat<TField> Triangle, Mat<TField> Basis) Schur<TField>(Engine engine, in FiniteQt<TField> a, Workspace into)
        where TField : unmanaged, INumberBase<TField>
    {
        Mat<TField> triangle = a.Dense(engine, into), basis = into.Matrix<TField>(triangle.Rows, triangle.Rows);
        engine.Dense<TField>().Schur(triangle, basis, new Complex[triangle.Rows]);
        return (triangle, basis);
    }
}
