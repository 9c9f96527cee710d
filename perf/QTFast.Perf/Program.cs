using System.Text;
using System.Text.Json;
using QTFast.Perf;
using QTFast.Perf.Comparing;

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
switch (args)
{
    case ["bench", .. var rest]:
        return Benchmarks.Switch(rest);
    case [Child.Command, _, ..]:
        Child.Answer(args[1..]);
        return 0;
    case [FirstAnswer.Command, string kind]:
        Console.WriteLine(JsonSerializer.Serialize(FirstAnswer.Measure(kind)));
        return 0;
    case [..] when ComparisonCommand.IsAskedFor(args):
        return ComparisonCommand.Run(args, Console.Out, Console.Error);
    default:
        return Suite.Run(args, Console.Out, Console.Error);
}
