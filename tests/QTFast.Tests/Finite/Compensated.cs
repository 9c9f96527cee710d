using QTFast.Kernels;

namespace QTFast.Tests.Finite;

/// <summary>Sums of matrix products in twice the precision, rounded once.</summary>
internal static class Compensated
{
    /// <summary>C + Σ A B.</summary>
    public static Plain<T> Sum<T>(Plain<T> c, params (Plain<T> A, Plain<T> B)[] products) where T : unmanaged, INumberBase<T>
    {
        var sums = new (Pair Real, Pair Imaginary)[c.Rows, c.Columns];
        foreach ((Plain<T> a, Plain<T> b) in products.Append((Plain<T>.Identity(c.Rows), c)))
        {
            for (int i = 0; i < a.Rows; i++)
            {
                for (int k = 0; k < a.Columns; k++)
                {
                    Complex left = Scalar.ToComplex(a[i, k]);
                    for (int j = 0; j < b.Columns && left != 0; j++)
                    {
                        Complex right = Scalar.ToComplex(b[k, j]);
                        ref (Pair Real, Pair Imaginary) sum = ref sums[i, j];
                        sum.Real.Add(left.Real, right.Real);
                        if (!Scalar.IsComplex<T>())
                            continue;
                        sum.Real.Add(-left.Imaginary, right.Imaginary);
                        sum.Imaginary.Add(left.Real, right.Imaginary);
                        sum.Imaginary.Add(left.Imaginary, right.Real);
                    }
                }
            }
        }
        return Plain<T>.Of(c.Rows, c.Columns, (i, j) => Scalar.From<T>(sums[i, j].Real.Rounded, sums[i, j].Imaginary.Rounded));
    }

    /// <summary>A sum that is held as a value and its error.</summary>
    private struct Pair
    {
        private double _value, _error;

        public readonly double Rounded => _value + _error;

        public void Add(double a, double b)
        {
            double product = a * b, next = _value + product, taken = next - _value;
            _error += _value - (next - taken) + (product - taken) + Math.FusedMultiplyAdd(a, b, -product);
            _value = next;
        }
    }
}
