using System.Text;
using QTFast.Files;
using static QTFast.Tests.Files.Examples;

namespace QTFast.Tests.Files;

public sealed class JsonTests
{
    private const string Band = "2 -1 0; 0.5 2 -1; 0 0.5 2", Zero = "0 0 0; 0 0 0; 0 0 0";

    [TestCase("{'version': 1.0, 'column': [2, 0.5], 'row': [2, -1]}", Band)]
    [TestCase("{'Column': [2E0, 5e-1,], 'ROW': [2.000, -1],}", Band)]
    [TestCase("// A\r{'column': [2, /* é */ 0.5], // B\r\n\t'r\\u006fw': [2, -1]} /* C */ // D", Band)]
    [TestCase("{'column': [[2], [0.5]], 'row': [[2, -1]], 'u': [[], []], 'correction': [[]], 'w': []}", Band)]
    [TestCase("{'column': {'im': [0, 0], 're': [[2], [0.5]]}, 'row': [2, -1]}", Band)]
    [TestCase("{}", Zero)]
    [TestCase("{'limit': 1e-999}", Zero)]
    [TestCase("{'u': [0, 0], 'v': [1, 2]}", Zero)]
    [TestCase("{'u': [1, 2], 'v': [3, 4]}", "3 4 0; 6 8 0; 0 0 0")]
    [TestCase("{'u': [1, 2], 'v': 3}", "3 0 0; 6 0 0; 0 0 0")]
    [TestCase("{'u': [[1, 2], [3, 4]], 'v': [5, 6]}", "17 0 0; 39 0 0; 0 0 0")]
    [TestCase("{'u': {'re': [[1], [0]], 'im': [[0], [1]]}, 'v': {'re': [0, 2, 0], 'im': [1, 0, 0]}}",
        "0+1i 2 0; -1 0+2i 0; 0 0 0")]
    [TestCase("{'correction': [[1, 2, 3], [4, 5, 6]], 'limit': [0, 10]}", "1 12 3; 4 15 6; 0 10 0")]
    [TestCase("{'correction': 7}", "7 0 0; 0 0 0; 0 0 0")]
    [TestCase("{'column': [[[1]], [[2]]], 'row': [1, 3]}", "1 3 0; 2 1 3; 0 2 1")]
    [TestCase("{'column': [[[1, 2]], [[3, 4]]], 'row': [[[1, 2]]], 'limit': [0, 10]}", "1 12 0; 3 14 1; 0 10 3")]
    [TestCase("{'size': [3.0, 3e0], 'correction': 7, 'bottomCorrection': [[1, 2, 3], [4, 5, 6]]}", "7 0 0; 1 2 3; 4 5 6")]
    [TestCase("{'size': [3, 3], 'w': [1, 2], 'z': 3, 'limit': []}", "0 0 0; 0 0 3; 0 0 6")]
    public void Whatever_has_one_meaning_is_read(string json, string corner) =>
        Assert.That(Read(Json(json)).Corner(), Is.EqualTo(corner));

    [TestCase("{'u': [[1, 2, 3], [4, 5, 6]], 'v': [[1, 2, 3], [4, 5, 6]]}", true)]
    [TestCase("{'size': [9, 9], 'w': [[1, 2, 3], [4, 5, 6]], 'z': [[1, 2, 3], [4, 5, 6]]}", true)]
    [TestCase("{'version': 1, 'u': [[1, 2, 3], [4, 5, 6]], 'v': [[1, 2, 3], [4, 5, 6]]}", false)]
    [TestCase("{'u': [[1, 4], [2, 5], [3, 6]], 'v': [[1, 4], [2, 5], [3, 6]]}", false)]
    public void Factors_that_seem_to_be_lists_of_columns_bring_a_warning(string json, bool warns) =>
        Assert.That(Read(Json(json)).Warning, warns ? Does.Contain("transpose them") : Is.Null);

