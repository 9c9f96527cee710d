namespace QTFast.Equations;

/// <summary>
/// The ways in which two spectra overlap and make an equation singular, told in terms of the caller's matrices.
/// </summary>
internal static class Overlap
{
    public static NoUniqueSolutionException Curves<T>(LinearForm<T> form, Complex s) where T : unmanaged, INumberBase<T> =>
        Of(form, $"the curves of their symbols meet at {Point(s, form.Exponents.A)}");

    public static NoUniqueSolutionException Winding<T>(LinearForm<T> form, bool leftWinds) where T : unmanaged, INumberBase<T> =>
        Of(form, $"the symbol of {Name(form, leftWinds)} has a non-zero winding number about that of {Name(form, !leftWinds)}");

    public static NoUniqueSolutionException Eigenvalue<T>(LinearForm<T> form, Complex value, bool onLeft)
        where T : unmanaged, INumberBase<T>
    {
        string point = onLeft ? Point(value, form.Exponents.A)
            : form.Coupling.IsStein ? Point(-1 / value, -form.Exponents.B)
            : Point(-value, form.Exponents.B);
        string owner = Name(form, onLeft), other = Name(form, !onLeft);
        return Of(form, $"{point} is an isolated eigenvalue of {owner} and lies in the spectrum of {other}");
    }

    public static NoUniqueSolutionException Unlocated<T>(LinearForm<T> form) where T : unmanaged, INumberBase<T> =>
        Of(form, "a solution for a generic right-hand side is as large as rounding allows");

    private static NoUniqueSolutionException Of<T>(LinearForm<T> form, string cause) where T : unmanaged, INumberBase<T> =>
        new($"The equation has no unique solution: the spectra of {Name(form, left: true)} and {Name(form, left: false)} "
            + $"overlap, to within rounding: {cause}.");

    private static string Name<T>(LinearForm<T> form, bool left) where T : unmanaged, INumberBase<T> =>
        form.Coupling.IsStein ? (left ? "M" : "−N⁻¹") : (left ? "A" : "−B");

    private static string Point(Complex z, int exponent) =>
        Text.Of(new Complex(Math.ScaleB(z.Real, exponent), Math.ScaleB(z.Imaginary, exponent)));
}
