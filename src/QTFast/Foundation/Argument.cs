using System.Runtime.CompilerServices;

namespace QTFast.Foundation;

/// <summary>Checks of arguments that fit in an expression.</summary>
internal static class Argument
{
    public static TValue NotNull<TValue>(TValue value, [CallerArgumentExpression(nameof(value))] string name = "")
        where TValue : class => value ?? throw new ArgumentNullException(name);
}