    [Test]
    public void Every_Unicode_encoding_is_read(
        [Values("utf-8", "utf-16", "utf-16BE", "utf-32", "utf-32BE")] string name, [Values("", "\uFEFF")] string mark)
    {
        Encoding encoding = Encoding.GetEncoding(name);
        byte[] file = encoding.GetBytes(mark + "{\"column\": [2, 0.5], // 𝑎₋₁\r\n\"row\": [2, -1]}\r\n");
        Assert.That(Read(file).Corner(), Is.EqualTo(Band));
        Assert.That(Read(encoding.GetBytes(mark + "{}")).Corner(), Is.EqualTo(Zero));
        Assert.That(
            Refusal(encoding.GetBytes(mark + "{\r\n/* é */ \"é\": 1}")), Does.Contain("line 2, column 9: unknown key \"é\""));
    }

    [Test]
    public void A_comment_may_be_in_a_legacy_code_page() =>
        Assert.That(Read(Encoding.Latin1.GetBytes("{} // größer")).Corner(), Is.EqualTo(Zero));

    [Test]
    public void A_large_dense_corner_is_compressed()
    {
        IEnumerable<int> range = Enumerable.Range(1, 40);
        string rows = string.Join(',', range.Select(i => $"[{string.Join(',', range.Select(j => i + 2 * j))}]"));
        QtMatrix<double> a = Read(Json($"{{'correction': [{rows}]}}")).As<double>();
        Assert.That(a.Rank, Is.LessThan(10));
        Assert.That(a[39, 4], Is.EqualTo(50).Within(1e-11));
    }

