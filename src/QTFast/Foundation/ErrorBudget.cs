namespace QTFast.Foundation;

/// <summary>
/// Who may spend the tolerance. Each class is one computation, and each constant the share of its allowed error that one step of
/// it may add. The shares of a class add up to at most 1, which a test holds. What is left is a margin for errors that are
/// estimated rather than bounded; results are measured all the same.
/// </summary>
internal static class ErrorBudget
{
    /// <summary>A sum, product or conversion that the user asks for. It is not measured, so it keeps the widest margin.</summary>
    public const double Arithmetic = 1.0 / 4;

    /// <summary>Each part of a step that improves a root or a logarithm whose spectrum is near the cut.</summary>
    public const double NearCut = 1.0 / 8;

    /// <summary>The error with which a finite residual is formed, as a share of the bound that it is held against.</summary>
    public const double Measurement = 1.0 / 256;

    /// <summary>Recompression of a caller's factors. It is not measured, and its norm is an estimate.</summary>
    public const double Recompression = 1.0 / 8;

    /// <summary>The tail that is cut from a solution with a block of vectors.</summary>
    public const double SolutionTail = 1.0 / 16;

    /// <summary>The coefficients that an eigenvalue search drops to make a symbol periodic.</summary>
    public const double PeriodicSymbol = 1.0 / 4;

    /// <summary>G and a stationary law. G's error is multiplied by the time that the chain takes to forget its start.</summary>
    public const double Stationary = 1.0 / 16;

    /// <summary>The residual up to which the last terms of a stationary law are dropped.</summary>
    public const double DroppedTerms = 1.0 / 4;

    /// <summary>
    /// A sum of products of infinite matrices: 1/4 + 1/4 + 1/2 = 1. A limit row takes half of the symbol's share.
    /// </summary>
    public static class Sum
    {
        public const double Symbol = 1.0 / 4;
        public const double HankelProduct = 1.0 / 4;
        public const double Compression = 1.0 / 2;
    }

    /// <summary>The factors of a Hankel matrix or of a product of two: 3 × 1/8 + 1/2 = 0.88.</summary>
    public static class Hankel
    {
        /// <summary>The tail of each of two sequences, and that of the inner dimension. A single sequence takes two.</summary>
        public const double EachTail = 1.0 / 8;

        public const double Sampling = 1.0 / 2;
    }

    /// <summary>A sum of products of finite matrices: 4 × 1/4 = 1.</summary>
    public static class FiniteSum
    {
        public const double Symbol = 1.0 / 4;
        public const double HankelProducts = 1.0 / 4;
        public const double Compression = 1.0 / 4;
        public const double MergingCorners = 1.0 / 4;
    }

    /// <summary>
    /// One solve of a linear equation: 1/12 + 1/6 + 2 × 1/4 + 1/8 + 1/16 + 1/32 + 1/64 + 1/128 = 0.99. The last three recur, as
    /// independent errors that rarely line up.
    /// </summary>
    public static class Equation
    {
        public const double Symbol = 1.0 / 12;
        public const double RightHandSide = 1.0 / 6;

        /// <summary>The residual at which an iteration stops.</summary>
        public const double Iteration = 1.0 / 4;

        public const double Compression = 1.0 / 4;

        /// <summary>A last pass over the solution: taking its real part, or trimming it.</summary>
        public const double Finishing = 1.0 / 8;
        public const double LimitRow = 1.0 / 16;

        /// <summary>Each compression on the way, of a growing solution or of Galerkin's residual.</summary>
        public const double EachCompression = 1.0 / 32;
        public const double EachShiftedSolve = 1.0 / 64;
        public const double EachResidualTruncation = 1.0 / 128;
    }

    /// <summary>The relative error of a finite linear system that is solved for whole columns: 1/16 + 1/8 + 1/2 = 0.69.</summary>
    public static class FiniteSystem
    {
        /// <summary>What a solve may leave. It is estimated from one probe, and may be too low.</summary>
        public const double Solve = 1.0 / 16;

        /// <summary>The recurrence that fills in an inverse.</summary>
        public const double Recurrence = 1.0 / 8;
        public const double Truncation = 1.0 / 2;
    }

