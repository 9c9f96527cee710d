using QTFast.Kernels.Dense;

namespace QTFast.Perf.Cases;

/// <summary>Dense linear algebra on random matrices. What works in place is timed with the copy that it needs.</summary>
internal static class DenseCases
{
    private static readonly int[] s_orders = [16, 32, 64, 128, 256, 512, 1024];

    public static Group TallProduct { get; } = new(
        "tall-product",
        "A 4096×32 block times a 32×32 matrix, and the transpose of one such block times another.",
        [Tall("4096x32-by-32x32", 4096, 32, Op.None), Tall("32x4096-by-4096x32", 32, 4096, Op.Transpose)],
        MachineCases.AgainstPeak);

    public static Group Product { get; } = Ladder(
        "product", "Square products.",
        (d, n) => Multiply(d.Real, n, n, n, Op.None), (d, n) => Multiply(d.Complex, n, n, n, Op.None));

    public static Group Qr { get; } = Ladder(
        "qr", "The thin QR factorisation, with Q, of a block of so many columns and 16 times as many rows.",
        (d, n) => Orthogonalise(d.Real, n), (d, n) => Orthogonalise(d.Complex, n), largest: 128);

    public static Group Svd { get; } = Ladder(
        "svd", "The singular values and vectors of a square matrix.",
        (d, n) => Decompose(d.Real, n), (d, n) => Decompose(d.Complex, n));

    public static Group Lu { get; } = Ladder(
        "lu", "The LU factorisation, and a solve for 16 columns.", (d, n) => Solve(d.Real, n), (d, n) => Solve(d.Complex, n));

    public static Group Schur { get; } = Ladder(
        "schur", "The Schur form and its vectors.", (d, n) => Triangularise(d.Real, n), (d, n) => Triangularise(d.Complex, n));

    public static Group Eigenvalues { get; } = Ladder(
        "eigenvalues", "The eigenvalues alone. They are checked by the traces of A and A².",
        (d, n) => Spectrum(d.Real, n), (d, n) => Spectrum(d.Complex, n));

    public static Group Hermitian { get; } = Ladder(
        "hermitian", "The eigenvalues and vectors of a Hermitian matrix.",
        (d, n) => Diagonalise(d.Real, n), (d, n) => Diagonalise(d.Complex, n));

    public static Group Sylvester { get; } = Ladder(
        "dense-sylvester", "A X + X B + C = 0 by the method of Bartels and Stewart.",
        (d, n) => SolveSylvester(d.Real, n), (d, n) => SolveSylvester(d.Complex, n), largest: 512);

    public static Group Stein { get; } = Ladder(
        "dense-stein", "The discrete Lyapunov equation M X Mᴴ = X + C, from one Schur form.",
        (d, n) => DiscreteLyapunov(d.Real, n), (d, n) => DiscreteLyapunov(d.Complex, n), largest: 512);

    /// <summary>Noise, moved along the real axis until its spectrum is well clear of zero.</summary>
    public static Mat<T> Shifted<T>(int n, int seed) where T : unmanaged, INumberBase<T>
    {
        Mat<T> a = Data.Noise<T>(n, n, seed);
        for (int i = 0; i < n; i++)
            a[i, i] += Scalar.From<T>(2 * Math.Sqrt(n));
        return a;
    }

    public static double SylvesterError<T>(Mat<T> a, Mat<T> b, Mat<T> c, Mat<T> x) where T : unmanaged
    {
        Complex[] p = Plain.Probe(x.Columns), constant = c.Times(p);
        return Plain.Size(a.Times(x.Times(p)).Plus(x.Times(b.Times(p))).Plus(constant)) / Plain.Size(constant);
    }

    /// <summary>Real and complex cases of doubling order, whose <see cref="Case.Work"/> is that order.</summary>
    private static Group Ladder(
        string name, string description, Func<IBackend, int, Trial> real, Func<IBackend, int, Trial> complex, int largest = 1024)
    {
        return new(
            name, description, [.. Rungs("real", real), .. Rungs("complex", complex)],
            Column.Speedup("managed", Contenders.Native));

        IEnumerable<Case> Rungs(string kind, Func<IBackend, int, Trial> prepare) =>
            from n in s_orders
            where n <= largest
            select new Case($"{kind}-{n}", Contenders.Each(Contenders.Library, c => prepare(c.Backend.Routines, n)), n);
    }

    private static Case Tall(string name, int rows, int inner, Op op)
    {
        double flops = 2.0 * rows * inner * 32;
        Entrant[] backends =
            Contenders.Each(Contenders.Library, context => Multiply(context.Backend.Routines.Real, rows, inner, 32, op));
        return new(name, [.. backends, MachineCases.AtPeak(flops)], flops);
    }

    private static Trial Multiply<T>(IDense<T> dense, int rows, int inner, int columns, Op op) where T : unmanaged, INumberBase<T>
    {
        Mat<T> a = op == Op.None ? Data.Noise<T>(rows, inner, seed: 1) : Data.Noise<T>(inner, rows, seed: 1);
        Mat<T> b = Data.Noise<T>(inner, columns, seed: 2), c = Data.Zeros<T>(rows, columns);
        Complex[] p = Plain.Probe(columns);
        return new(
            () => dense.Multiply(T.One, a, op, b, Op.None, T.Zero, c), () => Plain.Distance(c.Times(p), a.Times(b.Times(p), op)));
    }

    private static Trial Orthogonalise<T>(IDense<T> dense, int n) where T : unmanaged, INumberBase<T>
    {
        Mat<T> a = Data.Noise<T>(16 * n, n, seed: 1), q = Data.Zeros<T>(16 * n, n), r = Data.Zeros<T>(n, n);
        Complex[] p = Plain.Probe(n);
        return new(() => dense.Qr(a.CopiedTo(q), r), () => Plain.Distance(q.Times(r.Times(p)), a.Times(p)) + Plain.Skew(q));
    }

