using System.Globalization;
using QTFast.Cli.Commands;
using QTFast.Cli.Running;
using SkiaSharp;

namespace QTFast.Cli.Tests;

internal sealed class ViewTests : ToolFixture
{
    [TestCase("c.json --rows 2 --columns 3", "2,2,0\n3.5,-3,0\n")]
    [TestCase("z.json --rows 2 --columns 2", "3+1j,-1+0.25j\n0.5-0.5j,3+1j\n")]
    [TestCase("small.json --rows 1 --columns 1", "0.30000000000000004\n")]
    [TestCase("wide.json --rows 9", "1,0,0\n2,1,0\n")]
    public void Show_prints_every_digit_as_comma_separated_values(string arguments, string expected)
    {
        Write("wide.json", """{"size": [2, 3], "column": [1, 2], "row": [1]}""");
        Assert.That(Succeed($"show {arguments} --csv"), Is.EqualTo(expected));
    }

    [Test]
    public void Show_describes_the_parts()
    {
        Assert.That(Succeed("show a.json"), Does.Contain("infinite, real; diagonals -1 to 2; 2×1 correction of rank 1"));
        Assert.That(Succeed("show fa.json"), Does.Contain("40×40, real").And.Contain("1×1 bottom corner of rank 1"));
    }

    [Test]
    public void Show_refuses_more_entries_than_anyone_could_want() =>
        Assert.That(Run("show a.json --rows 2000000000 --columns 2000000").Code, Is.EqualTo(4));

    [Test]
    public void Numbers_do_not_depend_on_the_locale()
    {
        string[] lines =
            ["show z.json", "show a.json --csv", "demo heat --dx 0.5 --dt 0.25 --steps 2 -o x.json", "inverse a.json --tol 2.5"];
        string[] plain = [.. lines.Select(Printed)];
        CultureInfo.CurrentCulture =
            new("") { NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "~" } };
        Assert.That(lines.Select(Printed), Is.EqualTo(plain));

        string Printed(string line) =>
            Run(line) is var ending && ending.Code == 0 ? ending.Out.Split("; back end")[0] : ending.Error;
    }

    [TestCase("2", 2, 0)]
    [TestCase("-i", 0, -1)]
    [TestCase("j", 0, 1)]
    [TestCase("1e-3-2.5e+2j", 1e-3, -250)]
    [TestCase("-1e-2i", 0, -0.01)]
    [TestCase("-1/4+i", -0.25, 1)]
    [TestCase("inf", double.PositiveInfinity, 0)]
    public void A_pole_is_read(string text, double real, double imaginary) =>
        Assert.That(PoleList.Pole(text), Is.EqualTo(new Complex(real, imaginary)));

    [Test]
    public void Other_text_is_no_list_of_poles([Values("", "1,", "nan", "1+", "2i+1", "1:2:3", "1/0", "ii")] string text) =>
        Assert.That(PoleList.Parse(text), Is.Null);

    [Test]
    public void A_picture_has_row_0_at_the_top_left()
    {
        Write("corner.json", """{"correction": [[1]]}""");
        Succeed("show corner.json --rows 2 --columns 2 --plot x.png");
        using SKBitmap picture = Picture("x.png");
        bool[] yellow =
            [.. new[] { (150, 150), (350, 150), (150, 350) }.Select(at => picture.GetPixel(at.Item1, at.Item2).Green > 200)];
        Assert.That(yellow, Is.EqualTo(new[] { true, false, false }));
    }

    [TestCase("{}")]
    [TestCase("""{"limit": [1, 1]}""")]
    [TestCase("""{"column": [1.7e308, -1.7e308], "row": [1.7e308]}""")]
    [TestCase("""{"column": [5e-324], "row": [5e-324]}""")]
    [TestCase("""{"size": [1, 1000000000000], "column": [1], "row": [1]}""")]
    public void Any_matrix_can_be_drawn(string json)
    {
        string name = new string('w', 200) + "$_{0}^.json";
        Write(name, json);
        Succeed($"show {name} --plot x.png");
        using SKBitmap picture = Picture("x.png");
        Assert.That(TitleInk(picture), Is.GreaterThan(200));
        Assert.That(
            Enumerable.Range(0, 40).Select(y => picture.GetPixel(3, y)), Is.All.EqualTo(SKColors.White), "the title's margin");
    }

    [Test]
    public void The_progress_line_is_drawn_over_itself_and_then_erased()
    {
        using var terminal = new StringWriter();
        using (var progress = new ProgressLine(terminal, TimeSpan.Zero))
        {
            progress.Report(new(9, 1e-10, "adi"));
            progress.Report(new(1, 0.5, "adi"));
        }
        const string First = "adi, iteration 9, residual 1.0e-10";
        Assert.That(
            terminal.ToString(), Is.EqualTo($"\r{First}\radi, iteration 1, residual 5.0e-1 \r{new string(' ', First.Length)}\r"));
    }

    [Test]
    public void Backends_lists_each_one() => Assert.That(
        Succeed("backends"), Does.Match(@"(?ms)^auto .*^managed +\d+-bit.*^mkl .*(Tried:|file:).*^openblas .*(Tried:|file:)"));

    [TestCase("--help", "eigenvalues")]
    [TestCase("stein --help", "fixed-point")]
    [TestCase("demo heat -h", "--dx")]
    public void Help_is_no_failure(string line, string word) => Assert.That(Succeed(line), Does.Contain(word));
}
