namespace QTFast.Spectra;

/// <summary>Counts the eigenvalues along a contour as near the curve as rounding allows, finds them, and checks each.</summary>
internal sealed class Eigensolver(Engine engine, StandardForm a, Workspace owner)
{
    /// <summary>The half sides, relative to the matrix, of the squares that serve as contours round a tiny curve.</summary>
    private static readonly double[] s_squares = [0.7e-12, 0.7e-10, 0.7e-8, 0.7e-6, 0.7e-4, 0.7e-2];

    private readonly Lazy<PlannedQt<Complex>> _planned = new(() => new(engine, a.Unit, owner));
    private readonly Lazy<double> _norm = new(() => a.Unit.Norm(engine));

    private bool HasConstantSymbol => a.Symbol.Length == 1;

    /// <summary>The eigenvalues of winding number 0, or also below. None is missing beyond the margin from the curve.</summary>
    public Result<Findings> FindAll(bool embedded)
    {
        engine.ThrowIfCancelled();
        if (a.Correction.Rank == 0)
            return new Findings([], 0, 0);
        double[] insets = HasConstantSymbol ? [] : Continuation.Insets;
        IEnumerable<double> sides = s_squares.Select(side => side * a.Radius).Where(side => side > 2 * a.Symbol.Norm);
        return Continuation.FirstCertain(insets.Select(inset => AlongCurve(inset, embedded)).Concat(sides.Select(OutsideSquare)));
    }

    /// <summary>The eigenvalue that Newton's method reaches from a guess without leaving its region, if it does.</summary>
    public Result<Eigenvalue?> FindFrom(Complex guess)
    {
        double diameter = 2 * a.Radius;
        if (a.Correction.Rank == 0 || !(Scalar.Abs(guess) <= diameter))
            return new(null);
        var equation = new CharacteristicEquation(engine, a.Symbol, Continuation.Insets[0]);
        if (equation.CheckLimits(points: 0) is { } failure)
            return failure;
        Roots roots = equation.At(new(guess), null);
        if (roots.Inside > a.Symbol.Lower)
            return new(null);
        var f = new Determinant(equation, a.Correction, roots.Inside);
        var newton = new DeflatedNewton(f, a.IsReal);
        if (!newton.TryAdd(f.At(roots), 2 * diameter, []))
            return new(null);
        // For a constant symbol the curve is the point 0, and there is no root to test, so compare the zero with 0 directly.
        Zero zero = newton.Found[0];
        bool onCurve = HasConstantSymbol && Scalar.Abs(zero.Lambda.High) <= zero.Radius + s_squares[0] * a.Radius;
        return onCurve ? new(null) : Verify(f, zero);
    }

    private Result<Findings> AlongCurve(double inset, bool embedded)
    {
        const int MinSteps = 8; // A start only: each step is subdivided as f requires.
        var equation = new CharacteristicEquation(engine, a.Symbol, inset);
        int period = equation.Period;
        int fewest = embedded ? 0 : a.Symbol.Lower;
        // f oscillates once for each row of the correction, so the number of points is known to be about this at least.
        if (equation.CheckLimits(points: Math.PI * a.Correction.Support / period) is { } tooLong)
            return tooLong;
        double end = (a.IsReal ? Math.PI : Math.Tau) / period;
        var arcs = Continuation.Arcs(equation, end, MinSteps, fewest - period, a.Symbol.Lower);
        Failure? failure = arcs.Failure;
        List<Eigenvalue> eigenvalues = [];
        for (int inside = a.Symbol.Lower; inside >= fewest && failure is null; inside -= period)
        {
            var f = new Determinant(equation, a.Correction, inside);
            var boundary = new Boundary(f);
            foreach (List<Roots> arc in arcs.Value.Where(arc => arc[0].Inside == inside || arc[0].Inside == inside - period))
                boundary.AddArc(arc, mirrored: a.IsReal);
            failure = Collect(f, boundary, eigenvalues);
        }
        return new(Found(eigenvalues, equation.Margin), failure);
    }

    private Result<Findings> OutsideSquare(double halfSide)
    {
        var f = new Determinant(new(engine, a.Symbol, Continuation.Insets[0]), a.Correction, a.Symbol.Lower);
        var boundary = new Boundary(f);
        boundary.AddSquare(new(halfSide, halfSide), within: false);
        List<Eigenvalue> eigenvalues = [];
        Failure? failure = Collect(f, boundary, eigenvalues);
        return new(Found(eigenvalues, Math.Sqrt(2) * halfSide + a.Symbol.Norm), failure);
    }

