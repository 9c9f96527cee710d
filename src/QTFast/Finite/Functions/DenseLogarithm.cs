namespace QTFast.Finite.Functions;

/// <summary>
/// The logarithm by inverse scaling and squaring: square roots bring the Schur form near the identity, where Taylor's series
/// serves, and each has halved the logarithm.
/// </summary>
/// <remarks>
/// Far from normal, exp X is too sensitive to show anything about X. So the residual adds up what each stage is measured to
/// leave: the Schur form, each root, and the series.
/// </remarks>
internal static class DenseLogarithm<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>In the end each root halves the distance from the identity, and doubles have this many halvings.</summary>
    private const int MostRoots = 1100;

    /// <summary>The terms of the series on the sample rows, beyond those of the result.</summary>
    private const int MoreTerms = 5;

    /// <summary>Whether the series serves as it is. Then a small logarithm keeps its digits too.</summary>
    public static bool IsNearIdentity(FunctionProblem<T> problem, Mat<T> a)
    {
        using var scratch = Workspace.Open();
        return problem.Exponent == 0 && Scalar.Abs(a[0, 0] - T.One) <= Taylor<T>.LogRadius
            && MinusIdentity(a, scratch).InfinityNorm() <= Taylor<T>.LogRadius;
    }

    public static Result<DenseResult<T>> NearIdentity(FunctionProblem<T> problem, Mat<T> a, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<T> e = MinusIdentity(a, scratch);
        Mat<T> x = new PatersonStockmeyer<T>(EnvelopeProduct<T>.For(problem.Engine, problem.A), e, Taylor<T>.LogDegree, scratch)
            .Evaluate(Taylor<T>.Log(Taylor<T>.LogDegree), into);
        Mat<T> rows = SeriesRows(problem.Engine, e, problem.Probes, into);
        return new DenseResult<T>(DynamicRange.Normalised(x, 0), new(new(rows, 0), Floor: 1));
    }

    /// <summary>log A from its Schur form, which is clear of the branch cut and has this backward error.</summary>
    public static Result<DenseResult<T>> Of(FunctionProblem<T> problem, SchurBasis<T> basis, double backward, Workspace into)
    {
        using var scratch = Workspace.Open();
        Engine engine = problem.Engine;
        Complex[] logarithms = [.. basis.Eigenvalues.Vector.ToArray().Select(z => Complex.Log(z))];

        // A power of two centres the eigenvalues on the unit circle. They say how many roots there will be at least.
        int centre = (int)Math.Round((logarithms.Min(z => z.Real) + logarithms.Max(z => z.Real)) / 2 / Math.Log(2));
        double radius = logarithms.Max(z => Scalar.Abs(z - centre * Math.Log(2)));
        Mat<T> root = scratch.Copy<T>(basis.Form);
        PowerOfTwo.Shift(root, -centre);
        for (int roots = 0, wanted = Halvings(radius, Math.Log(1 + Taylor<T>.LogRadius)); wanted <= MostRoots;)
        {
            for (; roots < wanted; roots++)
            {
                Result<double> residual = TakeRoot(engine, root, problem.Probes);
                if (residual.Failure is not null)
                    return residual.Failure;
                backward += residual.Value;
            }
            using var trial = Workspace.Open();
            Mat<T> e = MinusIdentity(root, trial);
            var powers = new PatersonStockmeyer<T>(new(engine), e, Taylor<T>.LogDegree, trial);
            radius = powers.Radius();
            if (!(radius <= Taylor<T>.LogRadius))
            {
                // While the distance is large, a root takes about the square root of it.
                wanted += double.IsFinite(radius) ? Math.Max(Halvings(Math.Log(1 + radius), Taylor<T>.LogRadius), 1) : 1;
                continue;
            }

            Mat<T> x = powers.Evaluate(Taylor<T>.Log(Taylor<T>.LogDegree), trial);
            PowerOfTwo.Shift(x, roots);
            SetDiagonalBlocks(basis.Form, problem.Exponent, x);
            if (!double.IsFinite(Matrices<T>.LargestPart(x)))
                return Failure.Overflow;
            Mat<T> rows = basis.Rows((p, memory) => SeriesRows(engine, e, p, memory), problem.Probes, into);
            PowerOfTwo.Shift(rows, roots);
            rows.AddScaled(Scalar.From<T>((centre + problem.Exponent) * Math.Log(2)), problem.Probes);
            int exponent = DynamicRange.Normalised(x, 0).Exponent;
            return new DenseResult<T>(new(basis.Transformed(x, into), exponent), new(new(rows, 0), backward, Floor: 1));
        }
        return problem.Log.Stop(Cause.Stagnation, "square roots do not bring the matrix near the identity");
    }

    private static int Halvings(double from, double to) => Math.Max(PowerOfTwo.Of(from / to) + 1, 0);

    /// <summary>Replaces a form by its root, and returns the relative residual of that.</summary>
    private static Result<double> TakeRoot(Engine engine, Mat<T> form, Mat<T> probes)
    {
        using var scratch = Workspace.Open();
        Mat<T> before = engine.Inner(form, probes, scratch);
        if (TriangularRoot<T>.Take(engine, form) is { } failure)
            return failure;
        int exponent = PowerOfTwo.Of(Matrices<T>.LargestPart(form));
        Mat<T> square = probes;
        for (int k = 0; k < 2; k++)
        {
            square = engine.Inner(form, square, scratch);
            PowerOfTwo.Shift(square, -exponent);
        }
        return Probes<T>.Distance(square, before, -2 * exponent) / Math.Pow(Math.ScaleB(form.InfinityNorm(), -exponent), 2);
    }

    /// <summary>The diagonal blocks have logarithms in closed form, free of the cancellation in S − I.</summary>
    private static void SetDiagonalBlocks(Mat<T> form, int exponent, Mat<T> x)
    {
        Func<Complex, Complex> log = z => Complex.Log(z) + exponent * Math.Log(2);
        for (int k = 0, size; k < form.Rows; k += size)
        {
            size = SchurBasis<T>.BlockAt(form, k);
            TriangularRoot<T>.OfBlock(form.Slice(k, k, size, size), log, x.Slice(k, k, size, size));
        }
    }

    /// <summary>log(I + E)ᵀ P.</summary>
    private static Mat<T> SeriesRows(Engine engine, Mat<T> e, Mat<T> p, Workspace into)
    {
        using var memory = new DoubleBuffer();
        Mat<T> sum = into.Zeros<T>(p.Rows, p.Columns), power = p;
        foreach (T coefficient in Taylor<T>.Log(Taylor<T>.LogDegree + MoreTerms).AsSpan(1))
        {
            power = engine.Inner(e, power, memory.Next());
            sum.AddScaled(coefficient, power);
        }
        return sum;
    }

    private static Mat<T> MinusIdentity(Mat<T> a, Workspace into)
    {
        Mat<T> e = into.Copy<T>(a);
        for (int i = 0; i < e.Rows; i++)
            e[i, i] -= T.One;
        return e;
    }
}
