using QTFast.Functions;

namespace QTFast.Finite.Functions;

/// <summary>Tells which computed eigenvalues lie on the negative real axis, and which are zero.</summary>
/// <param name="Rounding">The error of an eigenvalue. One that is no larger counts as zero.</param>
/// <param name="Negative">How far below zero an eigenvalue may lie and still count as zero.</param>
internal readonly record struct BranchCut(double Rounding, double Negative)
{
    /// <summary>
    /// The share of its norm by which a semidefinite matrix may have been made indefinite: by its own rounding errors, or by
    /// being split into its parts at the default tolerance.
    /// </summary>
    public const double Slack = 2.5e-13;

    /// <summary>For eigenvalues that were read off a triangular matrix.</summary>
    public static BranchCut Exact => default;

    /// <summary>For computed eigenvalues of A, whose errors are so many units of rounding of the largest.</summary>
    public static BranchCut Of<T>(FunctionProblem<T> problem, ReadOnlySpan<Complex> eigenvalues, double units)
        where T : unmanaged, INumberBase<T> =>
        Of(problem, units * Scalar.Epsilon * Vectors<Complex>.LargestPart(eigenvalues));

    public static BranchCut Of<T>(FunctionProblem<T> problem, double rounding) where T : unmanaged, INumberBase<T> =>
        new(rounding, Math.Max(rounding, Math.Min(Slack, problem.Call.Tolerance / 4) * problem.Norm));

    public bool IsZero(Complex z) => Scalar.Abs(z) <= (z.Real < 0 ? Negative : Rounding);

    /// <summary>Why the function has no principal value on these eigenvalues; null if it has one.</summary>
    public Failure? Check<T>(FunctionProblem<T> problem, ReadOnlySpan<Complex> eigenvalues) where T : unmanaged, INumberBase<T>
    {
        var f = (CutFunction<T>)problem.Function;
        string within = Rounding > 0 ? ", to within rounding" : "";
        foreach (Complex z in eigenvalues)
        {
            if (IsZero(z) && f is Logarithm<T>)
                return f.Refusal($"it has an eigenvalue at 0, the end of the branch cut{within}");
            if (!IsZero(z) && z.Real < 0 && Math.Abs(z.Imaginary) <= Rounding)
            {
                Complex at = Math.ScaleB(z.Real, problem.Exponent);
                return f.Refusal($"it has an eigenvalue on the branch cut, at {Text.Of(at)}{within}");
            }
        }
        return null;
    }

    public static Failure Defective<T>(CutFunction<T> f) where T : unmanaged, INumberBase<T> =>
        f.Refusal("it has a defective eigenvalue at 0, the end of the branch cut");
}
