using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Properties;

/// <summary>What makes an equation hard.</summary>
internal enum Shape
{
    Plain,
    Wide,
    NonNormal,
    Triangular,
    Gapped,
    NearlySingular,
    Outliers,
    NearOutlier,
    ManyOutliers,
    Skew,
    Surrounded,
    LimitRow,
}

/// <summary>Random pairs of matrices whose spectra are apart by construction.</summary>
internal sealed class WellPosed<T>(Random random, Shape shape) : IWellPosed<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// A and B, with the spectrum of A apart from that of −B. Both are shifted, so the imaginary axis need not part them.
    /// </summary>
    public (QtMatrix<T> A, QtMatrix<T> B) Sylvester()
    {
        (QtMatrix<T> p, QtMatrix<T> q) = Apart();
        Complex turn = Phase(), shift = random.Next(3) == 0 ? 0 : Uniform(0, 4) * Phase();
        (p, q) = (p.Times(turn).Plus(shift), q.Times(turn).Plus(shift));
        return random.Next(2) == 0 ? (p, -q) : (-q, p);
    }

    /// <summary>M and N such that no product of points of their spectra is −1; ρ(M) ρ(N) is below 1 only if asked for.</summary>
    public (QtMatrix<T> M, QtMatrix<T> N) Stein(bool contractive)
    {
        double balance = Math.Pow(10, Uniform(-2, 2));
        double rate = shape == Shape.NearlySingular && !contractive ? 0.995 : Uniform(0.1, 0.95);
        if (contractive || random.Next(2) == 0)
            return (InDisc().Times(balance * rate * Phase()), InDisc().Times(Phase() / balance));

        // −1/N has its spectrum within 1/3 of −2/3, and M's is within 1 of a point further off, or is an eigenvalue anywhere
        // else.
        QtMatrix<T> m = InDisc().Plus(-2.0 / 3 + Uniform(1.4, 4) * Phase()), n = InDisc().Plus(2);
        if (shape is Shape.Outliers or Shape.NearOutlier)
        {
            m = WithEigenvalues(
                Triangle().Plus(2), [-2.0 / 3 + (1.0 / 3 + Margin()) * Phase(), -2.0 / 3 + Uniform(0.5, 30) * Phase()]);
        }
        return random.Next(2) == 0 ? (m.Times(balance), n.Times(1 / balance)) : (n.Times(balance), m.Times(1 / balance));
    }

    /// <summary>An invertible matrix.</summary>
    public QtMatrix<T> Invertible()
    {
        (QtMatrix<T> p, QtMatrix<T> q) = Apart();
        return p.Plus(-q.SymbolAt(1)).Times(Phase());
    }

    /// <summary>Blocks with ‖Local⁻¹‖ (‖Down‖ + ‖Up‖) below 1, so that the unit circle splits the roots.</summary>
    public (QtMatrix<T> Down, QtMatrix<T> Local, QtMatrix<T> Up) Quadratic()
    {
        double load = shape == Shape.NearlySingular ? 0.99 : Uniform(0.2, 0.95);
        double share = Uniform(0.1, 0.9), rest = Uniform(0, 0.6);
        QtMatrix<T> down = Bounded().Times(load * share * (1 - rest)), local = Bounded().Times(rest).Plus(Phase());
        return (down, local, Bounded().Times(load * (1 - share) * (1 - rest)));
    }

    /// <summary>A constant term of any kind: with or without a symbol, a correction or a limit row.</summary>
    public QtMatrix<T> Constant() => random.Next(8) switch
    {
        0 => Bounded().ToeplitzPart,
        1 => random.Qt<T>(0, 0, random.Next(1, 200), random.Next(1, 200), random.Next(1, 5)).Correction,
        2 => QtMatrix.Identity<T>(),
        _ => Bounded(),
    };

    /// <summary>A matrix of ∞-norm 1.</summary>
    public QtMatrix<T> Bounded()
    {
        int band = shape == Shape.Wide ? 150 : shape == Shape.Gapped ? 3 : 7, rank = random.Next(4);
        (int lower, int upper) = (random.Next(band), random.Next(band));
        if (shape == Shape.Triangular)
            (lower, upper) = random.Next(2) == 0 ? (0, upper + 1) : (lower + 1, 0);
        (int rows, int columns) = (random.Next(1, 40), random.Next(1, 40));
        int limit = shape == Shape.LimitRow ? random.Next(6) : 0;
        QtMatrix<T> a = random.Qt<T>(lower, upper, rows, columns, rank, limit, decay: Uniform(0, 0.3));
        return shape == Shape.Gapped ? a.Gapped(random.Next(2) == 0 ? 1 << random.Next(1, 5) : random.Next(2, 12)) : a;
    }

    /// <summary>P and Q with disjoint spectra.</summary>
    private (QtMatrix<T> P, QtMatrix<T> Q) Apart()
    {
        double radius = Math.Pow(10, Uniform(-1.5, 0.5));
        switch (shape)
        {
            case Shape.NearlySingular:
                double gap = Math.Pow(10, Uniform(-6, -2)), drift = random.Next(2) * Uniform(0, 1) * Math.Sqrt(gap);
                QtMatrix<T> neumann = Samples.Band<T>(-1 - drift, 2 + gap, -1 + drift)
                    + Samples.Entry<T>(0, 0, random.Next(2) * (-1 - drift));
                return (neumann, Samples.Band<T>(radius, -2 * radius, radius));
            case Shape.Outliers or Shape.NearOutlier:
                // Q's symbol is real, so that its spectrum does reach the edge of its disc.
                Complex[] values =
                [
                    radius * (1 + Margin()) * (random.Next(2) * 2 - 1),
                    radius * Uniform(1.2, 5) * Phase(),
                    (radius + Uniform(3, 300)) * Phase(),
                ];
                QtMatrix<T> q = Samples.Band<T>(radius / 2, 0, radius / 2);
                QtMatrix<T> p = WithEigenvalues(Triangle().Plus(radius + 1.3), values);

                // At 1e-7 from a curve that is no interval, an eigenvalue would make the solution longer than the limits allow.
                return (p, random.Next(2) == 0 ? q : InDisc().Times(0.9999 * radius));
            case Shape.ManyOutliers:
                // The corner is a cyclic shift: eigenvalues all round a circle, with Q's spectrum inside it.
                int n = random.Next(3, 14);
                var corner = new T[n, n];
                for (int i = 0; i < n; i++)
                    (corner[i, i], corner[i, (i + 1) % n]) = (Scalar.From<T>(-5 * radius), Scalar.From<T>(1.5 * radius));
                return (Samples.Constant<T>(5 * radius).WithCorrection(corner), InDisc().Times(radius));
            case Shape.Skew:
                double skew = Uniform(1, 8);
                return (Samples.Band<T>(-skew, 1, skew) + Bounded().Correction.Times(0.2), Samples.Band<T>(skew, -1, -skew));
            case Shape.Surrounded:
                // An arc that goes most of the way round Q's spectrum and comes back, so that no line parts the two.
                double sweep = Uniform(1.7, 2.8);
                return (QtMatrix.FromSymbol<T>(z => Complex.Exp(sweep * (z - 1 / z) / 2)), InDisc().Times(Uniform(0.05, 0.2)));
            default:
                return (InDisc().Plus((1 + radius) * Uniform(1.02, 2)), InDisc().Times(radius));
        }
    }

    /// <summary>A matrix whose spectrum is in the unit disc.</summary>
    private QtMatrix<T> InDisc()
    {
        if (shape != Shape.NonNormal)
            return Bounded();
        // A strictly triangular correction of a triangular matrix moves no eigenvalue, however large it is.
        QtMatrix<T> a = Triangle()
            + Samples.Entry<T>(0, random.Next(1, 6), Uniform(1, 30))
            + Samples.Entry<T>(random.Next(1, 6), random.Next(6, 20), Uniform(1, 5));
        return random.Next(2) == 0 ? a : a.Transpose();
    }

    private QtMatrix<T> Triangle() => random.Qt<T>(0, random.Next(4));

    /// <summary>An upper triangular matrix with its first diagonal entries replaced, and then hidden by a similarity.</summary>
    private QtMatrix<T> WithEigenvalues(QtMatrix<T> triangle, Complex[] values)
    {
        var exact = QtContext.Default with { Tolerance = 1e-15 };
        QtMatrix<T> a = triangle.WithContext(exact);
        for (int i = 0; i < values.Length; i++)
            a += Samples.Entry<T>(i, i, values[i] - Scalar.ToComplex(triangle[0, 0]));
        QtMatrix<T> e = Samples.Entry<T>(random.Next(4, 12), random.Next(4), Uniform(-1, 1)).WithContext(exact);
        return (e.Plus(1) * a * (-e).Plus(1)).WithContext(QtContext.Default);
    }

    private double Margin() => shape == Shape.NearOutlier ? Math.Pow(10, Uniform(-7, -2)) : Uniform(0.05, 1);

    private double Uniform(double least, double most) => least + (most - least) * random.NextDouble();

    private Complex Phase() =>
        Scalar.IsComplex<T>() ? Complex.FromPolarCoordinates(1, Uniform(0, Math.Tau)) : random.Next(2) * 2 - 1;
}
