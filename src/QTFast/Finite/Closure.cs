using QTFast.Kernels.Toeplitz;

namespace QTFast.Finite;

/// <summary>
/// The finite system that the first rows of X = A⁻¹ B solve exactly, for infinite A and B: the Schur complement of all later
/// rows, which physicists know as the self-energy of a lead.
/// </summary>
/// <remarks>
/// With T(a) = T(u) T(l), multiply A X = B by T(1/u). That leaves the lower triangular T(l), so the first m equations hold only
/// the first m rows of X, once m is past the corrections. Multiply these by the section Tₘ(u) to bring the band back. Each T(c)
/// has then become Tₘ(u) Tₘ(c/u), which differs from its own section only in the bottom right corner, and only by the first few
/// terms of c/u. So it does not matter how slowly 1/u and 1/l decay.
/// </remarks>
/// <param name="A">The matrix.</param>
/// <param name="B">The right-hand side.</param>
/// <param name="U">The factor of A's symbol that has no negative powers.</param>
/// <param name="L">The factor that has no positive powers.</param>
/// <param name="Order">The number of rows and columns of X that are wanted.</param>
internal sealed record Closure<T>(Qt<T> A, Qt<T> B, Symbol<T> U, Symbol<T> L, long Order) where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// The plain rows that follow A's correction. They keep the norm of A in the system even if the corners cancel the band, so
    /// that a singular one is seen to be.
    /// </summary>
    private const int PlainRows = 8;

    /// <summary>m, the order of the system.</summary>
    private long Rows
    {
        get
        {
            int ofA = Math.Max(A.Correction.Support, A.Limit.Rows);
            return Math.Max(Order, Math.Max(ofA == 0 ? 0 : ofA + PlainRows, B.Correction.U.Rows));
        }
    }

    /// <summary>What A becomes, with m rows and columns. It shares memory with A.</summary>
    public FiniteQt<T> Matrix(Engine engine, Workspace into) => Close(engine, A, L, Rows, into);

    /// <summary>What the first columns of B become. It shares memory with B.</summary>
    public FiniteQt<T> RightHandSide(Engine engine, Workspace into) =>
        Close(engine, B, Quotient(B.Symbol, IsClipped(B.Symbol) ? (int)Order - 1 : 0, into), Order, into);

    /// <summary>Whether the band is wider than the system, so that a product of sections costs less than its corner.</summary>
    private bool IsClipped(in Symbol<T> c) => Rows <= Math.Min(U.Upper, c.Lower);

    private FiniteQt<T> Close(Engine engine, in Qt<T> c, Symbol<T> quotient, long columns, Workspace into)
    {
        long rows = Rows;
        Symbol<T> symbol = c.Symbol, u = U;
        if (IsClipped(symbol))
        {
            u = u.Band(0, (int)rows - 1);
            quotient = quotient.Band((int)rows - 1, quotient.Upper);
            symbol = u.Times(engine, quotient, into);
        }

        // The sums of T(u) T(c/u) run on past row m, and what they gather there is a product of two Hankel matrices.
        Mat<T> above = u.Row.SliceRows(1, u.Upper);
        Mat<T> below = quotient.Lower == 0 ? default : quotient.Column(into).SliceRows(1, quotient.Lower);
        LowRank<T> beyond = HankelFactors<T>.Product(engine, above.Scaled(-T.One, into), below, 0, into);
        Patch<T> corner = Patch<T>.TopLeft(beyond).Within(rows, rows).Flipped(rows, rows, into).Within(rows, columns);

        FiniteQt<T> closed = FiniteQt<T>.Leading(new(symbol, c.Correction), rows, columns).Clipped;
        if (c.HasLimit)
        {
            LowRank<T> limit = new(Ones(engine, into), c.Limit.Top((int)Math.Min(columns, c.Limit.Rows)));
            closed = closed with { Top = new Terms<T>(closed.Top).Add(T.One, limit).Joined(into) };
        }
        return closed with { Bottom = corner.Factors };
    }

    /// <summary>The coefficients of c/u up to the power <paramref name="upper"/>. Each needs only those before it.</summary>
    private Symbol<T> Quotient(in Symbol<T> c, int upper, Workspace into)
    {
        using var scratch = Workspace.Open();
        if (c.IsEmpty)
            return default;
        Mat<T> quotient = into.Copy<T>(c.Entries, c.Lower + 1 + upper);
        Recurrence<T>.Plan(U.Entries.Top(quotient.Rows).Vector, upper: false, scratch).Solve(quotient);
        return new(quotient, c.Lower);
    }

    /// <summary>What the column of ones beside a limit row becomes: Tₘ(u) 1 / u(1), which differs in its last rows.</summary>
    private Mat<T> Ones(Engine engine, Workspace into)
    {
        engine.Limits.RequireFactor<T>(Rows, 1);
        Mat<T> ones = into.Matrix<T>((int)Rows, 1);
        ones.Vector.Fill(T.One);
        T total = U.AtOne, partial = T.Zero;
        for (int k = 0; k < Math.Min(U.Upper, ones.Rows); k++)
        {
            partial += U[k];
            ones[ones.Rows - 1 - k, 0] = partial / total;
        }
        return ones;
    }
}
