using QTFast.Algebra;

namespace QTFast;

// A vector is its leading entries, with zeros after them.
public sealed partial class QtMatrix<T>
{
    /// <summary>A x, down to its last entry that can differ from zero.</summary>
    /// <exception cref="ArgumentException">An entry is not finite.</exception>
    /// <exception cref="InvalidOperationException">The matrix has a limit row, so the product does not end.</exception>
    /// <exception cref="OverflowException">The product is too large or too small for double precision.</exception>
    public T[] Multiply(ReadOnlySpan<T> x)
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(Context);
        (Scaled<T> a, Scaled<T> column) = (Normalised(scratch), AsColumn(x).Normalised(scratch));
        (Mat<T> u, Mat<T> v) = (column.Unit.Correction.U, column.Unit.Correction.V);
        Mat<T> product = u.IsEmpty ? default : new PlannedQt<T>(engine, a.Unit, scratch).Times(engine, u, scratch);
        return new QtMatrix<T>(new(default, new(product, v)), a.Exponent + column.Exponent, Context).FirstColumn();
    }

    /// <summary>A⁻¹ b, down to where the rest of it is within the tolerance.</summary>
    /// <exception cref="ArgumentException">An entry is not finite.</exception>
    /// <exception cref="InvalidOperationException">The matrix has a limit row, so the solution does not end.</exception>
    /// <inheritdoc cref="Inverse" path="/exception"/>
    public T[] Solve(ReadOnlySpan<T> b, CancellationToken cancellation = default) =>
        Solve(AsColumn(b), cancellation).FirstColumn();

    private QtMatrix<T> AsColumn(ReadOnlySpan<T> x) => _value.HasLimit
        ? throw new InvalidOperationException(
            "With a limit row the result does not end; pass the vector as a matrix of one column.")
        : new([], [], new(x, x.Length, 1), new([T.One], 1, 1), context: Context);

    private T[] FirstColumn()
    {
        var column = new T[U.Rows];
        CopySection(new(column, column.Length, 1));
        return column;
    }
}
