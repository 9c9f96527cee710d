namespace QTFast.CApi;

/// <summary>A <c>qtfast_function</c>, whose values are complex matrices of a given shape.</summary>
internal sealed unsafe class UserFunction(delegate* unmanaged<void*, double, double, double*, int> function, void* user)
{
    public Complex At(Complex z) => At(z, 1, 1)[0, 0];

    public Complex[,] At(Complex z, int rows, int columns)
    {
        if (function is null)
            throw new ArgumentException("'f' is NULL.");
        var entries = new Complex[checked(rows * columns)];
        Array.Fill(entries, double.NaN);
        fixed (Complex* first = entries)
        {
            if (function(user, z.Real, z.Imaginary, (double*)first) != 0)
                throw new OperationCanceledException("The caller's function cancelled the call.");
        }
        var value = new Complex[rows, columns];
        for (int k = 0; k < entries.Length; k++)
            value[k % rows, k / rows] = entries[k];
        return value;
    }
}
