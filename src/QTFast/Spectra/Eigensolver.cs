using QTFast.Algebra;

namespace QTFast.Spectra;

/// <summary>
/// Counts the eigenvalues along a contour as near to the curve as rounding allows, finds them, and checks each.
/// </summary>
internal sealed class Eigensolver(Engine engine, Problem problem, Workspace owner)
{
    /// <summary>
    /// How far inside the unit circle the contour's circle is: the first of these at which the count is certain.
    /// </summary>
    public static readonly double[] Depths = [0.93e-8, 0.93e-7, 0.93e-6, 0.93e-5, 0.93e-4, 0.93e-3];

    /// <summary>The half sides, relative to the matrix, of squares that stand in for a curve that is a point beside it.</summary>
    private static readonly double[] s_squares = [0.7e-12, 0.7e-10, 0.7e-8, 0.7e-6, 0.7e-4, 0.7e-2];

    /// <summary>The rank from which the eigenvalues of a section are cheaper than the steps that they save.</summary>
    private const int SectionRank = 8;

    /// <summary>The rows past the corner over which a residual is summed; beyond them it is bounded.</summary>
    private const int MeasuredRows = 64;

    private readonly Lazy<(PlannedQt<Complex> Matrix, double Norm)> _check =
        new(() => (new(engine, problem.Unit, owner), problem.Unit.Norm(engine)), LazyThreadSafetyMode.None);

    private int Lower => problem.Symbol.Lower;

