using System.CommandLine;
using QTFast.Backends;

namespace QTFast.Cli.Commands;

/// <summary>
/// Lists the back ends: what was found, which routines fall back to managed code, and where a missing one was sought.
/// </summary>
internal sealed class BackendsCommand : Command
{
    private const int Indent = 10;

    public BackendsCommand(Terminal terminal)
        : base("backends", "List the back ends, and say where their libraries were looked for") =>
        SetAction(_ =>
        {
            foreach (string name in Backend.Names)
            {
                string[] lines = Describe(name).Split(Environment.NewLine);
                for (int k = 0; k < lines.Length; k++)
                    terminal.Out.WriteLine((k == 0 ? name : "").PadRight(Indent) + Format.Printable(lines[k]));
            }
        });

    private static string Describe(string name)
    {
        try
        {
            return Backend.FromName(name).Description;
        }
        catch (BackendUnavailableException missing)
        {
            return missing.Message;
        }
    }
}
