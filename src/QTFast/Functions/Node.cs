namespace QTFast.Functions;

/// <summary>The term Weight · (A − Point)⁻¹ of a quadrature rule.</summary>
internal readonly record struct Node(Complex Point, Complex Weight);
