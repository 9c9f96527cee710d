namespace QTFast.CApi;

/// <summary><c>qtfast_settings</c>.</summary>
internal unsafe struct Settings
{
    public double Tolerance;
    public byte* Backend;
    public int Threads, MaxIterations, MaxRank, MaxSupport, MaxSymbolLength;
    public long MaxFactorBytes, MaxFileBytes;

    public readonly QtContext ToContext()
    {
        QtContext defaults = QtContext.Default;
        return new()
        {
            Tolerance = Or(Tolerance, defaults.Tolerance),
            Backend = Backend is null ? defaults.Backend : Backends.Backend.FromName(Arguments.Utf8(Backend)),
            Threads = Or(Threads, defaults.Threads),
            Limits = new()
            {
                MaxIterations = Or(MaxIterations, defaults.Limits.MaxIterations),
                MaxRank = Or(MaxRank, defaults.Limits.MaxRank),
                MaxSupport = Or(MaxSupport, defaults.Limits.MaxSupport),
                MaxSymbolLength = Or(MaxSymbolLength, defaults.Limits.MaxSymbolLength),
                MaxFactorBytes = Or(MaxFactorBytes, defaults.Limits.MaxFactorBytes),
                MaxFileBytes = Or(MaxFileBytes, defaults.Limits.MaxFileBytes),
                MaxUnpackedBytes = Or(MaxFileBytes, defaults.Limits.MaxUnpackedBytes),
            },
        };
    }

    /// <summary>A field that is left at zero takes its default.</summary>
    private static T Or<T>(T value, T fallback) where T : INumber<T> => T.IsZero(value) ? fallback : value;
}
