using CsCheck;
using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Properties;

/// <summary>The laws of a normed algebra, and agreement with dense sections.</summary>
[TestFixture(typeof(double), "managed")]
[TestFixture(typeof(Complex), "managed")]
[TestFixture(typeof(double), "mkl")]
[TestFixture(typeof(Complex), "mkl")]
[TestFixture(typeof(double), "openblas")]
[TestFixture(typeof(Complex), "openblas")]
public sealed class AlgebraProperties<T>(string backend) where T : unmanaged, INumberBase<T>
{
    private const int UsualCases = 12;

    [Test]
    public void Sums_and_products_meet_the_tolerance() => Check((a, b, _, tolerance) =>
    {
        Seeded.AtMost(Rows.Norm<T>((1, [a]), (-1, [b]), (-1, [a - b])), 2 * tolerance, "the error of a difference");
        Seeded.AtMost(Rows.Norm<T>((1, [a, b]), (-1, [a * b])), tolerance, "the error of a product");
    });

    [Test]
    public void Products_associate_and_distribute() => Check((a, b, c, tolerance) =>
    {
        Seeded.AtMost(Rows.Distance(a * b * c, a * (b * c)), 4 * tolerance, "(A B) C − A (B C)");
        Seeded.AtMost(Rows.Distance(a * (b + c), a * b + a * c), 8 * tolerance, "A (B + C) − (A B + A C)");
    });

    [Test]
    public void Adjoints_and_inverses_reverse_products() => Check((a, b, _, tolerance) =>
    {
        (QtMatrix<T> p, QtMatrix<T> q) = (a.WithLimit([]), b.WithLimit([]));
        double misfit = Rows.Distance((p * q).ConjugateTranspose(), q.ConjugateTranspose() * p.ConjugateTranspose());
        Seeded.AtMost(misfit, 2 * tolerance * Math.Max(1, p.OneNorm()) * Math.Max(1, q.OneNorm()), "(A B)ᴴ − Bᴴ Aᴴ");
        (a, b) = (a.Plus(3), b.Plus(-3));
        Seeded.AtMost(Rows.Distance((a * b).Inverse(), b.Inverse() * a.Inverse()), 8 * tolerance, "(A B)⁻¹ − B⁻¹ A⁻¹");
    });

    [Test]
    public void Products_and_norms_agree_with_dense_sections() => Check((a, b, _, tolerance) =>
    {
        const int Size = 24, Inner = 400;
        T[,] left = a.Section(Size, Inner, firstRow: 5), right = b.Section(Inner, Size);
        T[,] product = (a * b).Section(Size, Size, firstRow: 5);
        for (int k = 0; k < Size * Size * Inner; k++)
            product[k / Inner / Size, k / Inner % Size] -= left[k / Inner / Size, k % Inner] * right[k % Inner, k / Inner % Size];
        Seeded.AtMost(product.Cast<T>().Max(Scalar.Abs), tolerance, "the error of an entry");

        T[,] section = a.Section(Inner, 2 * Inner);
        double norm = Enumerable.Range(0, Inner).Max(i => Enumerable.Range(0, 2 * Inner).Sum(j => Scalar.Abs(section[i, j])));
        Seeded.AtMost(Math.Abs(a.InfinityNorm() - norm), 1e-14, "the error of the norm");
    });

    /// <summary>Checks a property of three matrices of norm 1, and a tolerance.</summary>
    private void Check(Action<QtMatrix<T>, QtMatrix<T>, QtMatrix<T>, double> property)
    {
        QtContext context = Samples.On(backend);
        Gen<Shape> shapes = Seeded.OneOf(Shape.Plain, Shape.Wide, Shape.Triangular, Shape.Gapped, Shape.LimitRow);
        Gen<double> tolerances = Seeded.OneOf(1e-4, 1e-8, 1e-12, 1e-12, 1e-13);
        Gen.Select(shapes, tolerances, Gen.Int[0, int.MaxValue]).Check(UsualCases, backend + typeof(T).Name, each =>
        {
            (Shape shape, double tolerance, int seed) = each;
            var source = new WellPosed<T>(new(seed), shape);
            property(Next(), Next(), Next(), tolerance);

            QtMatrix<T> Next() => source.Bounded().WithContext(context with { Tolerance = tolerance });
        });
    }
}
