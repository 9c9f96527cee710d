using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace QTFast.Cli.Startup;

/// <summary>
/// The ReadyToRun copies of the tool's assemblies that Precompile.targets makes. Such a copy loads only on its own platform, so
/// they lie in a folder apart, and the same build or package still runs on every other.
/// </summary>
internal sealed class Precompiled(string folder) : AssemblyLoadContext
{
    /// <summary>Runs the command from the copies; null if there are none for this platform, or they are not wanted.</summary>
    public static int? Run(string[] args)
    {
        string folder = Path.Join(AppContext.BaseDirectory, "precompiled", RuntimeInformation.RuntimeIdentifier);
        if (Relaunch.TieringWasChosen || new Precompiled(folder).Find("QTFast.Cli") is not { } tool)
            return null;
        MethodInfo run = tool.GetType(typeof(Program).FullName!)!.GetMethod(nameof(Program.Run))!;
        return run.CreateDelegate<Func<string[], int>>()(args);
    }

    protected override Assembly? Load(AssemblyName assemblyName) => Find(assemblyName.Name);

    private Assembly? Find(string? name)
    {
        string file = Path.Join(folder, name + ".dll");
        return File.Exists(file) ? LoadFromAssemblyPath(file) : null;
    }
}