    private Findings Found(List<Eigenvalue> eigenvalues, double margin)
    {
        double promised = Findings.ShortBandMargin * Math.Max(a.Symbol.DerivativeBound(1), a.Radius);
        return new(eigenvalues, Math.ScaleB(margin, a.Exponent), Math.ScaleB(promised, a.Exponent));
    }

    /// <summary>Adds the eigenvalues inside a boundary to a list.</summary>
    private Failure? Collect(Determinant f, Boundary boundary, List<Eigenvalue> eigenvalues)
    {
        const double Slack = 1.1; // An eigenvalue may lie on the radius itself.
        var zeros = new Subdivision(f, a.IsReal).FindAll(boundary, Slack * a.Radius, f.WindingNumber == 0 ? Guesses() : []);
        if (zeros.Failure is not null)
            return zeros.Failure;
        foreach (Result<Eigenvalue?> result in zeros.Value.Select(zero => Verify(f, zero)))
        {
            if (result.Failure is not null)
                return result.Failure;
            if (result.Value is not null)
                eigenvalues.Add(result.Value);
        }
        return null;
    }

    /// <summary>The eigenvalues of a finite section, the outermost first; for a constant symbol, those of Vᵀ U.</summary>
    private IEnumerable<Complex> Guesses()
    {
        // A section costs less than the Newton steps that it saves only if the rank is high, and not far below the order.
        const int MinRank = 8, MaxOrderPerRank = 8;
        const int ExtraRows = 8; // With half the support again, room for most eigenvectors to decay.
        int rank = a.Correction.Rank, order = HasConstantSymbol ? rank : 3 * a.Correction.Support / 2 + ExtraRows;
        if (order != rank && (rank < MinRank || order > MaxOrderPerRank * rank))
            yield break;
        var values = new Complex[order];
        using (var scratch = Workspace.Open())
        {
            Mat<Complex> section = HasConstantSymbol
                ? engine.Inner(a.Correction.V, a.Correction.U, scratch)
                : scratch.Matrix<Complex>(order, order);
            if (!HasConstantSymbol)
                new Qt<Complex>(a.Symbol, a.Correction).CopySection(engine, 0, 0, section);
            engine.Dense<Complex>().Schur(section, default, values);
        }
        foreach (Complex value in values.Where(z => Scalar.Abs(z) > s_squares[0] * a.Radius).OrderByDescending(Scalar.Abs))
            yield return value;
    }

    /// <summary>The eigenvalue at a zero, with the vectors that meet the tolerance; null if spurious or on the curve.</summary>
    private Result<Eigenvalue?> Verify(Determinant f, Zero zero)
    {
        const int MeasuredRows = 64; // Past the corner, as a check on the bound that covers all later rows.
        if (zero.Roots.LogRadii.Any(logRadius => logRadius >= 0 && logRadius < f.Equation.Inset + Continuation.Insets[0]))
            return new(null);
        using var scratch = Workspace.Open();
        (Mat<Complex> l, Mat<Complex> y, double factorError) = f.NullVectors(zero.Roots, zero.Multiplicity, scratch);
        int rows = Math.Max(a.Unit.RowReach, a.Unit.ColumnReach) + MeasuredRows;
        Complex lambda = zero.Lambda.High + a.Centre;
        Complex value = a.ToOriginal(zero.Lambda.High);
        List<Eigenvector> vectors = [];
        double worst = 0;
        double least = double.MaxValue;
        for (int j = 0; j < y.Columns; j++)
        {
            var vector = new RecurrentVector([.. y.Column(j)], [.. l.Vector], a.Unit.HasLimit ? 1 : 0);
            Mat<Complex> x = scratch.Matrix<Complex>(Math.Max(rows, _planned.Value.RowsOfTransposedProduct(rows)), 1);
            vector.Normalise(x.Vector, real: a.IsReal && lambda.Imaginary == 0 && y.Columns == 1);
            Mat<Complex> defect = _planned.Value.Times(engine, x, rows, transpose: false, scratch);
            defect.AddScaled(-lambda, x.Top(rows));
            double residual = Math.Max(defect.Measure(0).Largest, factorError) / _norm.Value;
            least = double.MinNumber(least, residual);
            if (residual <= a.Tolerance)
            {
                vectors.Add(vector);
                worst = Math.Max(worst, residual);
            }
        }
        if (vectors.Count > 0)
            return new Eigenvalue(value, zero.Multiplicity, f.WindingNumber, worst, vectors, engine.Limits);
        // Where the winding number is negative, the random rows of f give it zeros that are no eigenvalues.
        if (f.WindingNumber < 0)
            return new(null);
        return Eigenvalue.Missed(value, least, a.Tolerance);
    }
}
