using QTFast.Native.Loading;

namespace QTFast.Native.Dense;

/// <summary>
/// The Fortran calling sequences of the d or z routines, each with its workspace query. Callers pass shapes that fit and are not
/// empty, so no argument is ever illegal: LAPACK's answer to one may be to end the process. Character arguments are followed,
/// at the end of the list, by the hidden lengths that gfortran expects and other compilers ignore.
/// </summary>
internal sealed unsafe class Lapack<T> where T : unmanaged, INumberBase<T>
{
    private const int Query = -1;

    /// <summary>The largest leading dimension that LAPACK gives the small matrices in its workspace.</summary>
    private const int LargestPanel = 65;

    private readonly List<string> _absent = [];
    private readonly nint _gemm, _geqrf, _orgqr, _gesdd, _getrf, _getrs, _gees, _heevd, _trsyl;

    public Lapack(SharedLibrary library)
    {
        _gemm = Bind("gemm");
        _geqrf = Bind("geqrf");
        _orgqr = Bind(Scalar.IsComplex<T>() ? "ungqr" : "orgqr");
        _gesdd = Bind("gesdd");
        _getrf = Bind("getrf");
        _getrs = Bind("getrs");
        _gees = Bind("gees");
        _heevd = Bind(Scalar.IsComplex<T>() ? "heevd" : "syevd");
        _trsyl = Bind("trsyl");

        nint Bind(string routine)
        {
            nint address = library.FindFortran(Prefix + routine);
            if (address == 0)
                _absent.Add(Prefix + routine);
            return address;
        }
    }

    public IReadOnlyList<string> Absent => _absent;

    public bool HasGemm => _gemm != 0;

    public bool HasGeqrf => _geqrf != 0;

    public bool HasOrgqr => _orgqr != 0;

    public bool HasGesdd => _gesdd != 0;

    public bool HasGetrf => _getrf != 0;

    public bool HasGetrs => _getrs != 0;

    public bool HasGees => _gees != 0;

    public bool HasHeevd => _heevd != 0;

    public bool HasTrsyl => _trsyl != 0;

    private static string Prefix => Scalar.IsComplex<T>() ? "z" : "d";

    public void Gemm(T alpha, ReadOnlyMatrixSpan<T> a, Op opA, ReadOnlyMatrixSpan<T> b, Op opB, T beta, MatrixSpan<T> c)
    {
        var gemm = (delegate* unmanaged[Cdecl]<
            byte*, byte*, int*, int*, int*, void*, void*, int*, void*, int*, void*, void*, int*, nuint, nuint, void>)_gemm;
        byte transA = Letter(opA), transB = Letter(opB);
        int m = c.Rows, n = c.Columns, k = opA == Op.None ? a.Columns : a.Rows, lda = a.Stride, ldb = b.Stride, ldc = c.Stride;
        fixed (T* pa = a, pb = b, pc = c)
            gemm(&transA, &transB, &m, &n, &k, &alpha, pa, &lda, pb, &ldb, &beta, pc, &ldc, 1, 1);
    }

    public void Geqrf(MatrixSpan<T> a, Span<T> tau, Workspace workspace)
    {
        var geqrf = (delegate* unmanaged[Cdecl]<int*, int*, void*, int*, void*, void*, int*, int*, void>)_geqrf;
        int m = a.Rows, n = a.Columns, lda = a.Stride, lwork = Query, info = 0;
        T size = T.Zero;
        fixed (T* pa = a, ptau = tau)
        {
            geqrf(&m, &n, pa, &lda, ptau, &size, &lwork, &info);
            Check(info, "geqrf");
            fixed (T* work = Work(workspace, size, a, out lwork))
                geqrf(&m, &n, pa, &lda, ptau, work, &lwork, &info);
        }
        Check(info, "geqrf");
    }

