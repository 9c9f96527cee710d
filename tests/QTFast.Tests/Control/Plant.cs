using QTFast.Tests.Finite;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Control;

/// <summary>The data of a Riccati equation, with checks of a solution that share no code with the library.</summary>
internal sealed record Plant<T>(QtMatrix<T> A, QtMatrix<T> B, QtMatrix<T> Q, QtMatrix<T> R, bool IsDiscrete = false)
    where T : unmanaged, INumberBase<T>
{
    public QtMatrix<T>? E { get; init; }

    public QtMatrix<T>? S { get; init; }

    private QtMatrix<T> Descriptor => E ?? QtMatrix.Identity<T>().Regroup(A.BlockShape.Rows);

    private QtMatrix<T> Cross => S ?? T.Zero * B;

    public RiccatiSolution<T> Solve(SolverOptions? options = null, CancellationToken cancellation = default) => IsDiscrete
        ? Riccati.SolveDiscrete(A, B, Q, R, E, S, options, cancellation)
        : Riccati.SolveContinuous(A, B, Q, R, E, S, options, cancellation);

    /// <summary>The larger of the relative residuals of X and K, row by row on the infinite matrices.</summary>
    public double Residual(QtMatrix<T> x, QtMatrix<T> k)
    {
        QtMatrix<T> e = Descriptor, s = Cross, f = A - B * k;
        QtMatrix<T> aH = A.ConjugateTranspose(), bH = B.ConjugateTranspose(), eH = e.ConjugateTranspose();
        QtMatrix<T> sH = s.ConjugateTranspose(), kH = k.ConjugateTranspose();
        double normA = Rows.Norm(A), normE = Rows.Norm(e), normX = Rows.Norm(x), normK = Rows.Norm(k);
        double dynamics = normA + Rows.Norm(f);
        (double, QtMatrix<T>[])[] running = [(1, [Q]), (1, [kH, R, k]), (-1, [s, k]), (-1, [kH, sH])];
        (double, QtMatrix<T>[])[] moving = IsDiscrete
            ? [(1, [aH, x, A]), (-1, [eH, x, e]), (-1, [aH, x, B, k]), (-1, [kH, bH, x, A]), (1, [kH, bH, x, B, k])]
            : [(1, [aH, x, e]), (1, [eH, x, A]), (-1, [eH, x, B, k]), (-1, [kH, bH, x, e])];
        double cost = Rows.Norm<T>([.. running, .. moving]), gain = IsDiscrete
            ? Rows.Norm<T>((1, [R, k]), (-1, [sH]), (-1, [bH, x, A]), (1, [bH, x, B, k]))
            : Rows.Norm<T>((1, [R, k]), (-1, [sH]), (-1, [bH, x, e]));
        double ofCost = (IsDiscrete ? normE * normE + normA * dynamics : normE * dynamics) * normX;
        double ofGain = Rows.Norm(bH) * normX * (IsDiscrete ? dynamics : normE);
        return Math.Max(
            cost == 0 ? 0 : cost / (ofCost + Rows.Norm(Q) + Rows.Norm(s) * normK),
            gain == 0 ? 0 : gain / (ofGain + Rows.Norm(R) * normK + Rows.Norm(sH)));
    }

    /// <summary>
    /// X and K for the section of so many blocks, from the sign function of its Hamiltonian matrix, or of the Cayley transform of
    /// its symplectic pencil.
    /// </summary>
    public (Plain<T> X, Plain<T> Gain) OnSection(int blocks)
    {
        Plain<T> a = Cut(A), b = Cut(B), r = Cut(R), s = Cut(Cross), e = Cut(Descriptor);
        Plain<T> inverse = Inverse(e), weight = Inverse(r), identity = Plain<T>.Identity(a.Rows);
        Plain<T> f = (a - b * weight * s.Adjoint) * inverse, g = b * weight * b.Adjoint;
        Plain<T> h = inverse.Adjoint * (Cut(Q) - s * weight * s.Adjoint) * inverse;
        Plain<T> sign = IsDiscrete
            ? Inverse(Join(f + identity, g, -1 * h, identity + f.Adjoint))
                * Join(f - identity, -1 * g, -1 * h, identity - f.Adjoint)
            : Join(f, -1 * g, -1 * h, -1 * f.Adjoint);
        for (double change = 1; change > 1e-8;)
        {
            Plain<T> reciprocal = Inverse(sign);
            double scale = Math.Sqrt(reciprocal.Frobenius / sign.Frobenius);
            Plain<T> next = scale / 2 * sign + 0.5 / scale * reciprocal;
            change = (next - sign).Norm / next.Norm;
            sign = next;
        }

        // I − sign projects on the stable subspace, which [I; X] spans.
        int n = a.Rows;
        Plain<T> stable = (Plain<T>.Identity(2 * n) - sign) * Plain<T>.Of(2 * n, n, (i, j) => identity[i % n, j]);
        Plain<T> x = Plain<T>.Of(n, n, (i, j) => stable[n + i, j]) * Inverse(Plain<T>.Of(n, n, (i, j) => stable[i, j]));
        return (x, IsDiscrete
            ? Inverse(r + b.Adjoint * x * b) * (b.Adjoint * x * a + s.Adjoint)
            : weight * (b.Adjoint * x * e + s.Adjoint));

        Plain<T> Cut(QtMatrix<T> m) => Plain<T>.Of(m.Section(blocks * m.BlockShape.Rows, blocks * m.BlockShape.Columns));
    }

    private static Plain<T> Inverse(Plain<T> a) => new DenseOracle<T>(a).Solve(Plain<T>.Identity(a.Rows));

    private static Plain<T> Join(params Plain<T>[] quarters)
    {
        int n = quarters[0].Rows;
        return Plain<T>.Of(2 * n, 2 * n, (i, j) => quarters[i / n * 2 + j / n][i % n, j % n]);
    }
}
