using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Factors;

/// <summary>Ranks on both sides of every size of sketch, for factors that a sparse sketch finds easy and hard.</summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class RankSweepTests<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>Columns are dense, or each lies in a few rows that are so far apart. Every term is stored twice.</summary>
    [Test]
    public void The_error_and_the_rank_are_small_at_every_rank([Values(0, 1, 32)] int spacing, [Values] bool isGraded)
    {
        foreach (int rank in (int[])[20, 24, 25, 31, 33, 48, 50, 64, 73, 75, 97, 100])
        {
            var random = new Random(rank);
            int rows = spacing == 0 ? 400 : Math.Max(400, spacing * rank + 3), columns = 2 * rank;
            T[,] u = new T[rows, columns], v = new T[300, columns];
            for (int k = 0; k < rank; k++)
            {
                T size = Scalar.From<T>(isGraded ? Math.Pow(1e-12, (double)k / rank) : 1);
                for (int i = spacing * k; i < (spacing == 0 ? rows : spacing * k + 3); i++)
                    u[i, k] = u[i, rank + k] = random.Number<T>() + (i == spacing * k ? T.CreateChecked(3) : T.Zero);
                for (int j = 0; j < 2 * v.GetLength(0); j++)
                    v[j / 2, k + j % 2 * rank] = size * random.Number<T>();
            }
            QtMatrix<T> a = QtMatrix.FromFactors(u, v), compressed = a.Compress();
            Assert.That(compressed.Rank, Is.InRange(0.9 * rank, rank), $"rank {rank}");
            Assert.That(Rows.Distance(a, compressed), Is.LessThanOrEqualTo(1e-12 * Rows.Norm(a)), $"rank {rank}");
        }
    }
}
