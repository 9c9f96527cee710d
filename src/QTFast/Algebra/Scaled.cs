namespace QTFast.Algebra;

/// <summary>The matrix 2^Exponent Unit, where Unit has a moderate size.</summary>
internal readonly record struct Scaled<TMatrix>(TMatrix Unit, int Exponent)
{
    /// <summary>The weight of Unit in a sum from which 2^<paramref name="reference"/> has been taken out.</summary>
    public double WeightAgainst(int reference) => PowerOfTwo.Weight(Exponent - reference);
}
