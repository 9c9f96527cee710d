using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Properties;

/// <summary>What makes a block equation hard.</summary>
internal enum BlockKind
{
    /// <summary>A hard scalar problem, regrouped, with the rows of each block mixed.</summary>
    Regrouped,
    Plain,
    Large,
    Wide,
    SingularOuterBlocks,
    Defective,
    LimitRows,

    /// <summary>The other spectrum lies in a gap between bands, beside an eigenvalue of the Toeplitz part.</summary>
    EdgeState,

    /// <summary>The Toeplitz part is singular in a whole disc, which the correction clears.</summary>
    PartialIndices,
}

/// <summary>Random block problems. The two sides have blocks of different orders, so X has rectangular ones.</summary>
internal sealed class WellPosedBlocks<T>(Random random, BlockKind kind, Shape shape) : IWellPosed<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly WellPosed<T> _scalar = new(random, shape);
    private BlockShape _block;

    public (QtMatrix<T> A, QtMatrix<T> B) Sylvester()
    {
        if (kind == BlockKind.Regrouped)
            return Regrouped(_scalar.Sylvester());
        (QtMatrix<T> p, QtMatrix<T> q) = Apart();
        Complex turn = Phase(), shift = random.Next(3) == 0 ? 0 : Uniform(0, 4) * Phase();
        (p, q) = (p.Times(turn).Plus(shift), q.Times(turn).Plus(shift));
        return Noted(random.Next(2) == 0 ? (p, -q) : (-q, p));
    }

    public (QtMatrix<T> M, QtMatrix<T> N) Stein(bool contractive)
    {
        if (kind == BlockKind.Regrouped)
            return Regrouped(_scalar.Stein(contractive));
        double balance = Math.Pow(10, Uniform(-2, 2));
        if (contractive || random.Next(2) == 0)
            return Noted(
                (InDisc(Order()).Times(balance * Uniform(0.1, 0.95) * Phase()), InDisc(Order()).Times(Phase() / balance)));

        // −1/N has its spectrum within 1/3 of −2/3, and M's is within 1 of a point further off.
        QtMatrix<T> m = InDisc(Order()).Plus(-2.0 / 3 + Uniform(1.4, 4) * Phase()), n = InDisc(Order()).Plus(2);
        return Noted((m.Times(balance), n.Times(1 / balance)));
    }

    public QtMatrix<T> Invertible()
    {
        QtMatrix<T> a = kind == BlockKind.Regrouped
            ? random.Mixed(_scalar.Invertible().Regroup(Order()))
            : Apart().P.Times(Phase());
        _block = a.BlockShape;
        return a;
    }

    public (QtMatrix<T> Down, QtMatrix<T> Local, QtMatrix<T> Up) Quadratic()
    {
        int p = kind is BlockKind.EdgeState or BlockKind.PartialIndices ? 2 : Order();
        if (kind == BlockKind.Regrouped)
        {
            (QtMatrix<T> down, QtMatrix<T> local, QtMatrix<T> up) = _scalar.Quadratic();
            return (down.Regroup(p), local.Regroup(p), up.Regroup(p));
        }
        double load = Uniform(0.2, 0.95), share = Uniform(0.1, 0.9), rest = Uniform(0, 0.6);
        QtMatrix<T> unitary = kind == BlockKind.PartialIndices
            ? BlockSamples.FoldedShift<T>()
            : QtMatrix.Identity<T>().Regroup(p);
        return (
            Bounded(p, p).Times(load * share * (1 - rest)),
            Bounded(p, p).Times(rest) + unitary.Times(Phase()),
            Bounded(p, p).Times(load * (1 - share) * (1 - rest)));
    }

    public QtMatrix<T> Constant()
    {
        QtMatrix<T> c = Bounded(_block.Rows, _block.Columns);
        return random.Next(6) switch
        {
            0 => c.ToeplitzPart,
            1 => c.Correction,
            _ => c,
        };
    }

    /// <summary>P and Q with disjoint spectra. That of Q is in a disc round 0, which that of P avoids.</summary>
    private (QtMatrix<T> P, QtMatrix<T> Q) Apart()
    {
        double radius = Math.Pow(10, Uniform(-1.5, 0.5));
        switch (kind)
        {
            case BlockKind.EdgeState:
                // The bands are further than 1 − v from 0, and the edge state is at m.
                double v = Uniform(0, 0.9), m = Uniform(0.01, 0.5) * (1 - v);
                return (random.Mixed(BlockSamples.RiceMele<T>(m, v, 1)), InDisc(Order()).Times(m * Uniform(0.1, 0.99)));
            case BlockKind.PartialIndices:
                QtMatrix<T> perturbed = BlockSamples.FoldedShift<T>() + Bounded(2, 2).Times(random.Next(2) * Uniform(0, 0.3));
                return (random.Mixed(perturbed), InDisc(Order()).Times(Uniform(0.01, 0.5)));
            default:
                return (InDisc(Order()).Plus((1 + radius) * Uniform(1.02, 2)), InDisc(Order()).Times(radius));
        }
    }

    /// <summary>A matrix whose spectrum is in the unit disc.</summary>
    private QtMatrix<T> InDisc(int p)
    {
        if (kind != BlockKind.Defective)
            return Bounded(p, p);

        // At each point of the circle, this symbol is one Jordan block.
        QtMatrix<T> diagonal = random.Qt<T>(
            random.Next(3), random.Next(3)), above = random.Qt<T>(1, 1), zero = QtMatrix.Zero<T>();
        return random.Mixed(
            QtMatrix.FromComponents(BlockSamples.Build(p, p, (i, j) => i == j ? diagonal : j == i + 1 ? above : zero)));
    }

    private QtMatrix<T> Bounded(int p, int q)
    {
        int band = kind switch { BlockKind.Wide => 60, BlockKind.Large => 3, _ => 5 };
        int limit = kind == BlockKind.LimitRows ? random.Next(3 * q) : 0;
        return random.BlockQt<T>(
            p, q, random.Next(
                band), random.Next(band), random.Next(4), limit, kind == BlockKind.SingularOuterBlocks, Uniform(0.1, 0.5));
    }

    private int Order() => kind switch
    {
        BlockKind.Large => random.Next(5, 12),
        BlockKind.Regrouped or BlockKind.Defective => random.Next(2, 4),
        _ => random.Next(1, 5),
    };

    private (QtMatrix<T>, QtMatrix<T>) Regrouped((QtMatrix<T> A, QtMatrix<T> B) pair) =>
        Noted((random.Mixed(pair.A.Regroup(Order())), random.Mixed(pair.B.Regroup(Order()))));

    private (QtMatrix<T>, QtMatrix<T>) Noted((QtMatrix<T> A, QtMatrix<T> B) pair)
    {
        _block = new(pair.A.BlockShape.Rows, pair.B.BlockShape.Columns);
        return pair;
    }

    private double Uniform(double least, double most) => least + (most - least) * random.NextDouble();

    private Complex Phase() =>
        Scalar.IsComplex<T>() ? Complex.FromPolarCoordinates(1, Uniform(0, Math.Tau)) : random.Next(2) * 2 - 1;
}
