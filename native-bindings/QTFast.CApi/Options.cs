namespace QTFast.CApi;

/// <summary><c>qtfast_options</c>.</summary>
internal unsafe struct Options
{
    public SolverMethod Method;
    public int KeepBest;
    public double* Poles;
    public long PoleCount;
    public delegate* unmanaged<void*, int, double, int> Progress;
    public void* User;

    public static bool KeepsBest(Options* options) => options is not null && options->KeepBest != 0;

    public static SolverOptions? Read(Options* options) => options is null ? null : new()
    {
        Method = Arguments.Defined(options->Method, "method"),
        Poles = options->PoleCount == 0
            ? QTFast.Poles.Adaptive
            : QTFast.Poles.Given(Arguments.Vector<Complex>(options->Poles, options->PoleCount, "poles")),
        Progress = options->Progress is null ? null : new Callback(*options),
    };

    private sealed class Callback(Options options) : IProgress<Iteration>
    {
        public void Report(Iteration value)
        {
            if (options.Progress(options.User, value.Number, value.Residual) != 0)
                throw new OperationCanceledException($"The progress callback cancelled the solve at iteration {value.Number}.");
        }
    }
}
