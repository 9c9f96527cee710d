using QTFast.Finite.Functions;
using QTFast.Kernels.Dense;

namespace QTFast.Perf.Workloads;

/// <summary>
/// A problem as it is solved without infinite matrices: by dense algebra on leading sections. Their order is the smallest, in
/// steps of a twentieth, at which the entries under the infinite answer's correction come out as accurately.
/// </summary>
internal sealed class Truncated(
    IReadOnlyList<QtMatrix<double>> inputs, QtMatrix<double> answer, Func<Engine, Mat<double>[], Workspace, Mat<double>> method)
{
    public Truncated(Problem<double> problem)
        : this(problem.Inputs, problem.Solve(problem.Inputs), (engine, m, into) => Solve(engine, problem.Operation, m, into))
    {
    }

    /// <summary>The entries that are compared.</summary>
    public (int Rows, int Columns) Corner { get; init; } = (answer.U.Rows, answer.V.Rows);

    private int Order { get; set; }

    public Trial Prepare(QtContext context)
    {
        var engine = new Engine(context);
        if (Order == 0)
            Order = SmallestOrder(engine);
        return OnSections(engine, Order);
    }

    private int SmallestOrder(Engine engine)
    {
        const double Growth = 1.05, Converging = 1e-9;
        const int MostCorners = 3;
        int p = answer.BlockShape.Rows, order = Math.Min(Corner.Rows, Corner.Columns) / p * p, previous = 0;
        for (double before = double.PositiveInfinity; ; order = ((int)(Growth * order) / p + 1) * p)
        {
            Trial trial = OnSections(engine, order);
            trial.Run();
            double error = trial.Error();
            if (error <= Reports.Targets.LargestError || order > MostCorners * Math.Max(Corner.Rows, Corner.Columns))
                return order;

            // The dense method's own rounding can be above the mark.
            if (error < Converging && error > before / 2)
                return previous;
            before = error;
            previous = order;
        }
    }

    private Trial OnSections(Engine engine, int order)
    {
        Mat<double>[] m = [.. inputs.Select(input => Section(input, order, order))];
        Mat<double> x = Data.Zeros<double>(order, order);
        return new(Run, () => Error(x), () => new(order, 0));

        void Run()
        {
            using var scratch = Workspace.Open();
            method(engine, m, scratch).CopiedTo(x);
        }
    }

    private static Mat<double> Section(QtMatrix<double> a, int rows, int columns)
    {
        Mat<double> section = Data.Zeros<double>(rows, columns);
        a.CopySection(section);
        return section;
    }

    private double Error(Mat<double> x)
    {
        Mat<double> error = Section(answer, Corner.Rows, Corner.Columns);
        error.AddScaled(-1, x.Slice(0, 0, Math.Min(x.Rows, error.Rows), Math.Min(x.Columns, error.Columns)));
        return error.InfinityNorm() / answer.InfinityNorm();
    }

    private static Mat<double> Solve(Engine engine, Operation operation, Mat<double>[] m, Workspace into) => operation switch
    {
        Operation.Sylvester or Operation.Stein => BySchurForms(engine, operation == Operation.Stein, m, into),
        Operation.Quadratic => ByCyclicReduction(engine, m, into),
        Operation.Multiply => engine.Product(m[0], m[1], into),
        Operation.Inverse => engine.Solve(m[0], MatOps.Identity<double>(m[0].Rows, into), into)!.Value,
        Operation.Exp => Exp(engine, m[0], into),
        _ => Sqrt(engine, m[0], into),
    };

    private static Mat<double> BySchurForms(Engine engine, bool stein, Mat<double>[] m, Workspace into)
    {
        Mat<double> x = into.Copy<double>(m[2]);
        BartelsStewart<double>.Solve(
            engine.Dense<double>(), stein, m[0], m[1], x, into.Vector<Complex>(x.Rows), into.Vector<Complex>(x.Rows));
        return x;
    }

    private static Mat<double> ByCyclicReduction(Engine engine, Mat<double>[] m, Workspace into)
    {
        int n = m[0].Rows;
        Mat<double> down = m[0], local = into.Copy<double>(m[1]), up = m[2], edge = into.Copy<double>(m[1]);
        for (double change = 1; change > 1e-14;)
        {
            Mat<double> both = into.Matrix<double>(n, 2 * n);
            down.CopiedTo(both.SliceColumns(0, n));
            up.CopiedTo(both.SliceColumns(n, n));
            both = engine.Solve(local, both, into)!.Value.Scaled(-1.0, into);
            Mat<double> fromDown = engine.Product(down, both, into), fromUp = engine.Product(up, both, into);
            edge.AddScaled(1, fromUp.SliceColumns(0, n));
            local.AddScaled(1, fromUp.SliceColumns(0, n));
            local.AddScaled(1, fromDown.SliceColumns(n, n));
            down = fromDown.SliceColumns(0, n);
            up = fromUp.SliceColumns(n, n);
            change = down.InfinityNorm() * up.InfinityNorm() / Math.Pow(local.InfinityNorm(), 2);
        }
        return engine.Solve(edge, m[0].Scaled(-1.0, into), into)!.Value;
    }

    /// <summary>Padé's approximant of degree 9, which is exact to rounding up to a norm of 2.</summary>
    private static Mat<double> Exp(Engine engine, Mat<double> a, Workspace into)
    {
        const int Degree = 9;
        int squarings = Math.Max(Math.ILogB(a.InfinityNorm()), 0);
        a = a.Scaled(Math.ScaleB(1, -squarings), into);
        Mat<double> square = engine.Product(a, a, into), power = MatOps.Identity<double>(a.Rows, into);
        Mat<double>[] parts = [into.Zeros<double>(a.Rows, a.Rows), into.Zeros<double>(a.Rows, a.Rows)];
        double coefficient = 1;
        for (int k = 0; k <= Degree; k++)
        {
            power = k == 2 ? square : k > 2 && k % 2 == 0 ? engine.Product(power, square, into) : power;
            parts[k % 2].AddScaled(coefficient, power);
            coefficient *= (Degree - k) / (2.0 * Degree - k) / (k + 1);
        }
        Mat<double> odd = engine.Product(a, parts[1], into);
        Mat<double> x =
            engine.Solve(MatOps.Combine(1, parts[0], -1, odd, into), MatOps.Combine(1, parts[0], 1, odd, into), into)!.Value;
        for (int k = 0; k < squarings; k++)
            x = engine.Product(x, x, into);
        return x;
    }

    private static Mat<double> Sqrt(Engine engine, Mat<double> a, Workspace into)
    {
        Mat<double> s = into.Copy<double>(a), q = into.Matrix<double>(a.Rows, a.Rows);
        engine.Dense<double>().Schur(s, q, into.Vector<Complex>(a.Rows));
        TriangularRoot<double>.Take(engine, s)?.Throw();
        return engine.Product(engine.Product(q, s, into), Op.None, q, Op.Transpose, into);
    }
}
