using QTFast.Backends;
using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Algebra;

/// <summary>A context is a value: two that are equal act alike, whichever objects they are.</summary>
public sealed class EqualContextTests
{
    private static readonly QtContext s_coarse = new() { Tolerance = 1e-4 };

    private static QtContext[] Defaults => [QtContext.Default, new(), new() { Tolerance = 1e-12, Limits = new() }];

    [Test]
    public void A_context_that_equals_the_default_yields_to_a_chosen_one()
    {
        QtMatrix<double> a = Band<double>(1, 3, 1), coarse = a.WithContext(s_coarse);
        foreach (QtContext context in Defaults)
        {
            QtMatrix<double> b = a.WithContext(context);
            QtMatrix<double>[] results = [b * coarse, coarse * b, b + coarse, b.Solve(coarse), Sylvester.Solve(b, b, coarse).X];
            Assert.That(results.Select(result => result.Context), Is.All.EqualTo(s_coarse));
        }
    }

    [Test]
    public void The_same_holds_for_finite_matrices()
    {
        foreach (QtContext context in Defaults)
        {
            FiniteQtMatrix<double> a = Finite(context), coarse = Finite(s_coarse);
            FiniteQtMatrix<double>[] results = [a * coarse, coarse * a, a + coarse, Linear.Solve(a, coarse).X];
            Assert.That(results.Select(result => result.Context), Is.All.EqualTo(s_coarse));
        }

        static FiniteQtMatrix<double> Finite(QtContext context) =>
            new(9, 9, [3, 1], [3, 1], default, default, default, default, context);
    }

    [Test]
    public void Contexts_that_name_one_library_are_equal(
        [ValueSource(typeof(TestBackends), nameof(TestBackends.Names))] string backend)
    {
        QtContext first = On(backend), second = On(backend);
        Assert.That(first, Is.EqualTo(second).And.Not.EqualTo(new QtContext { Backend = Backend.Auto }));
        Assert.That(new HashSet<QtContext> { first, second }, Has.Count.EqualTo(1));
    }
}