    /// <summary>One round of iterative refinement, besides its solve: 1/8 + 1/2.</summary>
    public static class Refinement
    {
        public const double Defect = 1.0 / 8;
        public const double Update = 1.0 / 2;
    }

    /// <summary>The factorisation of a shifted matrix with a long symbol.</summary>
    public static class Factorization
    {
        public const double Symbol = 1.0 / 4;
    }

    /// <summary>The rate matrix from G, besides its solve.</summary>
    public static class RateMatrix
    {
        public const double Factor = 1.0 / 8;
    }

    /// <summary>Cyclic reduction: 1/8 + 1/16 + 1/4 = 0.44.</summary>
    public static class CyclicReduction
    {
        public const double Blocks = 1.0 / 8;

        /// <summary>The last change of the first diagonal block.</summary>
        public const double Iteration = 1.0 / 16;
        public const double Division = 1.0 / 4;
    }

    /// <summary>Cyclic reduction on a projection: 1/12 + 1/8 + 1/16 + 1/4 + 1/16 = 0.58.</summary>
    public static class Projection
    {
        public const double Symbol = Newton.Symbol;

        /// <summary>What the basis misses of an exponential.</summary>
        public const double Basis = 1.0 / 8;
        public const double Iteration = 1.0 / 16;
        public const double Truncation = 1.0 / 4;
        public const double LimitRow = 1.0 / 16;
    }

    /// <summary>Newton's method for a quadratic equation: 1/12 + 1/16 + 1/8 + 1/4 = 0.52.</summary>
    public static class Newton
    {
        public const double Symbol = 1.0 / 12;
        public const double Defect = 1.0 / 16;
        public const double Step = 1.0 / 8;

        /// <summary>The residual at which it stops.</summary>
        public const double Iteration = 1.0 / 4;
    }

    /// <summary>A Riccati equation: 1/12 + 6 × 1/8 = 0.83.</summary>
    public static class Riccati
    {
        public const double Symbol = 1.0 / 12;

        /// <summary>Each of the gain, closed loop, defect, doubling, its remainder and the sum, in the last pass.</summary>
        public const double Pass = 1.0 / 8;
    }

    /// <summary>A polynomial by Horner's rule: 1/4 + 1/2.</summary>
    public static class Horner
    {
        /// <summary>The truncations of all steps together, as independent errors.</summary>
        public const double Steps = 1.0 / 4;

        public const double Compression = 1.0 / 2;
    }

    /// <summary>One stage of scaling and squaring, besides its product: 1/4 + 1/8.</summary>
    public static class Exponential
    {
        /// <summary>The remainder of Taylor's series in the first stage, and the symbol in each later one.</summary>
        public const double Truncation = 1.0 / 4;

        public const double LimitRow = 1.0 / 8;
    }

    /// <summary>A function as a sum of resolvents: 1/8 + 1/8 + 1/4 + 1/8 + 1/8 = 0.75.</summary>
    public static class Quadrature
    {
        public const double Rule = 1.0 / 8;
        public const double Symbol = 1.0 / 8;
        public const double Resolvents = 1.0 / 4;
        public const double RealPart = 1.0 / 8;
        public const double LimitRow = 1.0 / 8;
    }

    /// <summary>A function of a finite matrix: 1/2 + 1/32 + 1/8 = 0.66.</summary>
    public static class FiniteFunction
    {
        /// <summary>The function of an infinite matrix that it is cut from.</summary>
        public const double Infinite = 1.0 / 2;
        public const double Recompression = 1.0 / 32;

        /// <summary>Dividing a dense result between a symbol and corners.</summary>
        public const double Splitting = 1.0 / 8;
    }

    /// <summary>The steps from G to a stationary law, within <see cref="Stationary"/>: 1/8 + 1/4 + 1/16 + 1/2 = 0.94.</summary>
    public static class MatrixGeometric
    {
        public const double EachSum = 1.0 / 8;
        public const double Rate = 1.0 / 4;
        public const double EachLevelTail = 1.0 / 16;
        public const double Interior = 1.0 / 2;
    }
}
