using System.Text.Json;
using SkiaSharp;

namespace QTFast.Cli.Tests;

internal sealed class DemoTests : ToolFixture
{
    /// <summary>The expected value is that of a dense solver.</summary>
    [Test]
    public void Heat_reaches_the_largest_entry_of_a_dense_solver()
    {
        JsonElement report = Report("demo heat");
        double largest = QtFile.Load<double>(At("x.json")).Section(60, 60).Cast<double>().Max();
        Assert.That(largest, Is.EqualTo(0.0439703260).Within(1e-10));
        Assert.That(report.GetProperty("largest").GetDouble(), Is.EqualTo(largest).Within(1e-15));
        Assert.That(report.GetProperty("residual").GetDouble(), Is.InRange(1e-17, 1e-12));
    }

    [Test]
    public void One_heat_step_satisfies_the_difference_scheme()
    {
        const double Dx = 0.25, Dt = 0.5;
        Succeed("demo heat --dx 1/4 --dt 0.5 --steps 1 --method galerkin -o x.json");
        QtMatrix<double> x = QtFile.Load<double>(At("x.json"));
        foreach ((int i, int j) in new[] { (1, 1), (1, 4), (3, 2), (1000, 1002) })
        {
            double source = Math.Exp(-Math.Pow((i - j) * Dx, 2)) / 10 + Math.Exp(-Math.Pow((i + j) * Dx, 2));
            double laplacian = (U(i - 1, j) + U(i + 1, j) + U(i, j - 1) + U(i, j + 1) - 4 * U(i, j)) / (Dx * Dx);
            Assert.That(U(i, j) / Dt, Is.EqualTo(laplacian + source).Within(1e-10));
        }

        double U(int i, int j) => i == 0 || j == 0 ? 0 : x[i - 1, j - 1];
    }

    /// <summary>The expected errors are those of a dense sine-transform solver on [0, 40]².</summary>
    [Test]
    public void The_manufactured_table_is_that_of_a_dense_solver()
    {
        string printed = Succeed("demo manufactured --report report.json --plot x.png");
        double[] errors =
            [.. Json("report.json").GetProperty("table").EnumerateArray().Select(row => row.GetProperty("error").GetDouble())];
        Assert.That(
            errors, Is.EqualTo(new[] { 6.016143e-2, 3.033099e-2, 1.638976e-2, 8.714767e-3, 4.489475e-3 }).Within(1e-4).Percent);
        Assert.That(printed, Does.Match(@"1/32 +4\.489475e-3"));
    }

    [Test]
    public void One_manufactured_step_saves_the_last_time_level()
    {
        Succeed("demo manufactured --step 0.125 -o x.json");
        double exact = (1 - Math.Exp(-1)) * (Math.Exp(-Math.Pow(0.625 - 1, 2)) + Math.Exp(-0.625 - 1));
        Assert.That(QtFile.Load<double>(At("x.json"))[4, 7], Is.EqualTo(exact).Within(1.64e-2));
    }

    [Test]
    public void Adi_stays_under_the_Zolotarev_bound()
    {
        JsonElement report = Report("demo convergence --plot x.png");
        double[] adi = Numbers(report.GetProperty("adi")), bound = Numbers(report.GetProperty("bound"));
        Assert.That(adi.Zip(bound, (residual, most) => residual / most), Is.All.InRange(1e-3, 1));
        Assert.That(new[] { adi[^1], Numbers(report.GetProperty("galerkin"))[^1] }, Is.All.LessThan(1e-12));
    }

    [Test]
    public void The_Stein_methods_beat_the_predicted_rate_and_Galerkin_the_others()
    {
        foreach (JsonElement step in Report("demo stein --plot x.png").GetProperty("steps").EnumerateArray().Skip(1))
        {
            double[] adi = Numbers(step.GetProperty("adi"));
            double rate = step.GetProperty("predictedRate").GetDouble();
            Assert.That(rate, Is.InRange(0.5, 1));
            Assert.That(adi.Select((residual, k) => residual / Math.Pow(rate, k + 1)), Is.All.LessThan(1));
            Assert.That(step.GetProperty("fixed-point").GetArrayLength(), Is.EqualTo(adi.Length).Within(3));
            Assert.That(step.GetProperty("galerkin").GetArrayLength(), Is.LessThan(adi.Length));
        }
    }

    [Test]
    public void All_ten_queues_have_the_product_form()
    {
        Succeed("demo queue --report report.json --plot x.png");
        double[] errors =
            [.. Json("report.json").GetProperty("models").EnumerateArray().Select(row => row.GetProperty("error").GetDouble())];
        Assert.That(errors, Has.Length.EqualTo(10).And.All.InRange(1e-18, 1e-10));

        Succeed("demo queue --model 1 -o x.json");
        Assert.That(QtFile.Load<double>(At("x.json"))[1, 0], Is.EqualTo(1 / 3.0 * (2 / 3.0) / 2).Within(1e-11));
    }

    [TestCase("--dx 100 --steps 2")]
    [TestCase("--dx 1e200 --steps 1")]
    [TestCase("--dt 1e-200 --dx 0.5 --steps 1")]
    public void Heat_draws_extreme_grids(string options)
    {
        Succeed($"demo heat {options} --plot x.png");
        using SKBitmap picture = Picture("x.png");
        Assert.That(TitleInk(picture), Is.GreaterThan(200));
    }
}