    private static Trial Decompose<T>(IDense<T> dense, int n) where T : unmanaged, INumberBase<T>
    {
        Mat<T> a = Data.Noise<T>(n, n, seed: 1), u = Data.Zeros<T>(n, n), v = Data.Zeros<T>(n, n);
        (double[] s, Complex[] p) = (new double[n], Plain.Probe(n));
        return new(
            () => dense.Svd(a, s, u, v),
            () => Plain.Distance(u.Times([.. v.Times(p, Op.Adjoint).Select((z, k) => z * s[k])]), a.Times(p))
                + Plain.Skew(u) + Plain.Skew(v));
    }

    private static Trial Solve<T>(IDense<T> dense, int n) where T : unmanaged, INumberBase<T>
    {
        Mat<T> a = Shifted<T>(n, seed: 1), b = Data.Noise<T>(n, 16, seed: 2);
        Mat<T> lu = Data.Zeros<T>(n, n), x = Data.Zeros<T>(n, 16);
        (int[] pivots, Complex[] p) = (new int[n], Plain.Probe(16));
        return new(Run, () => Plain.Distance(a.Times(x.Times(p)), b.Times(p)));

        void Run()
        {
            dense.Lu(a.CopiedTo(lu), pivots);
            dense.LuSolve(lu, pivots, Op.None, b.CopiedTo(x));
        }
    }

    private static Trial Triangularise<T>(IDense<T> dense, int n) where T : unmanaged, INumberBase<T>
    {
        Mat<T> a = Data.Noise<T>(n, n, seed: 1), s = Data.Zeros<T>(n, n), q = Data.Zeros<T>(n, n);
        (Complex[] values, Complex[] p) = (new Complex[n], Plain.Probe(n));
        return new(
            () => dense.Schur(a.CopiedTo(s), q, values),
            () => Plain.Distance(q.Times(s.Times(p)), a.Times(q.Times(p))) + Plain.Skew(q) + TraceError(a, values));
    }

    private static Trial Spectrum<T>(IDense<T> dense, int n) where T : unmanaged, INumberBase<T>
    {
        Mat<T> a = Data.Noise<T>(n, n, seed: 1), s = Data.Zeros<T>(n, n);
        var values = new Complex[n];
        return new(() => dense.Schur(a.CopiedTo(s), default, values), () => TraceError(a, values));
    }

    private static Trial SolveSylvester<T>(IDense<T> dense, int n) where T : unmanaged, INumberBase<T>
    {
        Mat<T> a = Shifted<T>(n, seed: 1), b = Shifted<T>(n, seed: 2);
        Mat<T> c = Data.Noise<T>(n, n, seed: 3), x = Data.Zeros<T>(n, n);
        (Complex[] ofA, Complex[] ofB) = (new Complex[n], new Complex[n]);
        return new(() => DenseSylvester<T>.Solve(dense, a, b, c.CopiedTo(x), ofA, ofB), () => SylvesterError(a, b, c, x));
    }

    private static Trial Diagonalise<T>(IDense<T> dense, int n) where T : unmanaged, INumberBase<T>
    {
        Mat<T> noise = Data.Noise<T>(n, n, seed: 1), a = Data.Zeros<T>(n, n), q = Data.Zeros<T>(n, n);
        Matrices<T>.Copy(noise, Op.Adjoint, a);
        for (int j = 0; j < n; j++)
            Vectors<T>.AddScaled(T.One, noise.Column(j), a.Column(j));
        double[] values = new double[n];
        Complex[] p = Plain.Probe(n);
        return new(
            () => dense.HermitianEigen(a.CopiedTo(q), values),
            () => Plain.Distance(q.Times([.. p.Select((z, k) => z * values[k])]), a.Times(q.Times(p))) + Plain.Skew(q));
    }

    private static Trial DiscreteLyapunov<T>(IDense<T> dense, int n) where T : unmanaged, INumberBase<T>
    {
        Mat<T> m = Data.Noise<T>(n, n, seed: 1), minusAdjoint = Data.Zeros<T>(n, n);
        Matrices<T>.Scale(Scalar.From<T>(0.5 / Math.Sqrt(n)), m);
        Matrices<T>.Copy(m, Op.Adjoint, minusAdjoint);
        Matrices<T>.Scale(-T.One, minusAdjoint);
        Mat<T> c = Data.Noise<T>(n, n, seed: 2), x = Data.Zeros<T>(n, n);
        Complex[] ofM = new Complex[n], ofN = new Complex[n], p = Plain.Probe(n);
        return new(
            () => BartelsStewart<T>.Solve(dense, stein: true, m, minusAdjoint, c.CopiedTo(x), ofM, ofN),
            () => Plain.Distance(m.Times(x.Times(m.Times(p, Op.Adjoint))), x.Times(p).Plus(c.Times(p))));
    }

    private static double TraceError<T>(Mat<T> a, Complex[] values) where T : unmanaged, INumberBase<T>
    {
        (Complex first, Complex second) = (0, 0);
        for (int i = 0; i < a.Rows; i++)
        {
            first += values[i] - Scalar.ToComplex(a[i, i]);
            second += values[i] * values[i];
            for (int j = 0; j < a.Rows; j++)
                second -= Scalar.ToComplex(a[i, j] * a[j, i]);
        }
        return first.Magnitude / values.Sum(z => z.Magnitude) + second.Magnitude / values.Sum(Scalar.AbsSquared);
    }
}