    /// <summary>
    /// The eigenvalues of winding number 0, or of 0 and below, and the distance from the curve beyond which they are all.
    /// </summary>
    public (List<Eigenvalue> Eigenvalues, double Margin) All(bool embedded)
    {
        engine.ThrowIfCancelled();
        if (problem.Correction.Rank == 0)
            return ([], 0);
        double[] depths = problem.Symbol.Length > 1 ? Depths : [];
        double[] sides = [.. s_squares.Select(side => side * problem.Bound).Where(side => side > 2 * problem.Symbol.Norm)];
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                return attempt < depths.Length
                    ? AlongCurve(depths[attempt], embedded)
                    : OutsideSquare(sides[attempt - depths.Length]);
            }
            catch (NotConvergedException failure)
                when (double.IsInfinity(failure.Residual) && attempt + 1 < depths.Length + sides.Length)
            {
                // The count is uncertain this near the curve: stand further off.
            }
        }
    }

    /// <summary>The eigenvalue that Newton's method reaches from a guess without leaving its region, if it does.</summary>
    public Eigenvalue? From(Complex guess)
    {
        if (problem.Correction.Rank == 0 || !(Scalar.Abs(guess) <= 2 * problem.Bound))
            return null;
        var equation = new Characteristic(engine, problem.Symbol, Depths[0]);
        Roots roots = equation.At(new(guess), null);
        if (roots.Inside > Lower)
            return null;
        var f = new Determinant(equation, problem.Correction, roots.Inside);
        var zeros = new Zeros(f, problem.IsReal);
        if (!zeros.TryAdd(f.At(roots), 4 * problem.Bound, []))
            return null;
        // A constant symbol has no root to show that a zero is on its curve.
        Zero zero = zeros.Found[0];
        return roots.Z.Length == 0 && Scalar.Abs(zero.Value.High) <= zero.Radius + s_squares[0] * problem.Bound
            ? null
            : Checked(f, zero);
    }

    private (List<Eigenvalue>, double) AlongCurve(double depth, bool embedded)
    {
        var equation = new Characteristic(engine, problem.Symbol, depth);
        int period = equation.Period, fewest = embedded ? 0 : Lower;
        equation.RequireRoom(Math.PI * problem.Correction.Support / period);
        double end = (problem.IsReal ? Math.PI : Math.Tau) / period;
        List<List<Roots>> arcs = Outline.Arcs(equation, end, leastSteps: 8, fewest - period, Lower);
        List<Eigenvalue> eigenvalues = [];
        for (int inside = Lower; inside >= fewest; inside -= period)
        {
            var f = new Determinant(equation, problem.Correction, inside);
            var border = new Border(f);
            foreach (List<Roots> arc in arcs.Where(arc => arc[0].Inside == inside || arc[0].Inside == inside - period))
                border.AddArc(arc, mirrored: problem.IsReal);
            eigenvalues.AddRange(Within(f, border));
        }
        return (eigenvalues, equation.Margin);
    }

    private (List<Eigenvalue>, double) OutsideSquare(double side)
    {
        var f = new Determinant(new(engine, problem.Symbol, Depths[0]), problem.Correction, Lower);
        var border = new Border(f);
        border.AddSquare(new(side, side), within: false);
        return (Within(f, border), Math.Sqrt(2) * side + problem.Symbol.Norm);
    }

    private List<Eigenvalue> Within(Determinant f, Border border) =>
        [.. new Hunt(f, problem.IsReal).All(border, 1.1 * problem.Bound, f.Inside == Lower ? Guesses() : [])
            .Select(zero => Checked(f, zero)).OfType<Eigenvalue>()];

    /// <summary>The eigenvalues of a finite section, the outermost first; for a constant symbol, those of Vᵀ U.</summary>
    private IEnumerable<Complex> Guesses()
    {
        int rank = problem.Correction.Rank, order = problem.Symbol.Length == 1 ? rank : 3 * problem.Correction.Support / 2 + 8;
        if (order != rank && (rank < SectionRank || order > 8 * rank))
            yield break;
        var values = new Complex[order];
        using (var scratch = Workspace.Open())
        {
            Mat<Complex> section = problem.Symbol.Length == 1
                ? engine.Inner(problem.Correction.V, problem.Correction.U, scratch)
                : scratch.Matrix<Complex>(order, order);
            if (problem.Symbol.Length > 1)
                new Qt<Complex>(problem.Symbol, problem.Correction).CopySection(engine, 0, 0, section);
            engine.Dense<Complex>().Schur(section, default, values);
        }
        foreach (Complex value in values.Where(value => Scalar.Abs(value) > s_squares[0] * problem.Bound)
            .OrderByDescending(Scalar.Abs))
            yield return value;
    }

    /// <summary>
    /// The eigenvalue at a zero, with the vectors that meet the tolerance. Null if the zero is none, or is on the curve.
    /// </summary>
    private Eigenvalue? Checked(Determinant f, Zero zero)
    {
        if (zero.Roots.Heights.Any(height => height >= 0 && height < f.Equation.Depth + Depths[0]))
            return null;
        using var scratch = Workspace.Open();
        (Mat<Complex> l, Mat<Complex> y, double misfit) = f.Kernel(zero.Roots, zero.Multiplicity, scratch);
        (PlannedQt<Complex> a, double norm) = _check.Value;
        int rows = Math.Max(problem.Unit.RowReach, problem.Unit.ColumnReach) + MeasuredRows;
        Complex value = zero.Value.High + problem.Centre;
        List<Eigenvector> vectors = [];
        (double worst, double least) = (0, double.MaxValue);
        for (int j = 0; j < y.Columns; j++)
        {
            var vector = new Eigenvector([.. y.Column(j)], [.. l.Vector], problem.Unit.HasLimit);
            Mat<Complex> x = scratch.Matrix<Complex>(Math.Max(rows, a.RowsOfTransposedProduct(rows)), 1);
            vector.Normalise(x.Vector, problem.IsReal && value.Imaginary == 0 && y.Columns == 1);
            Mat<Complex> image = a.Times(engine, x, rows, transpose: false, scratch);
            image.AddScaled(-value, x.Top(rows));
            double residual = Math.Max(image.Measure(0).Largest, misfit) / norm;
            least = residual < least ? residual : least;
            if (residual <= problem.Context.Tolerance)
            {
                vectors.Add(vector);
                worst = Math.Max(worst, residual);
            }
        }
        (Complex lambda, double tolerance) = (problem.Outward(zero.Value.High), problem.Context.Tolerance);
        if (vectors.Count > 0)
            return new(lambda, zero.Multiplicity, f.Inside - Lower, worst, vectors, problem.Context.Limits);
        return f.Inside < Lower ? null : throw new NotConvergedException(
            Text.Of($"The eigenvalue {Text.Of(lambda)} has the residual {least:G3}, above the tolerance {tolerance:G3}."), least);
    }
}
