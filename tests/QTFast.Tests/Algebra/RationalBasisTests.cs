using QTFast.Algebra;
using QTFast.Kernels.Backends;
using QTFast.Kernels.Tests.Dense;
using QTFast.Symbols;
using QTFast.Tests.Oracles;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Tests.Algebra;

public sealed class RationalBasisTests
{
    /// <summary>The slowest exponential has fallen below rounding error by this row.</summary>
    private const int Rows = 400;

    private static readonly Engine s_engine = new(QtContext.Default);
    private static readonly double[] s_poles = [0, 0, 0.3, -0.5, 0.8, 0.8, 0.9];

    [Test]
    public void It_is_orthonormal_and_holds_its_exponentials()
    {
        (RationalBasis basis, Mat<double> v) = Make(states: 1);
        Mat<double> exponential = Build(Rows, 1, (i, _) => Math.Pow(0.9, i) + Math.Pow(-0.5, i) + i * Math.Pow(0.8, i));
        AssertSame(v.With(Op.Transpose).Times(v), Build(basis.Order, basis.Order, (i, j) => i == j ? 1.0 : 0));
        AssertSame(v.Times(basis.Coordinates(exponential, Workspace.Heap)), exponential);
    }

    [Test]
    public void A_projection_agrees_with_a_section([Values(1, 3)] int states)
    {
        (RationalBasis basis, Mat<double> v) = Make(states);
        QtMatrix<double> a = new Random(states).Qt<double>(7, 4, 12, 9, 2).Regroup(states);
        Mat<double> section = Build(v.Rows, v.Rows, (i, j) => a[i, j]);
        AssertSame(basis.Projected(a.Value, Workspace.Heap), v.With(Op.Transpose).Times(section.Times(v)));
    }

    [Test]
    public void The_projections_of_long_sequences_agree_with_sections([Values(1, 3)] int p)
    {
        (RationalBasis basis, Mat<double> v) = Make(states: p);
        var random = new Random(p);
        double[,] slow = random.Dense<double>(p, p), fast = random.Dense<double>(p, p), odd = random.Dense<double>(p, p);
        QtMatrix<double> a = QtMatrix.BlockToeplitz<double>(
            Blocks((k, i, j) => k == 0 ? slow[i, j] + fast[i, j] : Math.Pow(-0.5, k) * odd[i, j]),
            Blocks((k, i, j) => Math.Pow(0.9, k) * slow[i, j] + Math.Pow(0.3, k) * fast[i, j]),
            new() { Tolerance = 1e-16 });
        Symbol<double> symbol = a.Value.Symbol;
        AssertSame(basis.ProjectedHankel(symbol.Above, Workspace.Heap), Projected((i, j) => a[i % p, (i / p + 1) * p + j]));
        AssertSame(basis.ProjectedToeplitz(symbol, Workspace.Heap), Projected((i, j) => a[i, j]));
        Assert.That(basis.Spans(symbol.Row, 1e-13 * symbol.Norm), Is.True);
        Assert.That(basis.Spans(Build(Rows, 1, (i, _) => Math.Pow(-0.8, i / p)), 1e-3), Is.False);

        double[][,] Blocks(Func<int, int, int, double> entry) =>
            [.. Enumerable.Range(0, Rows).Select(k => BlockSamples.Build(p, p, (i, j) => entry(k, i, j)))];

        Mat<double> Projected(Func<int, int, double> entry) => v.With(Op.Transpose).Times(Build(v.Rows, v.Rows, entry).Times(v));
    }

    private static (RationalBasis Basis, Mat<double> Columns) Make(int states)
    {
        var basis = new RationalBasis(s_engine, s_poles, states, Workspace.Heap);
        Mat<double> v = basis.Times(Build(basis.Order, basis.Order, (i, j) => i == j ? 1.0 : 0), Workspace.Heap);
        return (basis, Build(Rows * states, basis.Order, (i, j) => i < v.Rows ? v[i, j] : 0));
    }

    private static void AssertSame(Mat<double> actual, Mat<double> expected) =>
        AssertNear(actual, expected, 1e-13 * expected.Norm(), "entries");
}
