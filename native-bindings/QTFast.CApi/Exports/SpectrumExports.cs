using QTFast.Spectra;

namespace QTFast.CApi.Exports;

/// <summary>Spectra of infinite matrices.</summary>
internal static unsafe class SpectrumExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_spectrum_create")]
    public static Status Create(nint a, int embedded, nint* result) => Call.Make(result, HandleKind.Spectrum, cancellation =>
    {
        Spectrum spectrum = IsReal(a)
            ? Spectrum.Of(InfiniteOperand<double>(a), embedded != 0, cancellation)
            : Spectrum.Of(InfiniteOperand<Complex>(a), embedded != 0, cancellation);
        LastSolve.Set(spectrum.Plan, spectrum.Warning);
        return new Found([.. spectrum.Isolated, .. spectrum.Embedded], spectrum.Margin);
    });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_spectrum_near")]
    public static Status Near(
        nint a, double re, double im, nint* result) => Call.Make(result, HandleKind.Spectrum, cancellation =>
    {
        Eigenvalue? nearest = IsReal(a)
            ? Spectrum.Near(InfiniteOperand<double>(a), new(re, im), out string? warning, cancellation)
            : Spectrum.Near(InfiniteOperand<Complex>(a), new(re, im), out warning, cancellation);
        LastSolve.Set([], warning);
        return Found.One(nearest);
    });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_spectrum_kernel")]
    public static Status Kernel(nint a, double re, double im, nint* result) =>
        Call.Make(result, HandleKind.Spectrum, cancellation => Found.One(IsReal(a)
            ? Spectrum.Kernel(InfiniteOperand<double>(a), new(re, im), cancellation)
            : Spectrum.Kernel(InfiniteOperand<Complex>(a), new(re, im), cancellation)));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_spectrum_count")]
    public static Status Count(nint spectrum, long* count, double* margin) => Call.Run(() =>
    {
        var found = (Found)Handles.Get(HandleKind.Spectrum, spectrum);
        Deref(count) = found.Eigenvalues.Length;
        SetIfWanted(margin, found.Margin);
    });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_spectrum_eigenvalue")]
    public static Status Describe(nint spectrum, long index, EigenvalueInfo* eigenvalue) => Call.Run(() =>
    {
        Eigenvalue e = At(spectrum, index);
        Sized.Write(
            eigenvalue,
            new(0, e.Value.Real, e.Value.Imaginary, e.Residual, e.Multiplicity, e.GeometricMultiplicity, e.WindingNumber));
    });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_spectrum_vector")]
    public static Status Eigenvector(nint spectrum, long index, long which, double* entries, long length) =>
        Call.Run(() => At(spectrum, index).Vector(Small(length), Small(which)).CopyTo(Vector<Complex>(entries, length)));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_spectrum_free")]
    public static Status Free(nint spectrum) => Handles.Free(HandleKind.Spectrum, spectrum);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_branches")]
    public static Status Branches(nint a, long n, double* points, long ld) => Call.Run(cancellation =>
    {
        MatrixSpan<Complex> table = Block<Complex>(points, Small(n) + 1L, Operand(a).Describe().BlockRows, ld);
        IReadOnlyList<Complex[]> branches = IsReal(a)
            ? Spectrum.Branches(InfiniteOperand<double>(a), (int)n, cancellation)
            : Spectrum.Branches(InfiniteOperand<Complex>(a), (int)n, cancellation);
        for (int j = 0; j < branches.Count; j++)
            branches[j].CopyTo(table.Column(j));
    });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_winding_number")]
    public static Status WindingNumber(
        nint a, double re, double im, long* number) => Call.Run(cancellation => Deref(number) = IsReal(a)
        ? InfiniteOperand<double>(a).WindingNumber(new(re, im), cancellation)
        : InfiniteOperand<Complex>(a).WindingNumber(new(re, im), cancellation));

    private static Eigenvalue At(nint spectrum, long index)
    {
        Eigenvalue[] all = ((Found)Handles.Get(HandleKind.Spectrum, spectrum)).Eigenvalues;
        return Small(index) < all.Length
            ? all[index]
            : throw new ArgumentException($"'index' is {index}, but there are {all.Length}.");
    }

    private sealed record Found(Eigenvalue[] Eigenvalues, double Margin)
    {
        public static Found One(Eigenvalue? eigenvalue) => new(eigenvalue is null ? [] : [eigenvalue], double.PositiveInfinity);
    }
}
