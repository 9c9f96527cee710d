namespace QTFast.Cli.Tests;

internal sealed class BlockTests : ToolFixture
{
    [SetUp]
    public void WriteBlocks()
    {
        Write("h.json", """
            {"column": [[[0.25, 0.5], [0.5, -0.25]], [[0, 1], [0, 0]]], "row": [[[0.25, 0.5], [0.5, -0.25]], [[0, 0], [1, 0]]]}
            """);
        Write("p.json",
            """{"column": [[[3, 0.5], [-1, 4]], [[0, 1], [0.5, 0]]], "row": [[[3, 0.5], [-1, 4]]], "correction": [[5]]}""");
        Write("s.json", """{"column": [[[0.1, 0], [0.2, 0]], [[0, 0.1], [0, 0]]], "row": [[[0.1, 0], [0.2, 0]]]}""");
    }

    [Test]
    public void Every_operation_takes_blocks(
        [Values("sylvester p p h", "lyapunov p h", "stein s h p", "quadratic s p h", "multiply p h", "solve p h", "inverse p",
            "exp h", "log p", "sqrt p")]
        string line)
    {
        string[] words = line.Split(' ');
        Assert.That(Report($"{words[0]} {string.Join(".json ", words[1..])}.json").GetProperty("residual").GetDouble(),
            Is.LessThan(1e-12));
        Assert.That(Json("x.json").GetProperty("version").GetInt32(), Is.EqualTo(2));
        Assert.That(QtFile.Read(At("x.json")).BlockShape, Is.EqualTo(new BlockShape(2, 2)));
    }

    [Test]
    public void A_section_is_a_finite_scalar_matrix()
    {
        Report("inverse h.json --section 2 --estimate-error");

        FiniteQtMatrix<double> section = QtFile.LoadFinite<double>(At("x.json"));
        Succeed("inverse h.json -o whole.npz");
        Assert.That(section.ToDense(), Is.EqualTo(QtFile.Load<double>(At("whole.npz")).Section(2, 2)).Within(1e-11));
    }

    [Test]
    public void Stationary_takes_a_regrouped_chain()
    {
        foreach (string name in (string[])["down", "local", "up", "local0"])
            QtFile.Save(QtFile.Load<double>(At($"{name}.json")).Regroup(2), At($"{name}2.json"));
        double mean = Report("stationary down.json local.json up.json local0.json").GetProperty("meanLevel").GetDouble();
        QtMatrix<double> law = QtFile.Load<double>(At("x.json"));
        Assert.That(Report("stationary down2.json local2.json up2.json local02.json").GetProperty("meanLevel").GetDouble(),
            Is.EqualTo(mean).Within(1e-9));
        Assert.That(QtFile.Load<double>(At("x.json")).Section(9, 9), Is.EqualTo(law.Section(9, 9)).Within(1e-11));
    }

    [Test]
    public void Eigenvalues_are_counted_if_Hermitian_and_found_from_a_guess_if_not()
    {
        Report("eigenvalues h.json --plot h.png");
        Assert.That(Numbers(Json("x.json").GetProperty("isolated").GetProperty("re")), Is.EqualTo(new[] { 0.25 }).Within(1e-13));
        Assert.That(Run("eigenvalues p.json") is { Code: 2 } ending && ending.Error.Contains("--near"));

        // The matrix is block triangular, and its first block has the eigenvalues 6 ± √3.5.
        Report("eigenvalues p.json --near 8+0.1j --plot p.png");
        Assert.That(Numbers(Json("x.json").GetProperty("nearest").GetProperty("re")),
            Is.EqualTo(new[] { 6 + Math.Sqrt(3.5) }).Within(1e-12));
        Assert.That(Math.Min(TitleInk(Picture("h.png")), TitleInk(Picture("p.png"))), Is.Positive);
    }

    [Test]
    public void A_Green_function_needs_no_broadening()
    {
        Write("chain.json", """{"column": [0, 1], "row": [0, 1]}""");
        Succeed("green chain.json --energy 1 -o x.json");
        Complex surface = Files.QtFile.LoadFinite<Complex>(At("x.json"))[0, 0];
        Assert.That((surface.Real, surface.Imaginary), Is.EqualTo((0.5, -Math.Sqrt(0.75))).Within(1e-13));
        Assert.That(Run("green h.json --energy 0.25").Code, Is.EqualTo(3));
        Assert.That(Run("green h.json").Cause, Does.Contain("--energy is missing"));
    }

    [Test]
    public void A_point_that_the_curve_winds_round_gives_a_vector_or_a_warning()
    {
        Write("up.json", """{"column": [0], "row": [0, 1]}""");
        Write("down.json", """{"column": [0, 1], "row": [0]}""");
        const string Band =
            """{"re": [0, 0, 0], "im": [6, -4, 1]}""", Corner = """{"re": [[0, 0], [0, 0]], "im": [[-5, 2], [2, -1]]}""";
        Write("beam.json", $$"""{"column": {{Band}}, "row": {{Band}}, "correction": {{Corner}}}""");
        Succeed("eigenvalues up.json --near 0.5 --vectors 3 -o x.json");
        Assert.That(
            Numbers(Json("x.json").GetProperty("nearestVectors")[0].GetProperty("entries").GetProperty("re")),
            Is.EqualTo(new[] { 1, 0.5, 0.25 }).Within(1e-14));
        Assert.That(Run("eigenvalues down.json --near 0.5") is { Code: 0 } ending && ending.Error.Contains("no eigenvector"));
        Assert.That(Run("eigenvalues beam.json") is { Code: 0 } wide && wide.Error.Contains("may be missing"));
    }

    [Test]
    public void Show_sets_the_blocks_apart()
    {
        string[] lines = Succeed("show h.json --rows 4 --columns 4 --plot h.png").Split('\n');
        Assert.That(lines[0], Does.EndWith("infinite, real, 2×2 blocks; block diagonals -1 to 1; no correction"));
        Assert.That(
            lines[1..4], Is.EqualTo(new[] { "  0.25    0.5       0      0    …", "   0.5  -0.25       1      0    …", "" }));
        Assert.That(Picture("h.png").Width, Is.GreaterThan(1400));
    }

    [Test]
    public void Mismatched_shapes_are_bad_input() =>
        Assert.That(
            Run("multiply h.json a.json") is { Code: 2 } ending ? ending.Cause : "", Does.Contain("2×2").And.Contain("1×1"));

    [Test]
    public void The_demos_agree_with_their_formulas([Values("springs", "dimer", "platoon")] string demo)
    {
        Assert.That(Report($"demo {demo} --plot demo.png").GetProperty("error").GetDouble(), Is.LessThan(1e-9));
        Assert.That(TitleInk(Picture("demo.png")), Is.Positive);
    }
}
