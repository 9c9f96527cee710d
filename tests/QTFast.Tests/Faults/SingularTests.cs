using QTFast.Kernels;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Faults;

/// <summary>
/// A problem without a unique solution is refused by name, whatever the method and whatever its right-hand side.
/// </summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class SingularTests<T> where T : unmanaged, INumberBase<T>
{
    private static readonly QtMatrix<T> s_one = QtMatrix.Identity<T>(), s_corner = Entry<T>(0, 0, 1);

    [Test]
    public void Sylvester_equations([Values(SolverMethod.Auto, SolverMethod.Galerkin, SolverMethod.Adi)] SolverMethod method)
    {
        (QtMatrix<T>, QtMatrix<T>, string)[] cases =
        [
            (s_one, -s_one, "curves of their symbols meet at 1"),
            (QtMatrix.Zero<T>(), QtMatrix.Zero<T>(), "curves of their symbols meet at 0"),
            (Band<T>(1, 0, 1), s_one, "curves of their symbols meet at -1"),
            (Band<T>(-1, 2, -1), Band<T>(-1, 2, -1), "curves of their symbols meet"),
            (Band<T>(1, 0, 1), Band<T>(0.3, 1.7, 0.3), "curves of their symbols meet"),
            (Band<T>(0, 0, 2), Band<T>(0.1, 0.5, 0.1), "symbol of A has a non-zero winding number"),
            (Band<T>(0.1, 0.5, 0.1), Band<T>(2, 0, 0), "symbol of −B has a non-zero winding number"),
            (s_one + Entry<T>(0, 0, -2), s_one, "-1 is an isolated eigenvalue of A"),
            (s_one, s_one + Entry<T>(30, 30, -2), "1 is an isolated eigenvalue of −B"),
            (Band<T>(1, 0, 1) + Entry<T>(0, 0, 4), Band<T>(0.1, -4.3, 0.1), "4.25 is an isolated eigenvalue of A"),
            (Band<T>(1, 0, 1) + Entry<T>(0, 0, 4), Band<T>(0, -9, 1) + Entry<T>(0, 0, 4.75), "4.25 is an isolated eigenvalue"),
            (Band<T>(1, 0, 1) + Entry<T>(0, 0, 4), Band<T>(0, -4, 1), "4.25 is an isolated eigenvalue of A"),
            (s_one.WithLimit([Scalar.From<T>(-2)]), s_one, "-1 is an isolated eigenvalue of A"),
        ];
        foreach ((QtMatrix<T> a, QtMatrix<T> b, string cause) in cases)
        {
            Refused(() => Sylvester.Prepare(a, b, new() { Method = method }), cause);
            foreach (QtMatrix<T> c in (QtMatrix<T>[])[s_corner, Entry<T>(5, 5, 1), s_one, QtMatrix.Zero<T>()])
                Refused(() => Sylvester.Solve(a, b, c, new() { Method = method }), cause);
        }
    }

    [Test]
    public void Stein_equations(
        [Values(SolverMethod.Auto, SolverMethod.Galerkin, SolverMethod.Adi, SolverMethod.FixedPoint)] SolverMethod method)
    {
        (QtMatrix<T>, QtMatrix<T>, string)[] cases =
        [
            (s_one, -s_one, "curves of their symbols meet"),
            (Band<T>(1, 0, 1), Band<T>(1, 0, 1), "curves of their symbols meet"),
            (Band<T>(0, 0, 3), s_one, "winding number"),
            (Constant<T>(0.5) + Entry<T>(1, 1, -2.5), Band<T>(0.3, 0, 0.3), "-2 is an isolated eigenvalue of M"),
            (Entry<T>(0, 0, 4), Entry<T>(2, 2, -0.25), "4 is an isolated eigenvalue"),
        ];
        foreach ((QtMatrix<T> m, QtMatrix<T> n, string cause) in cases)
        {
            foreach (QtMatrix<T> c in (QtMatrix<T>[])[s_corner, s_one, QtMatrix.Zero<T>()])
                Refused(() => Stein.Solve(m, n, c, new() { Method = method }), cause);
        }
    }

    [Test]
    public void Lyapunov_equations() => Refused(() => Lyapunov.Solve(Band<T>(-1, 0, 1), s_one), "curves of their symbols meet");

    [Test]
    public void Inverses_and_solves()
    {
        QtMatrix<T> smooth = new Random(1).Qt<T>(90, 90, decay: 0.3).Plus(2);
        (QtMatrix<T>, string)[] cases =
        [
            (QtMatrix.Zero<T>(), "zero on the unit circle"),
            (s_corner, "zero on the unit circle"),
            (Band<T>(0, 1, -1), "zero on the unit circle"),
            (Band<T>(-1, 2, -1), "zero on the unit circle"),
            (Band<T>(1, 0.7, 1), "zero on the unit circle"),
            (Band<T>(1, 0.7, 1).Gapped(5), "zero on the unit circle"),
            (Band<T>(1, 0.7, 1).Gapped(70), "zero on the unit circle"),
            (Band<T>(0, 1, 2), "winding number 1"),
            (Band<T>(2, 1, 0).Gapped(3), "winding number -3"),
            (Band<T>(0, 1, 2) * smooth, "winding number 1"),
            (s_one - s_corner, "isolated eigenvalue at zero"),
            (Band<T>(1, -4.25, 1) + Entry<T>(0, 0, 4), "isolated eigenvalue at zero"),
            (s_one.WithLimit([-T.One]), "isolated eigenvalue at zero"),
        ];
        foreach ((QtMatrix<T> a, string cause) in cases)
        {
            Refused(() => a.Inverse(), cause);
            Refused(() => a.Solve(QtMatrix.Zero<T>()), cause);
            Refused(() => a.SolveRight(s_corner), cause);
        }
    }

    private static void Refused(Action action, string cause) =>
        Assert.That(action, Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contains(cause));
}
