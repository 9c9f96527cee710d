using System.Reflection;
using NetArchTest.Rules;
using QTFast.Functions;
using QTFast.Planning;

namespace QTFast.Tests.Design;

/// <summary>Holds the layers of docs/architecture.md, and the rules that go with them.</summary>
public sealed class LayerTests
{
    /// <summary>The namespaces of the computational layers, from the bottom up.</summary>
    private static readonly string[] s_layers =
        [
            "Foundation", "Planning", "Symbols", "Factors", "Algebra", "Leads", "Equations", "Spectra", "Functions", "Finite",
            "Drivers", "Queues",
        ];

    /// <summary>The public types that say what a call is to do, or why it could not. Every layer may use them.</summary>
    private static readonly Type[] s_settings =
    [
        typeof(QtContext), typeof(Limits), typeof(SolverOptions), typeof(SolverMethod), typeof(Poles), typeof(Iteration),
        typeof(QtException), typeof(NoUniqueSolutionException), typeof(NotConvergedException), typeof(LimitExceededException),
        typeof(BlockShape), typeof(PlanStep), typeof(StepOutcome),
    ];

    private static readonly Assembly s_library = typeof(QtMatrix).Assembly;

    [TestCaseSource(nameof(s_layers))]
    public void A_layer_uses_none_above_it(string layer)
    {
        string[] above = [.. s_layers.SkipWhile(name => name != layer).Skip(1), "Files", "Spans"];
        AssertNoneUses(Internal(layer), [.. above.Select(name => $"QTFast.{name}")]);
    }

    [TestCaseSource(nameof(s_layers))]
    public void A_layer_uses_no_public_front(string layer)
    {
        IEnumerable<Type> fronts = s_library.GetExportedTypes().Where(type => type.Namespace == "QTFast").Except(s_settings);
        AssertNoneUses(Internal(layer), [.. fronts.Select(type => type.FullName!)]);
    }

    [Test]
    public void The_settings_use_no_layer() => AssertNoneUses(
        Types.InAssembly(s_library).That().AreOfType(s_settings), [.. s_layers.Select(name => $"QTFast.{name}")]);

    [Test]
    public void Every_namespace_has_its_place()
    {
        IEnumerable<string> folders = s_library.GetTypes()
            .Select(type => type.Namespace?.Split('.') ?? [])
            .Where(parts => parts is ["QTFast", _, ..])
            .Select(parts => parts[1]);
        Assert.That(folders.Distinct(), Is.EquivalentTo((string[])[.. s_layers, "Files", "Spans", "Backends"]));
    }

    /// <summary>
    /// The second thread hands its exceptions to the first, and the readers of files name the file in theirs. The planner catches
    /// a method's failure, and the two types that call the caller's code mark its exceptions for it.
    /// </summary>
    [Test]
    public void The_numerical_code_catches_nothing()
    {
        Type[] allowed =
            [typeof(WorkerThread), typeof(SharedRange), typeof(Planner), typeof(IterationLog), typeof(AnalyticFunction<>)];
        const BindingFlags Declared = (BindingFlags)~0 & ~BindingFlags.FlattenHierarchy;
        IEnumerable<string> catching =
            from type in s_library.GetTypes()
            where type.Namespace != "QTFast.Files" && !allowed.Contains(type)
            from method in type.GetMethods(Declared).Concat<MethodBase>(type.GetConstructors(Declared))
            from clause in method.GetMethodBody()?.ExceptionHandlingClauses ?? []
            where clause.Flags is ExceptionHandlingClauseOptions.Clause or ExceptionHandlingClauseOptions.Filter
            select $"{type.Name}.{method.Name}";
        Assert.That(catching, Is.Empty);
    }

    [Test]
    public void The_shares_of_each_error_budget_add_up_to_at_most_one()
    {
        Assert.That(typeof(ErrorBudget).GetNestedTypes(), Is.Not.Empty);
        foreach (Type budget in typeof(ErrorBudget).GetNestedTypes())
            Assert.That(budget.GetFields().Sum(share => (double)share.GetRawConstantValue()!), Is.InRange(0, 1), budget.Name);
    }

    private static PredicateList Internal(string layer) => Types.InAssembly(s_library)
        .That().ResideInNamespace($"QTFast.{layer}").And().AreNotPublic().And().AreNotNested();

    private static void AssertNoneUses(PredicateList types, string[] forbidden)
    {
        Assert.That(types.GetTypes(), Is.Not.Empty);
        IEnumerable<IType> failing = types.ShouldNot().HaveDependencyOnAny(forbidden).GetResult().FailingTypes;
        Assert.That(failing.Select(type => $"{type.FullName}: {type.Explanation}"), Is.Empty);
    }
}
