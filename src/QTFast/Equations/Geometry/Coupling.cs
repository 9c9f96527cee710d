namespace QTFast.Equations.Geometry;

/// <summary>
/// The weights of the operator L(X) = Product·A X B + Left·A X + Right·X B + Constant·X. Its spectrum is the set of values
/// f(s, t) = Product·s t + Left·s + Right·t + Constant for s in the spectrum of A and t in that of B.
/// </summary>
internal readonly record struct Coupling(double Product, double Left, double Right, double Constant)
{
    /// <summary>L(X) = A X.</summary>
    public static Coupling LeftSided => new(0, 1, 0, 0);

    /// <summary>L(X) = X B.</summary>
    public static Coupling RightSided => LeftSided.Swapped;

    public bool IsOneSided => this == LeftSided || this == RightSided;

    public bool IsStein => Product != 0;

    /// <summary>The same operator, acting on the transpose of X.</summary>
    public Coupling Swapped => this with { Left = Right, Right = Left };

    public static Coupling Sylvester(double left = 1, double right = 1) => new(0, left, right, 0);

    public static Coupling Stein(double product = 1, double constant = 1) => new(product, 0, 0, constant);

    public Complex At(Complex s, Complex t) => (Product * s + Right) * t + Left * s + Constant;

    /// <summary>The bound on ‖L‖ that follows from the norms of A and B.</summary>
    public double Norm(double a, double b) => Product * a * b + Left * a + Right * b + Constant;
}
