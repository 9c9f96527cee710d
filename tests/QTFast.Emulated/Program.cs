// Usage: QTFast.Emulated ASSEMBLY SKIP [NAMESPACE-OR-CLASS]. It leaves out the tests whose names match the regular
// expression SKIP, and fails if another does, or if none passes.
using System.Reflection;
using System.Runtime.InteropServices;
using System.Security;
using NUnit;
using NUnit.Framework.Api;
using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;

var runner = new NUnitTestAssemblyRunner(new DefaultTestAssemblyBuilder());
runner.Load(Assembly.LoadFrom(args[0]), new Dictionary<string, object> { [FrameworkPackageSettings.LOAD] = args[2..] });
var filter = TestFilter.FromXml($"<filter><not><name re='1'>{SecurityElement.Escape(args[1])}</name></not></filter>");
ITestResult all = runner.Run(TestListener.NULL, filter);
foreach (ITestResult result in Leaves(all).Where(result => result.ResultState.Status == TestStatus.Failed))
    Console.WriteLine($"Failed {result.FullName}\n{result.Message}\n{result.StackTrace}");
Console.WriteLine(
    $"{Path.GetFileName(args[0])} on {RuntimeInformation.RuntimeIdentifier}: passed {all.PassCount}, failed {all.FailCount}, "
    + $"skipped {all.SkipCount + all.InconclusiveCount}.");
return all.FailCount == 0 && all.PassCount > 0 ? 0 : 1;

static IEnumerable<ITestResult> Leaves(ITestResult result) => result.HasChildren ? result.Children.SelectMany(Leaves) : [result];