    [TestCase("", "the file is empty")]
    [TestCase("\uFEFF \n// nothing", "the file is empty")]
    [TestCase("1,2\n3,4", "line 1, column 1: expected an object")]
    [TestCase("[{}]", "but found a list")]
    [TestCase("MATLAB 5.0 MAT-file", "neither JSON nor a .npz archive: it starts with 'MATLAB 5.0")]
    [TestCase("{}\n{}", "line 2, column 1: the matrix has ended, but '{}' follows")]
    [TestCase("{'limit': [1, 2", "the file ends before the matrix does")]
    [TestCase("{'limit': [1, 2] /* }", "not valid JSON at '/* }'")]
    [TestCase("{'limit': [1 2]}", "line 1, column 14: not valid JSON at '2]}'")]
    [TestCase("{'limit': [1,, 2]}", "line 1, column 14: not valid JSON at ', 2]}'")]
    [TestCase("{'limit': [1, .5]}", "line 1, column 15: not valid JSON at '.5]}'")]
    [TestCase("{limit: 1}", "line 1, column 2: not valid JSON")]
    [TestCase("{\r\r\n\n 'colum': 1}", "line 4, column 2: unknown key 'colum'; the keys are version, column, row")]
    [TestCase("{'\\ud800': 1}", "unknown key '\\ud800'")]
    [TestCase("{'u': 1, 'U': 1}", "column 10: the key 'u' is given twice")]
    [TestCase("{'u': [[1, 2],\n [3]], 'v': 1}", "line 2, column 2: ragged rows: u[1] has length 1, but u[0] has length 2")]
    [TestCase("{'u': [[1], 2]}", "u[1] is the number '2', but the rows before it are lists")]
    [TestCase("{'u': [1, [2]]}", "u[1] is a list, but a number was expected")]
    [TestCase("{'limit': [1, NaN]}", "column 15: found NaN in 'limit'")]
    [TestCase("{'limit': -Infinity}", "column 11: found infinity in 'limit'")]
    [TestCase("{'limit': {'re': [1], 'im': [null]}}", "limit.im[0] is null")]
    [TestCase("{'limit': null}", "limit is null")]
    [TestCase("{'u': [[1], [-1e309]]}", "u[1][0] is the number '-1e309', which overflows")]
    [TestCase("{'u': 1e200, 'v': 1e200}", "overflows a double")]
    [TestCase("{'limit': ['1,5']}", "limit[0] is the text '1,5'")]
    [TestCase("{'limit': [true]}", "limit[0] is true")]
    [TestCase("{'limit': [{'re': 1, 'im': 2}]}", "limit[0] is an object, but a number was expected; a complex array is")]
    [TestCase("{'limit': {'re': 1}}", "'limit' has no 'im'")]
    [TestCase("{'limit': {'real': 1}}", "unknown key 'real' in 'limit'")]
    [TestCase("{'limit': {'re': 1, 'Re': 1}}", "the key 'limit.re' is given twice")]
    [TestCase("{'u': {'re': [[1, 2]], 'im': [[1], [2]]}}", "u.re is 1 by 2 and u.im is 2 by 1")]
    [TestCase("{'limit': [[1, 2], [3, 4]]}", "limit: expected a list of numbers, but this is 2 by 2")]
    [TestCase("{'column': [1]}", "column: 'row' is missing")]
    [TestCase("{'column': [], 'row': 1}", "row: 'column' is empty")]
    [TestCase("{'column': 0.3, 'row': 0.30000000000000004}", "column[0] is 0.3 and row[0] is 0.30000000000000004")]
    [TestCase("{'column': {'re': 1, 'im': -2}, 'row': 1}", "column[0] is 1-2i and row[0] is 1,")]
    [TestCase("{'u': [[1]]}", "u: 'v' is missing")]
    [TestCase("{'u': [], 'v': [[1]]}", "v: 'u' is empty")]
    [TestCase("{'u': [[1, 2]], 'v': [[1]]}", "'u' is 1 by 2 and 'v' is 1 by 1")]
    [TestCase("{'u': [1, 2, 3], 'v': [[1, 2]]}", "'u' is a flat list of 3 and 'v' is 1 by 2")]
    [TestCase("{'correction': [1, 2]}", "correction: a flat list may be a row or a column")]
    [TestCase("{'u': 1, 'v': 1, 'correction': 1}", "keep only one form")]
    [TestCase("{'version': 3}", "version: this is a version 3 file")]
    [TestCase("{'blocks': {'version': 1}, 'u': 'new', 'version': 3}", "version: this is a version 3 file")]
    [TestCase("{'version': 0}", "version: expected the number 1")]
    [TestCase("{'w': 1, 'z': 1}", "w: only a finite matrix has a bottom corner")]
    [TestCase("{'size': [3, 3], 'limit': 1}", "limit: only an infinite matrix")]
    [TestCase("{'size': 3}", "size: expected two whole numbers")]
    [TestCase("{'size': [3, 3.5]}", "size[1]: found 3.5")]
    [TestCase("{'size': [0, 3]}", "size[0]: found 0")]
    [TestCase("{'size': [3, 1e40]}", "size[1]: found 1E+40")]
    [TestCase("{'size': [3, 1], 'w': 1, 'z': [1, 2]}", "z: this reaches over 2 columns, but the matrix has only 1")]
    [TestCase("{'size': [1, 3], 'correction': [[1], [2]]}", "correction: this reaches over 2 rows")]
    public void Whatever_is_in_doubt_is_refused_by_place_and_cause(string json, string message) =>
        Assert.That(Refusal(Json(json)), Does.Contain(message.Replace('\'', '"')));

    [Test]
    public void Quoted_text_is_short_and_harmless()
    {
        string message = Refusal(Json("{'\\u001b[2J\\n\u202e': 1}"));
        Assert.That(message, Does.Contain("\"\\u001B[2J\\u000A\\u202E\""));
        Assert.That(
            Refusal(Json($"{{'limit': '{new string('x', 100_000)}'}}")), Has.Length.LessThan(200).And.Contain("xxx...\""));
    }

    [Test]
    public void Deep_nesting_is_refused_where_it_starts() =>
        Assert.That(Refusal(Json("{'u': " + new string('[', 1_000_000))), Does.Contain("column 9: u[0][0] is a list"));

    [Test]
    public void Negative_zero_is_written_so_that_Python_keeps_its_sign()
    {
        byte[] bytes = Bytes(stream => QtFile.Save(QtMatrix.Toeplitz([1, -0.0], [1]), stream, QtFileFormat.Json));
        Assert.That(Encoding.UTF8.GetString(bytes), Does.Contain("[1,-0.0]"));
        Assert.That(double.IsNegative(Read(Json("{'limit': [1, -0]}")).As<double>().Limit[1]));
    }
}
