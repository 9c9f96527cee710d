namespace QTFast.Finite.Functions;

/// <summary>
/// The principal square root of a Schur form, in place. It is halved recursively, and the block between the roots of the halves
/// solves a Sylvester equation, so nearly all the work is in matrix products (Deadman, Higham and Ralha).
/// </summary>
internal static class TriangularRoot<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The root of a form whose first so many rows and columns are zero, and whose other eigenvalues are not.</summary>
    public static Failure? Take(Engine engine, Mat<T> s, int zeros = 0)
    {
        int rest = s.Rows - zeros;
        if (rest == 0)
            return null;
        Mat<T> regular = s.Slice(zeros, zeros, rest, rest);
        if (Root(engine, regular) && Sylvester(engine, s.Slice(0, 0, zeros, zeros), regular, s.Slice(0, zeros, zeros, rest)))
            return null;
        return new(Cause.Breakdown, "The square root of the Schur form is too large, or too sensitive, for double precision.");
    }

    /// <summary>Writes f of a diagonal block of order 1 or 2 to <paramref name="result"/>, which may be the block.</summary>
    public static void OfBlock(Mat<T> block, Func<Complex, Complex> f, Mat<T> result)
    {
        if (block.Rows == 1)
        {
            result[0, 0] = Scalar.From<T>(f(Scalar.ToComplex(block[0, 0])));
            return;
        }

        // With the eigenvalues θ ± iμ, f(B) = Re f(λ) I + Im f(λ) (B − θ I) / μ.
        double theta = Scalar.Real(block[0, 0] + block[1, 1]) / 2, half = Scalar.Real(block[0, 0] - block[1, 1]) / 2;
        double above = Scalar.Real(block[0, 1]), below = Scalar.Real(block[1, 0]);
        double mean = Math.Sqrt(Math.Abs(above)) * Math.Sqrt(Math.Abs(below));
        double mu = Math.Sqrt(Math.Max(mean - Math.Abs(half), 0)) * Math.Sqrt(mean + Math.Abs(half));
        mu = Math.Max(mu, Scalar.Epsilon * Math.Abs(theta));
        Complex value = f(new(theta, mu));
        double slope = value.Imaginary / mu;
        result[0, 0] = Scalar.From<T>(value.Real + slope * half);
        result[1, 1] = Scalar.From<T>(value.Real - slope * half);
        result[0, 1] = Scalar.From<T>(slope * above);
        result[1, 0] = Scalar.From<T>(slope * below);
    }

    private static bool Root(Engine engine, Mat<T> s)
    {
        if (IsOneBlock(s))
        {
            OfBlock(s, Complex.Sqrt, s);
            return true;
        }
        (Mat<T> first, Mat<T> between, Mat<T> second) = Halves(s);
        return Root(engine, first) && Root(engine, second) && Sylvester(engine, first, second, between);
    }

    /// <summary>
    /// Solves S X + X R = C. The back end refuses a pivot that is small beside the largest entry. Far from normal that says
    /// nothing, so the equation is then halved until the pivots are judged by their own blocks.
    /// </summary>
    private static bool Sylvester(Engine engine, Mat<T> s, Mat<T> r, Mat<T> c)
    {
        if (c.IsEmpty || TrySylvester(engine, s, r, c))
            return true;
        if (!IsOneBlock(s) && (c.Rows >= c.Columns || IsOneBlock(r)))
        {
            (Mat<T> first, Mat<T> between, Mat<T> second) = Halves(s);
            Mat<T> top = c.Top(first.Rows), bottom = c.SliceRows(first.Rows, second.Rows);
            if (!Sylvester(engine, second, r, bottom))
                return false;
            engine.AddProduct(-T.One, between, bottom, top);
            return Sylvester(engine, first, r, top);
        }
        if (!IsOneBlock(r))
        {
            (Mat<T> first, Mat<T> between, Mat<T> second) = Halves(r);
            Mat<T> left = c.SliceColumns(0, first.Rows), right = c.SliceColumns(first.Rows, second.Rows);
            if (!Sylvester(engine, s, first, left))
                return false;
            engine.AddProduct(-T.One, left, between, right);
            return Sylvester(engine, s, second, right);
        }
        return false;
    }

    /// <summary>Leaves C as it was if it fails.</summary>
    private static bool TrySylvester(Engine engine, Mat<T> s, Mat<T> r, Mat<T> c)
    {
        using var scratch = Workspace.Open();
        engine.ThrowIfCancelled();
        Mat<T> x = scratch.Copy<T>(c);
        if (!engine.Dense<T>().TriangularSylvester(s, r, x))
            return false;
        DynamicRange.DropTiny(x);
        x.Span.CopyTo(c);
        return true;
    }

    private static bool IsOneBlock(Mat<T> s) => SchurBasis<T>.BlockAt(s, 0) == s.Rows;

    private static (Mat<T> First, Mat<T> Between, Mat<T> Second) Halves(Mat<T> s)
    {
        int k = s.Rows / 2 - 1;
        k += SchurBasis<T>.BlockAt(s, k);
        int rest = s.Rows - k;
        return (s.Slice(0, 0, k, k), s.Slice(0, k, k, rest), s.Slice(k, k, rest, rest));
    }
}
