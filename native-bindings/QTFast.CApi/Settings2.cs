using QTFast.Backends;

namespace QTFast.CApi;

/// <summary><c>qtfast_settings2</c>.</summary>
internal unsafe struct Settings2
{
    private static readonly Dictionary<string, byte[]> s_names = Backend.Names.ToDictionary(name => name, Errors.Pinned);

    public long Size;
    public Settings Base;
    public byte* BackendPath;

    public static Settings2 Of(QtContext context) => new()
    {
        Base = new()
        {
            Tolerance = context.Tolerance,
            Backend = Errors.Address(s_names[context.Backend.Name]),
            Threads = context.Threads,
            MaxIterations = context.Limits.MaxIterations,
            MaxRank = context.Limits.MaxRank,
            MaxSupport = context.Limits.MaxSupport,
            MaxSymbolLength = context.Limits.MaxSymbolLength,
            MaxFactorBytes = context.Limits.MaxFactorBytes,
            MaxFileBytes = context.Limits.MaxFileBytes,
        },
    };

    public readonly QtContext ToContext()
    {
        QtContext defaults = QtContext.Default;
        return new()
        {
            Tolerance = Or(Base.Tolerance, defaults.Tolerance),
            Backend = Find(Base.Backend is null ? defaults.Backend.Name : Utf8(Base.Backend, "backend")),
            Threads = Or(Base.Threads, defaults.Threads),
            Limits = new()
            {
                MaxIterations = Or(Base.MaxIterations, defaults.Limits.MaxIterations),
                MaxRank = Or(Base.MaxRank, defaults.Limits.MaxRank),
                MaxSupport = Or(Base.MaxSupport, defaults.Limits.MaxSupport),
                MaxSymbolLength = Or(Base.MaxSymbolLength, defaults.Limits.MaxSymbolLength),
                MaxFactorBytes = Or(Base.MaxFactorBytes, defaults.Limits.MaxFactorBytes),
                MaxFileBytes = Or(Base.MaxFileBytes, defaults.Limits.MaxFileBytes),
                MaxUnpackedBytes = Or(Base.MaxFileBytes, defaults.Limits.MaxUnpackedBytes),
            },
        };
    }

    private readonly Backend Find(string name) => BackendPath is null ? Backend.FromName(name) : name switch
    {
        "mkl" => Backend.Mkl(Utf8(BackendPath)),
        "openblas" => Backend.OpenBlas(Utf8(BackendPath)),
        _ => throw new ArgumentException("'backend_path' needs the back end mkl or openblas."),
    };

    /// <summary>A field that is left at zero takes its default.</summary>
    private static T Or<T>(T value, T fallback) where T : INumber<T> => T.IsZero(value) ? fallback : value;
}
