using System.Runtime.CompilerServices;
using QTFast.Kernels.Dense;

namespace QTFast.Native.Dense;

/// <summary>
/// Dense algebra on any BLAS and LAPACK. A call goes to <paramref name="managed"/> instead if the routine is absent, a matrix is
/// empty, an iteration fails, or a factorisation is asked of data that is not finite.
/// </summary>
/// <param name="lapack">The routines.</param>
/// <param name="threads">How to keep them on one thread.</param>
/// <param name="managed">The stand-in, whose cancellation token is looked at before each native call.</param>
/// <param name="spareColumn">
/// Whether the library may read one column past the end of a matrix. A caller's span may end at an unmapped page, so such a
/// library works on copies.
/// </param>
internal sealed class LapackDense<T>(Lapack<T> lapack, ThreadSetting threads, IDense<T> managed, bool spareColumn) : IDense<T>
    where T : unmanaged, INumberBase<T>
{
    private const int CacheLine = 64, LargeObjectBytes = 85_000;

    public CancellationToken Cancellation => managed.Cancellation;

    public IDense<T> WithCancellation(CancellationToken cancellation) =>
        cancellation == Cancellation
            ? this
            : new LapackDense<T>(lapack, threads, managed.WithCancellation(cancellation), spareColumn);

    public void Multiply(T alpha, ReadOnlyMatrixSpan<T> a, Op opA, ReadOnlyMatrixSpan<T> b, Op opB, T beta, MatrixSpan<T> c)
    {
        int inner = DenseContract.Multiply(a, opA, b, opB, c);
        if (!lapack.HasGemm || c.IsEmpty || inner == 0)
        {
            managed.Multiply(alpha, a, opA, b, opB, beta, c);
            return;
        }
        using var workspace = Workspace.Open();
        using var oneThread = Enter();
        MatrixSpan<T> product = T.IsZero(beta) ? Output(c, workspace) : InOut(c, workspace);
        lapack.Gemm(alpha, Input(a, workspace), opA, Input(b, workspace), opB, beta, product);
        CopyBack(product, c);
    }

    public void Qr(MatrixSpan<T> a, MatrixSpan<T> r)
    {
        DenseContract.Qr(a, r);
        if (!lapack.HasGeqrf || !lapack.HasOrgqr || a.IsEmpty || !IsFinite(a))
        {
            managed.Qr(a, r);
            return;
        }
        using var workspace = Workspace.Open();
        using var oneThread = Enter();
        MatrixSpan<T> factors = InOut(a, workspace);
        Span<T> tau = Reflect(factors, r, workspace);
        lapack.Orgqr(factors.SliceColumns(0, r.Rows), tau, workspace);
        CopyBack(factors, a);
    }

    public void TriangularFactor(ReadOnlyMatrixSpan<T> a, MatrixSpan<T> r)
    {
        DenseContract.TriangularFactor(a, r);
        if (!lapack.HasGeqrf || a.IsEmpty || !IsFinite(a))
        {
            managed.TriangularFactor(a, r);
            return;
        }
        using var workspace = Workspace.Open();
        using var oneThread = Enter();
        Reflect(Copy(a, workspace), r, workspace);
    }

    public void Svd(ReadOnlyMatrixSpan<T> a, Span<double> s, MatrixSpan<T> u, MatrixSpan<T> v)
    {
        DenseContract.Svd(a, s, u, v);
        if (!lapack.HasGesdd || a.IsEmpty || !Lapack<T>.GesddFits(a.Rows, a.Columns) || !TrySvd(a, s, u, v))
            managed.Svd(a, s, u, v);
    }

    public bool Lu(MatrixSpan<T> a, Span<int> pivots)
    {
        DenseContract.Lu(a, pivots);
        if (!lapack.HasGetrf || a.IsEmpty || !IsFinite(a))
            return managed.Lu(a, pivots);
        using var workspace = Workspace.Open();
        using var oneThread = Enter();
        MatrixSpan<T> factors = InOut(a, workspace);
        bool regular = lapack.Getrf(factors, pivots);
        CopyBack(factors, a);
        foreach (ref int pivot in pivots)
            pivot--;
        return regular;
    }

    public void LuSolve(ReadOnlyMatrixSpan<T> lu, ReadOnlySpan<int> pivots, Op op, MatrixSpan<T> b)
    {
        DenseContract.LuSolve(lu, pivots, b);
        if (!lapack.HasGetrs || b.IsEmpty)
        {
            managed.LuSolve(lu, pivots, op, b);
            return;
        }
        using var workspace = Workspace.Open();
        using var oneThread = Enter();
        Span<int> fromOne = workspace.Vector<int>(pivots.Length);
        for (int i = 0; i < pivots.Length; i++)
            fromOne[i] = pivots[i] + 1;
        MatrixSpan<T> x = InOut(b, workspace);
        lapack.Getrs(Input(lu, workspace), fromOne, op, x);
        CopyBack(x, b);
    }

    public void Schur(MatrixSpan<T> a, MatrixSpan<T> q, Span<Complex> eigenvalues)
    {
        DenseContract.Schur(a, q, eigenvalues);
        if (!lapack.HasGees || a.IsEmpty || !TrySchur(a, q, eigenvalues))
            managed.Schur(a, q, eigenvalues);
    }

    public void HermitianEigen(MatrixSpan<T> a, Span<double> values)
    {
        DenseContract.HermitianEigen(a, values);
        if (!lapack.HasHeevd || a.IsEmpty || !Lapack<T>.HeevdFits(a.Rows) || !TryHermitianEigen(a, values))
            managed.HermitianEigen(a, values);
    }

    public bool TriangularSylvester(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> r, MatrixSpan<T> c)
    {
        DenseContract.TriangularSylvester(s, r, c);
        if (!lapack.HasTrsyl || c.IsEmpty || !IsFinite(s) || !IsFinite(r) || !IsFinite(c))
            return managed.TriangularSylvester(s, r, c);
        using var workspace = Workspace.Open();
        using var oneThread = Enter();
        MatrixSpan<T> x = InOut(c, workspace);
        bool solved = lapack.Trsyl(Input(s, workspace), Input(r, workspace), x);
        CopyBack(x, c);

        // trsyl guards its divisions against overflow, but not its sums.
        return solved && IsFinite(c);
    }

    /// <summary>Overwrites A with its reflectors, writes R, and returns the reflectors' scalars.</summary>
    private Span<T> Reflect(MatrixSpan<T> a, MatrixSpan<T> r, Workspace workspace)
    {
        Span<T> tau = workspace.Vector<T>(r.Rows);
        lapack.Geqrf(a, tau, workspace);
        for (int j = 0; j < r.Columns; j++)
        {
            int height = Math.Min(j + 1, r.Rows);
            a.Column(j)[..height].CopyTo(r.Column(j));
            r.Column(j)[height..].Clear();
        }
        return tau;
    }

    private bool TrySvd(ReadOnlyMatrixSpan<T> a, Span<double> s, MatrixSpan<T> u, MatrixSpan<T> v)
    {
        using var workspace = Workspace.Open();
        using var oneThread = Enter();
        MatrixSpan<T> left = Output(u, workspace), rightAdjoint = Scratch(v.Columns, v.Rows, workspace);
        if (!lapack.Gesdd(Copy(a, workspace), s, left, rightAdjoint, workspace))
            return false;

        // Divide and conquer can break down into NaN and still report success.
        if (!double.IsFinite(Vectors<double>.LargestPart(s)) || !IsFinite(left) || !IsFinite(rightAdjoint))
            return false;
        CopyBack(left, u);
        Matrices<T>.Copy(rightAdjoint, Op.Adjoint, v);
        return true;
    }

    private bool TrySchur(MatrixSpan<T> a, MatrixSpan<T> q, Span<Complex> eigenvalues)
    {
        using var workspace = Workspace.Open();
        using var oneThread = Enter();
        MatrixSpan<T> form = Copy(a, workspace), vectors = Output(q, workspace);
        if (!lapack.Gees(form, vectors, eigenvalues, workspace) || !IsFinite(form))
            return false;
        form.CopyTo(a);
        CopyBack(vectors, q);
        return true;
    }

    private bool TryHermitianEigen(MatrixSpan<T> a, Span<double> values)
    {
        using var workspace = Workspace.Open();
        using var oneThread = Enter();
        MatrixSpan<T> vectors = Copy(a, workspace);
        Span<double> aligned = workspace.Vector<double>(values.Length);
        if (!lapack.Heevd(vectors, aligned, workspace) || !IsFinite(vectors))
            return false;
        vectors.CopyTo(a);
        aligned.CopyTo(values);
        return true;
    }

    /// <summary>The last chance to stop: a native routine cannot be interrupted.</summary>
    private ThreadSetting.Scope Enter()
    {
        Cancellation.ThrowIfCancellationRequested();
        return threads.OneThread();
    }

    private ReadOnlyMatrixSpan<T> Input(ReadOnlyMatrixSpan<T> a, Workspace workspace) => ServesAsItIs(a) ? a : Copy(a, workspace);

    private MatrixSpan<T> InOut(MatrixSpan<T> a, Workspace workspace) => ServesAsItIs(a) ? a : Copy(a, workspace);

    private MatrixSpan<T> Output(MatrixSpan<T> a, Workspace workspace) =>
        ServesAsItIs(a) ? a : Scratch(a.Rows, a.Columns, workspace);

    /// <summary>
    /// MKL rounds differently at each alignment. For the same bits on every run, a matrix must start on a cache line, and be too
    /// large for the garbage collector to move it off one.
    /// </summary>
    private unsafe bool ServesAsItIs(ReadOnlyMatrixSpan<T> a) =>
        !spareColumn
        && (long)a.Stride * a.Columns * sizeof(T) >= LargeObjectBytes
        && a.Stride * sizeof(T) % CacheLine == 0
        && (nint)Unsafe.AsPointer(in a.GetPinnableReference()) % CacheLine == 0;

    /// <summary>Ends the loan that <see cref="InOut"/> or <see cref="Output"/> began.</summary>
    private static void CopyBack(MatrixSpan<T> lent, MatrixSpan<T> a)
    {
        if (!Unsafe.AreSame(in lent.GetPinnableReference(), in a.GetPinnableReference()))
            lent.CopyTo(a);
    }

    private MatrixSpan<T> Copy(ReadOnlyMatrixSpan<T> a, Workspace workspace)
    {
        MatrixSpan<T> copy = Scratch(a.Rows, a.Columns, workspace);
        a.CopyTo(copy);
        return copy;
    }

    private MatrixSpan<T> Scratch(int rows, int columns, Workspace workspace) =>
        workspace.Matrix<T>(rows, spareColumn ? columns + 1 : columns).SliceColumns(0, columns);

    private static bool IsFinite(ReadOnlyMatrixSpan<T> a) => double.IsFinite(Matrices<T>.LargestPart(a));
}
