using QTFast.Kernels.Sketching;
using QTFast.Kernels.Toeplitz;

namespace QTFast.Factors;

/// <summary>
/// Low-rank factors of a Hankel matrix H(f)[i, j] = f[i + j], or of a product of two. Short ones are written out. Long ones are
/// never formed: their range is sampled by FFT products, from a fixed seed, until further samples add nothing.
/// </summary>
internal static class HankelFactors<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The longest inner dimension that is written out. From the hankel-product benchmark in perf.</summary>
    private const int Explicit = 64;

    /// <summary>The samples of the first round, and the fewest of any later one.</summary>
    private const int FirstSamples = 16, FewestSamples = 8;

    /// <summary>The samples that must lie in the span of the others: the check on the error.</summary>
    private const int Spare = 4;

    /// <summary>H(f), within about <paramref name="budget"/>.</summary>
    public static LowRank<T> Of(Engine engine, Mat<T> f, double budget, Workspace into)
    {
        // A cut leaves a step along an antidiagonal, which has full rank: it must be too small for compression to keep.
        f = f.Top(new TailBound(2 * ErrorBudget.Hankel.EachTail * budget / Math.Max(f.Rows, 1)).Keep<T>(f.Vector));
        int n = f.Rows;
        if (n > Explicit)
        {
            using var scratch = Workspace.Open();
            var h = new Hankel(engine, f, scratch);
            double noise = 2 * Scalar.Epsilon * h.EuclideanNorm * Math.Sqrt(n);
            if (Sample(engine, [h], n, budget, noise, into) is { } sampled)
                return sampled;
        }
        return new(Columns(engine, f, n, into), MatOps.Identity<T>(n, into));
    }

    /// <summary>H(f) H(g), within about <paramref name="budget"/>.</summary>
    public static LowRank<T> Product(
        Engine engine, Mat<T> f, Mat<T> g, double budget, Workspace into, int longestExplicit = Explicit)
    {
        if (f.IsEmpty || g.IsEmpty)
            return default;
        double sizeOfF = f.Measure(0).Sum, sizeOfG = g.Measure(0).Sum, tail = ErrorBudget.Hankel.EachTail * budget;
        if (sizeOfF * sizeOfG <= tail)
            return default;
        f = f.Top(new TailBound(tail / sizeOfG).Keep<T>(f.Vector));
        g = g.Top(new TailBound(tail / sizeOfF).Keep<T>(g.Vector));
        int inner = InnerDimension(f.Vector, g.Vector, tail);
        if (inner > longestExplicit)
        {
            using var scratch = Workspace.Open();
            Hankel left = new(engine, f, scratch), right = new(engine, g, scratch);
            double size = left.EuclideanNorm * right.FrobeniusNorm + right.EuclideanNorm * left.FrobeniusNorm;
            if (Sample(engine, [left, right], inner, budget, 2 * Scalar.Epsilon * size, into) is { } sampled)
                return sampled;
        }
        return new(Columns(engine, f, inner, into), Columns(engine, g, inner, into));
    }

    /// <summary>The terms of Σₖ f[i + k] g[k + j] from k on have an ∞-norm under the product of the two tails' sums.</summary>
    private static int InnerDimension(ReadOnlySpan<T> f, ReadOnlySpan<T> g, double budget)
    {
        int inner = Math.Min(f.Length, g.Length), step = 1 + inner / 32;
        double tailOfF = Vectors<T>.Measure(f[inner..]).Sum, tailOfG = Vectors<T>.Measure(g[inner..]).Sum;
        for (; inner >= step; inner -= step)
        {
            tailOfF += Vectors<T>.Measure(f.Slice(inner - step, step)).Sum;
            tailOfG += Vectors<T>.Measure(g.Slice(inner - step, step)).Sum;
            if (tailOfF * tailOfG > budget)
                break;
        }
        return inner;
    }

    private static Mat<T> Columns(Engine engine, Mat<T> f, int count, Workspace into)
    {
        engine.Limits.RequireFactor<T>(f.Rows, count);
        Mat<T> columns = into.Matrix<T>(f.Rows, count);
        for (int j = 0; j < count; j++)
        {
            f.Vector[j..].CopyTo(columns.Column(j));
            columns.Column(j)[(f.Rows - j)..].Clear();
        }
        return columns;
    }

    /// <summary>
    /// Q and Xᵀ conj(Q), for an orthonormal Q that spans the product X; null if its rank is too near full to gain by that.
    /// </summary>
    private static LowRank<T>? Sample(Engine engine, Hankel[] factors, int inner, double budget, double noise, Workspace into)
    {
        using var scratch = Workspace.Open();
        int rows = factors[0].Size, columns = factors[^1].Size;
        double cut = Math.Max(Truncation.FrobeniusCut(ErrorBudget.Hankel.Sampling * budget, Math.Max(rows, columns)), noise);
        var samples = new Panels<T>();
        for (int count = FirstSamples; 2 * (samples.Columns + count) <= inner;)
        {
            engine.ThrowIfCancelled();
            engine.Limits.RequireFactor<T>(Math.Max(rows, columns), samples.Columns + count);
            using var round = Workspace.Open();
            Mat<T> probes = round.Matrix<T>(columns, count);
            Weights<T>.Fill(probes, seed: (ulong)samples.Columns);
            samples.Add(Apply(engine, factors[^1], factors.Length > 1 ? factors[0] : null, inner, probes, scratch));

            Mat<T> q = Orthogonal<T>.Range(engine, samples.Joined(round), cut * Math.Sqrt(Spare), round);
            engine.Limits.RequireRank(q.Columns);
            Hankel? second = factors.Length > 1 ? factors[^1] : null;
            if (q.Columns + Spare <= samples.Columns)
                return new(into.Copy<T>(q), Apply(engine, factors[0], second, inner, q.Conjugated(round), into));
            count = Math.Max(FewestSamples, samples.Columns / 2);
        }
        return null;
    }

    /// <summary>second · first · X. A Hankel matrix is symmetric, so the transposed product only swaps the two.</summary>
    private static Mat<T> Apply(Engine engine, Hankel first, Hankel? second, int inner, Mat<T> x, Workspace into)
    {
        Mat<T> y = into.Matrix<T>((second ?? first).Size, x.Columns);
        engine.Split(2 * Work.Convolution * x.Rows * x.Columns, 0, x.Columns, (_, start, count) =>
        {
            using var scratch = Workspace.Open();
            Mat<T> between = second is null ? y.SliceColumns(start, count) : scratch.Matrix<T>(inner, count);
            first.Plan.ApplyHankel(T.One, x.SliceColumns(start, count), between);
            second?.Plan.ApplyHankel(T.One, between, y.SliceColumns(start, count));
        });
        return y;
    }

    private sealed class Hankel(Engine engine, Mat<T> f, Workspace owner)
    {
        public Convolution<T> Plan { get; } = new Symbol<T>(f, 0).Plan(engine, owner);

        public int Size => f.Rows;

        /// <summary>The 2-norm of f, to which the error of an FFT product is proportional.</summary>
        public double EuclideanNorm => f.Measure(0).Euclidean;

        /// <summary>Within a factor √2: f[k] stands k + 1 times in the matrix.</summary>
        public double FrobeniusNorm
        {
            get
            {
                double squares = 0;
                for (int k = 0; k < Size; k = 2 * k + 1)
                    squares += (k + 1) * Vectors<T>.Measure(f.Vector[k..Math.Min(2 * k + 1, Size)]).Squares;
                return Math.Sqrt(squares);
            }
        }
    }
}
