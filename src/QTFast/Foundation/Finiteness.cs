using System.Runtime.CompilerServices;

namespace QTFast.Foundation;

/// <summary>Refuses NaN and infinity in arguments, and says where they are.</summary>
internal static class Finiteness
{
    public static void Require<T>(ReadOnlySpan<T> x, [CallerArgumentExpression(nameof(x))] string name = "")
        where T : unmanaged, INumberBase<T>
    {
        if (FirstBad(x) is >= 0 and var i)
            throw new ArgumentException(Text.Of($"{name}[{i}] is {x[i]}, but every entry must be finite."), name);
    }

    public static void Require<T>(ReadOnlyMatrixSpan<T> x, [CallerArgumentExpression(nameof(x))] string name = "")
        where T : unmanaged, INumberBase<T>
    {
        for (int j = 0; j < x.Columns; j++)
        {
            if (FirstBad(x.Column(j)) is >= 0 and var i)
                throw new ArgumentException(Text.Of($"{name}[{i}, {j}] is {x[i, j]}, but every entry must be finite."), name);
        }
    }

    public static int FirstBad<T>(ReadOnlySpan<T> x) where T : unmanaged, INumberBase<T>
    {
        if (double.IsFinite(Vectors<T>.LargestPart(x)))
            return -1;
        int i = 0;
        while (T.IsFinite(x[i]))
            i++;
        return i;
    }
}
