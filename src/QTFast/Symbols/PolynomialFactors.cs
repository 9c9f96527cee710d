namespace QTFast.Symbols;

/// <summary>The factors of a(z) = u(z) l(1/z), as the coefficients of two polynomials.</summary>
/// <param name="U">u, of the degree of a's upper side.</param>
/// <param name="L">l, of the degree of a's lower side, with l(0) = 1.</param>
/// <param name="DecayLength">A number of terms over which those of 1/l fall several times over.</param>
/// <param name="Distance">The least |log |z|| among the zeros z of a; infinite if none is near enough to matter.</param>
internal readonly record struct PolynomialFactors<T>(Mat<T> U, Mat<T> L, double DecayLength, double Distance)
    where T : unmanaged, INumberBase<T>;