    /// <summary>Turns as many reflectors as <paramref name="a"/> has columns into those columns of Q.</summary>
    public void Orgqr(MatrixSpan<T> a, ReadOnlySpan<T> tau, Workspace workspace)
    {
        var orgqr = (delegate* unmanaged[Cdecl]<int*, int*, int*, void*, int*, void*, void*, int*, int*, void>)_orgqr;
        int m = a.Rows, n = a.Columns, lda = a.Stride, lwork = Query, info = 0;
        T size = T.Zero;
        fixed (T* pa = a, ptau = tau)
        {
            orgqr(&m, &n, &n, pa, &lda, ptau, &size, &lwork, &info);
            Check(info, "orgqr");
            fixed (T* work = Work(workspace, size, a, out lwork))
                orgqr(&m, &n, &n, pa, &lda, ptau, work, &lwork, &info);
        }
        Check(info, "orgqr");
    }

    /// <summary>Whether gesdd can count its workspace for this shape in 32 bits.</summary>
    public static bool GesddFits(int rows, int columns) => 2 * GesddRealWork(rows, columns) < int.MaxValue;

    /// <summary>The thin SVD, with Vᴴ in <paramref name="vh"/>. It destroys <paramref name="a"/>.</summary>
    /// <returns>Whether it converged.</returns>
    public bool Gesdd(MatrixSpan<T> a, Span<double> s, MatrixSpan<T> u, MatrixSpan<T> vh, Workspace workspace)
    {
        int rworkLength = Scalar.IsComplex<T>() ? (int)GesddRealWork(a.Rows, a.Columns) : 0;
        Span<double> rwork = workspace.Vector<double>(rworkLength);
        Span<int> iwork = workspace.Vector<int>(8 * s.Length);
        T size = T.Zero;
        Gesdd(a, s, u, vh, new(ref size), Query, rwork, iwork);
        return Gesdd(a, s, u, vh, Work(workspace, size, a, out int lwork), lwork, rwork, iwork);
    }

    /// <summary>The pivots are counted from 1.</summary>
    /// <returns>Whether no pivot is zero.</returns>
    public bool Getrf(MatrixSpan<T> a, Span<int> pivots)
    {
        var getrf = (delegate* unmanaged[Cdecl]<int*, int*, void*, int*, int*, int*, void>)_getrf;
        int n = a.Rows, lda = a.Stride, info = 0;
        fixed (T* pa = a)
        fixed (int* ipiv = pivots)
            getrf(&n, &n, pa, &lda, ipiv, &info);
        return Succeeded(info, "getrf");
    }

    /// <summary>The pivots are counted from 1.</summary>
    public void Getrs(ReadOnlyMatrixSpan<T> lu, ReadOnlySpan<int> pivots, Op op, MatrixSpan<T> b)
    {
        var getrs = (delegate* unmanaged[Cdecl]<byte*, int*, int*, void*, int*, int*, void*, int*, int*, nuint, void>)_getrs;
        byte trans = Letter(op);
        int n = lu.Rows, nrhs = b.Columns, lda = lu.Stride, ldb = b.Stride, info = 0;
        fixed (T* pa = lu, pb = b)
        fixed (int* ipiv = pivots)
            getrs(&trans, &n, &nrhs, pa, &lda, ipiv, pb, &ldb, &info, 1);
        Check(info, "getrs");
    }

    /// <summary>The Schur form, unsorted; without the vectors if <paramref name="q"/> is empty.</summary>
    /// <returns>Whether it converged.</returns>
    public bool Gees(MatrixSpan<T> a, MatrixSpan<T> q, Span<Complex> eigenvalues, Workspace workspace)
    {
        int n = a.Rows;
        Span<double> parts = workspace.Vector<double>(2 * n);
        T size = T.Zero;
        Gees(a, q, eigenvalues, parts, new(ref size), Query);
        if (!Gees(a, q, eigenvalues, parts, Work(workspace, size, a, out int lwork), lwork))
            return false;
        for (int i = 0; i < n && !Scalar.IsComplex<T>(); i++)
            eigenvalues[i] = new(parts[i], parts[n + i]);
        return true;
    }

    /// <summary>Whether heevd can count its workspace for this order in 32 bits.</summary>
    public static bool HeevdFits(int n) => 2 * HeevdRealWork(n) < int.MaxValue;

