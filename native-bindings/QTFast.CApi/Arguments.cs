namespace QTFast.CApi;

/// <summary>Checks what C passes, and turns it into managed values and views.</summary>
internal static unsafe class Arguments
{
    /// <summary>What a pointer that may not be NULL points to.</summary>
    public static ref T Deref<T>(T* pointer, [CallerArgumentExpression(nameof(pointer))] string name = "") where T : unmanaged
    {
        if (pointer is null)
            throw new ArgumentException($"'{name}' is NULL.");
        return ref *pointer;
    }

    /// <summary>Writes an optional result: a caller who does not want it passes NULL.</summary>
    public static void SetIfWanted<T>(T* target, T value) where T : unmanaged
    {
        if (target is not null)
            *target = value;
    }

    public static string Utf8(byte* text, [CallerArgumentExpression(nameof(text))] string name = "") =>
        Marshal.PtrToStringUTF8((nint)text) ?? throw new ArgumentException($"'{name}' is NULL.");

    /// <summary>C can pass any integer for an enumeration.</summary>
    public static T Defined<T>(T value, [CallerArgumentExpression(nameof(value))] string name = "") where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new ArgumentException($"'{name}' is {value}, which is none of its constants.");

    public static bool IsReal(EntryType type) => Defined(type) == EntryType.Real;

    public static Span<T> Vector<T>(double* data, long length, [CallerArgumentExpression(nameof(data))] string name = "")
        where T : unmanaged => Block<T>(data, length, 1, length, name).Column(0);

    public static MatrixSpan<T> Block<T>(
        double* data, long rows, long columns, long ld, [CallerArgumentExpression(nameof(data))] string name = "")
        where T : unmanaged => new CArray(data, rows, columns, ld, name).As<T>();

    /// <summary>A count or an index that the library holds in 32 bits.</summary>
    public static int Small(long value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value is >= 0 and <= int.MaxValue
            ? (int)value
            : throw new ArgumentException($"'{name}' is {value}, but must be from 0 to 2^31 - 1.");

    public static QtContext Context(nint context) => (QtContext)Handles.Get(HandleKind.Context, context);

    /// <summary>The matrix of a handle.</summary>
    public static Matrix Operand(nint handle, [CallerArgumentExpression(nameof(handle))] string name = "") =>
        (Matrix)Handles.Get(HandleKind.Matrix, handle, name);

    /// <summary>The same, widened if it goes with complex arrays.</summary>
    public static Matrix Operand(nint handle, EntryType type, [CallerArgumentExpression(nameof(handle))] string name = "")
    {
        Matrix matrix = Operand(handle, name);
        if (!IsReal(type))
            return matrix.Widened;
        return matrix.IsReal
            ? matrix
            : throw new ArgumentException($"The matrix '{name}' is complex, but what it is used with is real.");
    }

    /// <summary>The same, widened if <typeparamref name="T"/> is complex. It must be infinite.</summary>
    public static QtMatrix<T> InfiniteOperand<T>(nint handle, [CallerArgumentExpression(nameof(handle))] string name = "")
        where T : unmanaged, INumberBase<T> => (Operand(handle, TypeOf<T>(), name) as InfiniteMatrix<T>)?.Front
        ?? throw new ArgumentException($"The matrix '{name}' is finite, but this function takes only infinite ones.");

    public static FiniteQtMatrix<T> FiniteOperand<T>(nint handle, [CallerArgumentExpression(nameof(handle))] string name = "")
        where T : unmanaged, INumberBase<T> => (Operand(handle, TypeOf<T>(), name) as FiniteMatrix<T>)?.Front
        ?? throw new ArgumentException($"The matrix '{name}' is infinite, but this function takes only finite ones.");

    public static EntryType TypeOf<T>() => typeof(T) == typeof(double) ? EntryType.Real : EntryType.Complex;

    public static bool IsReal(nint handle, [CallerArgumentExpression(nameof(handle))] string name = "") =>
        Operand(handle, name).IsReal;
}
