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
    public static Status SetIfWanted<T>(T* target, T value) where T : unmanaged
    {
        if (target is not null)
            *target = value;
        return Status.Ok;
    }

    public static string Utf8(byte* text, [CallerArgumentExpression(nameof(text))] string name = "") =>
        Marshal.PtrToStringUTF8((nint)text) ?? throw new ArgumentException($"'{name}' is NULL.");

    /// <summary>C can pass any integer for an enumeration.</summary>
    public static T Defined<T>(T value, [CallerArgumentExpression(nameof(value))] string name = "") where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new ArgumentException($"'{name}' is {value}, which is none of its constants.");

    public static bool IsReal(EntryType type) => Defined(type) == EntryType.Real;

    public static Span<T> Vector<T>(double* data, long length, [CallerArgumentExpression(nameof(data))] string name = "")
        where T : unmanaged => Matrix<T>(data, length, 1, length, name).Column(0);

    public static MatrixSpan<T> Matrix<T>(
        double* data, long rows, long columns, long ld, [CallerArgumentExpression(nameof(data))] string name = "")
        where T : unmanaged
    {
        if (rows is < 0 or > int.MaxValue || columns is < 0 or > int.MaxValue)
            throw new ArgumentException($"'{name}' is {rows} by {columns}, but sizes must be from 0 to 2^31 - 1.");
        if (rows == 0 || columns == 0)
            return new([], (int)rows, (int)columns);
        if (ld < rows)
            throw new ArgumentException($"'{name}' has {rows} rows, but a leading dimension of {ld}.");
        double extent = (columns - 1.0) * ld + rows;
        if (extent * sizeof(T) / sizeof(double) > int.MaxValue)
            throw new ArgumentException($"'{name}' spans 2^31 doubles or more.");
        if (data is null || (nint)data % sizeof(double) != 0)
            throw new ArgumentException($"'{name}' is {(data is null ? "NULL" : "not aligned for doubles")}.");
        return new(new Span<T>(data, (int)extent), (int)rows, (int)columns, (int)(columns == 1 ? rows : ld));
    }

    public static QtContext Context(nint context) => (QtContext)Handles.Get(HandleKind.Context, context);

    /// <summary>The matrix of a handle, widened if <typeparamref name="T"/> is complex.</summary>
    public static QtMatrix<T> Operand<T>(nint handle, [CallerArgumentExpression(nameof(handle))] string name = "")
        where T : unmanaged, INumberBase<T>
    {
        object matrix = Handles.Get(HandleKind.Matrix, handle, name);
        if (matrix is QtMatrix<double> real && typeof(T) == typeof(Complex))
            matrix = real.ToComplex();
        return matrix as QtMatrix<T>
            ?? throw new ArgumentException($"The matrix '{name}' is complex, but what it is used with is real.");
    }

    /// <summary>The matrix of a handle, which must be real.</summary>
    public static QtMatrix<double> Real(nint handle, [CallerArgumentExpression(nameof(handle))] string name = "") =>
        Operand<double>(handle, name);

    /// <summary>The matrix of a handle, converted to complex if it is real.</summary>
    public static QtMatrix<Complex> Widened(nint handle, [CallerArgumentExpression(nameof(handle))] string name = "") =>
        Operand<Complex>(handle, name);

    public static bool IsReal(nint handle, [CallerArgumentExpression(nameof(handle))] string name = "") =>
        Handles.Get(HandleKind.Matrix, handle, name) is QtMatrix<double>;
}