    /// <summary>
    /// The eigenvalues of the matrix whose lower triangle is in <paramref name="a"/>, which the vectors replace.
    /// </summary>
    /// <returns>Whether it converged.</returns>
    public bool Heevd(MatrixSpan<T> a, Span<double> values, Workspace workspace)
    {
        Span<double> rwork = workspace.Vector<double>(Scalar.IsComplex<T>() ? (int)HeevdRealWork(a.Rows) : 0);
        Span<int> iwork = workspace.Vector<int>(3 + 5 * a.Rows);
        T size = T.Zero;
        Heevd(a, values, new(ref size), Query, rwork, iwork);

        // The answer leaves no room for the panels of the back-transformation, which would then go reflector by reflector.
        size += Scalar.From<T>((double)LargestPanel * (a.Rows + LargestPanel));
        return Heevd(a, values, Work(workspace, size, a, out int lwork), lwork, rwork, iwork);
    }

    /// <returns>Whether it solved the equation as given: it neither moved eigenvalues apart nor scaled X down.</returns>
    public bool Trsyl(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> r, MatrixSpan<T> c)
    {
        var trsyl = (delegate* unmanaged[Cdecl]<
            byte*, byte*, int*, int*, int*, void*, int*, void*, int*, void*, int*, double*, int*, nuint, nuint, void>)_trsyl;
        byte trans = Letter(Op.None);
        int sign = 1, m = c.Rows, n = c.Columns, lda = s.Stride, ldb = r.Stride, ldc = c.Stride, info = 0;
        double scale = 0;
        fixed (T* pa = s, pb = r, pc = c)
            trsyl(&trans, &trans, &sign, &m, &n, pa, &lda, pb, &ldb, pc, &ldc, &scale, &info, 1, 1);
        return Succeeded(info, "trsyl") && scale == 1;
    }

    private bool Gesdd(
        MatrixSpan<T> a, Span<double> s, MatrixSpan<T> u, MatrixSpan<T> vh, Span<T> work, int lwork,
        Span<double> rwork, Span<int> iwork)
    {
        byte job = (byte)'S';
        int m = a.Rows, n = a.Columns, lda = a.Stride, ldu = u.Stride, ldvt = vh.Stride, info = 0;
        fixed (T* pa = a, pu = u, pvt = vh, pwork = work)
        fixed (double* ps = s, prwork = rwork)
        fixed (int* piwork = iwork)
        {
            if (Scalar.IsComplex<T>())
            {
                var zgesdd = (delegate* unmanaged[Cdecl]<
                    byte*, int*, int*, void*, int*, double*, void*, int*, void*, int*, void*, int*, double*, int*, int*, nuint,
                    void>)_gesdd;
                zgesdd(&job, &m, &n, pa, &lda, ps, pu, &ldu, pvt, &ldvt, pwork, &lwork, prwork, piwork, &info, 1);
            }
            else
            {
                var dgesdd = (delegate* unmanaged[Cdecl]<
                    byte*, int*, int*, void*, int*, double*, void*, int*, void*, int*, void*, int*, int*, int*, nuint,
                    void>)_gesdd;
                dgesdd(&job, &m, &n, pa, &lda, ps, pu, &ldu, pvt, &ldvt, pwork, &lwork, piwork, &info, 1);
            }
        }
        return Succeeded(info, "gesdd");
    }

