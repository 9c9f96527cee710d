namespace QTFast.Spectra;

/// <summary>
/// Finds as many zeros of a determinant as its contour counts: from guesses, and then by halving what still lacks one.
/// </summary>
internal sealed class Hunt(Determinant f, bool real)
{
    /// <summary>
    /// Where a box is cut: off its middle, so that no line of symmetry is met, and elsewhere if a zero is in the way.
    /// </summary>
    private static readonly double[] s_shares = [0.4721, 0.5573, 0.3819, 0.6459, 0.2917, 0.7213];

    /// <summary>Boxes are halved at most this often, by when they are smaller than the error of any zero.</summary>
    private const int Deepest = 200;

    private readonly Zeros _zeros = new(f, real);

    /// <summary>All zeros in the region that <paramref name="border"/> bounds.</summary>
    /// <param name="border">The boundary, to which this may add.</param>
    /// <param name="bound">A radius that holds the curve and every zero.</param>
    /// <param name="guesses">Points to try first. They are not asked for if there is no zero.</param>
    /// <exception cref="NotConvergedException">The zeros that were found are not as many as were counted.</exception>
    public List<Zero> All(Border border, double bound, IEnumerable<Complex> guesses)
    {
        int count = border.Count();
        using (IEnumerator<Sample> starts = Starts(border, guesses).GetEnumerator())
        {
            while (_zeros.Count < count && starts.MoveNext())
                _zeros.TryAdd(starts.Current, 2 * bound, []);
        }
        if (_zeros.Count < count)
        {
            // Far away f tends to 1, so closing the unbounded region does not change the count.
            Complex corner = 1.5 * bound * new Complex(1, 1);
            if (f.Inside == f.Equation.Symbol.Lower)
                border.AddSquare(corner, within: true);
            Search(border, new(-corner), 2 * corner, count, 0);
        }
        return _zeros.Count == count
            ? _zeros.Found
            : throw new NotConvergedException(Text.Of($"{count} eigenvalues were counted, but {_zeros.Count} were found."));
    }

    /// <summary>
    /// The guesses, then the points of the contour where the argument of f passes a given one. Damped Newton steps keep to a line
    /// of constant argument, and from each zero such a line runs to the contour.
    /// </summary>
    private IEnumerable<Sample> Starts(Border border, IEnumerable<Complex> guesses)
    {
        Roots? last = null;
        foreach (Complex guess in guesses.Where(guess => !real || guess.Imaginary >= -1e-8 * Scalar.Abs(guess)))
        {
            if ((last = f.Equation.At(new(guess), last)).Inside == f.Inside)
                yield return f.At(last);
        }
        foreach (double argument in (double[])[2.9, -1.7])
        {
            foreach (Edge edge in border.Edges)
            {
                double ahead = Math.IEEERemainder(argument - edge.From.Log.Imaginary, Math.Tau);
                if (ahead >= 0 && ahead < edge.Change.Imaginary)
                    yield return 2 * ahead < edge.Change.Imaginary ? edge.From : edge.To;
            }
        }
    }

    /// <summary>
    /// Finds what is missing in the box with the lower left <paramref name="corner"/>, until the total is reached.
    /// </summary>
    private void Search(Border border, Precise corner, Complex diagonal, int total, int depth)
    {
        int count = border.Count();
        Precise centre = corner + diagonal / 2;
        while (true)
        {
            List<Zero> known = _zeros.Found.FindAll(zero => zero.Value - corner is var z
                && z.Real >= 0 && z.Real < diagonal.Real && z.Imaginary >= 0 && z.Imaginary < diagonal.Imaginary);
            int missing = count - known.Sum(zero => zero.Multiplicity);
            if (missing <= 0 || _zeros.Count >= total || depth == Deepest)
                return;
            Complex mean = border.Moment(centre) / missing;
            foreach (Zero zero in known)
                mean -= zero.Multiplicity * (zero.Value - centre) / missing;
            if (!(Scalar.Abs(mean) < Scalar.Abs(diagonal)
                && _zeros.TryAdd(f.At(centre + mean, border.Edges[0].From), Scalar.Abs(diagonal), known)))
                break;
        }

        (Complex normal, double length) = diagonal.Real >= diagonal.Imaginary
            ? (1, diagonal.Real)
            : (Complex.ImaginaryOne, diagonal.Imaginary);
        foreach (double share in s_shares)
        {
            Complex offset = share * length * normal;
            if (TryCut(border, corner + offset, normal) is var (behind, ahead))
            {
                Search(behind, corner, diagonal - length * normal + offset, total, depth + 1);
                Search(ahead, corner + offset, diagonal - offset, total, depth + 1);
                return;
            }
        }
    }

    private static (Border, Border)? TryCut(Border border, Precise point, Complex normal)
    {
        try
        {
            return border.Cut(point, normal) is var (behind, ahead) && behind.Count() + ahead.Count() == border.Count()
                ? (behind, ahead)
                : null;
        }
        catch (NotConvergedException)
        {
            // The line runs through a zero.
            return null;
        }
    }
}
