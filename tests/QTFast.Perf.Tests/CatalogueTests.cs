using QTFast.Perf.Cases;
using QTFast.Perf.Reports;
using QTFast.Perf.Workloads;

namespace QTFast.Perf.Tests;

[Parallelizable(ParallelScope.Children)]
public sealed class CatalogueTests
{
    /// <summary>All but those that take a second or more, which differ from another only in size.</summary>
    private static IEnumerable<string> Paths =>
        from table in Catalogue.Groups
        from job in table.Cases
        let path = table.PathOf(job)
        where !Workload.Largest.Contains(job.Name) && !IsLargeTwin(path)
        select path;

    [TestCaseSource(nameof(Paths))]
    public void Every_entrant_has_a_small_error(string path)
    {
        Case job = Catalogue.Groups.SelectMany(table => table.Cases.Where(job => table.PathOf(job) == path)).Single();
        foreach (Entrant entrant in job.Entrants.Where(entrant => entrant.Name != WorkloadCases.Tenfold))
        {
            Trial trial;
            try
            {
                trial = entrant.Prepare();
            }
            catch (NotInstalledException) when (Environment.GetEnvironmentVariable("QTFAST_REQUIRE_NATIVE") != "1")
            {
                continue;
            }
            trial.Run();
            Assert.That(trial.Error(), Is.InRange(0, Targets.LargestError), entrant.Name);
        }
    }

    [Test]
    public void The_narrower_vectors_are_timed_on_cases_that_exist() =>
        Assert.That(VectorWidths.Paths, Is.SubsetOf(Catalogue.Entrants.Keys));

    [TestCase("heat-coarse")]
    [TestCase("sylvester-complex")]
    [TestCase("stein")]
    [TestCase("jackson-2")]
    [TestCase("multiply-small")]
    [TestCase("inverse-small")]
    [TestCase("exp")]
    [TestCase("sqrt")]
    public void The_measure_sees_the_error_of_a_looser_tolerance(string name)
    {
        Trial trial = Workload.Named(name).Make().Prepare(new() { Tolerance = 1e-6 });
        trial.Run();
        Assert.That(trial.Error(), Is.InRange(1e-10, 2e-6));
    }

    private static bool IsLargeTwin(string path) => path.Split('/') is
        ["svd" or "schur" or "eigenvalues", "real-512" or "real-1024" or "complex-256" or "complex-512" or "complex-1024"]
        or ["hermitian" or "dense-sylvester" or "dense-stein", "real-512" or "real-1024" or "complex-512" or "complex-1024"]
        or ["product" or "lu", "real-1024" or "complex-1024"]
        or ["toeplitz-fft", "rows-65536"]
        or ["finite", "solve-million" or "solve-pulse" or "poisson-100000" or "fractional-plate-16000"]
        or ["blocks", "heat" or "multiply" or "inverse"]
        or ["riccati", not ("springs" or "stepped-springs")]
        or ["regrouped", not ("heat-coarse" or "jackson-2")]
        or ["long", not "jackson-4000"]
        or ["queues", not "jackson-0.5"]
        or ["bandwidth", "256-mib"];
}
