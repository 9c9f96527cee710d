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
        QtContext usual = QtContext.Default;
        return new()
        {
            Tolerance = Or(Tolerance, usual.Tolerance),
            Backend = Backend is null ? usual.Backend : Backends.Backend.FromName(Arguments.Utf8(Backend)),
            Threads = Or(Threads, usual.Threads),
            Limits = new()
            {
                MaxIterations = Or(MaxIterations, usual.Limits.MaxIterations),
                MaxRank = Or(MaxRank, usual.Limits.MaxRank),
                MaxSupport = Or(MaxSupport, usual.Limits.MaxSupport),
                MaxSymbolLength = Or(MaxSymbolLength, usual.Limits.MaxSymbolLength),
                MaxFactorBytes = Or(MaxFactorBytes, usual.Limits.MaxFactorBytes),
                MaxFileBytes = Or(MaxFileBytes, usual.Limits.MaxFileBytes),
                MaxUnpackedBytes = Or(MaxFileBytes, usual.Limits.MaxUnpackedBytes),
            },
        };
    }

    private static T Or<T>(T value, T usual) where T : INumber<T> => T.IsZero(value) ? usual : value;
}