    /// <summary>dgees leaves real parts, then imaginary ones, in <paramref name="parts"/>; to zgees that is scratch.</summary>
    private bool Gees(MatrixSpan<T> a, MatrixSpan<T> q, Span<Complex> eigenvalues, Span<double> parts, Span<T> work, int lwork)
    {
        // The two differ only in what the arguments after sdim mean. Unsorted, they use neither select nor bwork.
        var gees = (delegate* unmanaged[Cdecl]<
            byte*, byte*, void*, int*, void*, int*, int*, void*, void*, void*, void*, void*, void*, int*, int*, nuint, nuint,
            void>)_gees;
        byte job = (byte)(q.IsEmpty ? 'N' : 'V'), sort = (byte)'N';
        int n = a.Rows, lda = a.Stride, ldvs = q.IsEmpty ? 1 : q.Stride, sdim = 0, bwork = 0, info = 0;
        T noVectors = T.Zero;
        fixed (T* pa = a, pq = q, pwork = work)
        fixed (Complex* w = eigenvalues)
        fixed (double* real = parts)
        {
            T* vs = q.IsEmpty ? &noVectors : pq;
            if (Scalar.IsComplex<T>())
                gees(&job, &sort, null, &n, pa, &lda, &sdim, w, vs, &ldvs, pwork, &lwork, real, &bwork, &info, 1, 1);
            else
                gees(&job, &sort, null, &n, pa, &lda, &sdim, real, real + n, vs, &ldvs, pwork, &lwork, &bwork, &info, 1, 1);
        }
        return Succeeded(info, "gees");
    }

    private bool Heevd(MatrixSpan<T> a, Span<double> values, Span<T> work, int lwork, Span<double> rwork, Span<int> iwork)
    {
        byte job = (byte)'V', triangle = (byte)'L';
        int n = a.Rows, lda = a.Stride, lrwork = rwork.Length, liwork = iwork.Length, info = 0;
        fixed (T* pa = a, pwork = work)
        fixed (double* w = values, prwork = rwork)
        fixed (int* piwork = iwork)
        {
            if (Scalar.IsComplex<T>())
            {
                var zheevd = (delegate* unmanaged[Cdecl]<
                    byte*, byte*, int*, void*, int*, double*, void*, int*, double*, int*, int*, int*, int*, nuint, nuint,
                    void>)_heevd;
                zheevd(&job, &triangle, &n, pa, &lda, w, pwork, &lwork, prwork, &lrwork, piwork, &liwork, &info, 1, 1);
            }
            else
            {
                var dsyevd = (delegate* unmanaged[Cdecl]<
                    byte*, byte*, int*, void*, int*, double*, void*, int*, int*, int*, int*, nuint, nuint, void>)_heevd;
                dsyevd(&job, &triangle, &n, pa, &lda, w, pwork, &lwork, piwork, &liwork, &info, 1, 1);
            }
        }
        return Succeeded(info, Scalar.IsComplex<T>() ? "heevd" : "syevd");
    }

    /// <summary>The length of zheevd's rwork, from LAPACK's manual.</summary>
    private static double HeevdRealWork(int n) => 1 + 5.0 * n + 2.0 * n * n;

    /// <summary>The length of zgesdd's rwork, which no query gives: the larger of the bounds in LAPACK's manuals.</summary>
    private static double GesddRealWork(int rows, int columns)
    {
        double small = Math.Min(rows, columns), large = Math.Max(rows, columns);
        return small * Math.Max(5 * small + 7, 2 * large + 2 * small + 1);
    }

    /// <summary>The workspace that a query asked for. LAPACK keeps matrices in it, so it ends with a spare column too.</summary>
    private static Span<T> Work(Workspace workspace, T size, MatrixSpan<T> a, out int lwork)
    {
        double asked = Math.Ceiling(Scalar.Real(size)), padded = asked + Math.Max(LargestPanel, Math.Max(a.Rows, a.Columns));
        if (!(asked >= 0 && padded <= int.MaxValue))
            throw new InsufficientMemoryException($"LAPACK's workspace for a {a.Rows}×{a.Columns} matrix is too large.");
        lwork = Math.Max(1, (int)asked);
        return workspace.Vector<T>((int)padded);
    }

    private static byte Letter(Op op) => (byte)(op == Op.None ? 'N' : op == Op.Transpose || !Scalar.IsComplex<T>() ? 'T' : 'C');

    /// <summary>For a routine whose positive codes are verdicts on the data.</summary>
    private static bool Succeeded(int info, string routine)
    {
        Check(Math.Min(info, 0), routine);
        return info == 0;
    }

    private static void Check(int info, string routine)
    {
        if (info != 0)
            throw new InvalidOperationException($"The native routine {Prefix}{routine} failed with info = {info}.");
    }
}
