namespace QTFast;

// Matrices whose coefficients are blocks.
public static partial class QtMatrix
{
    /// <summary>The block Toeplitz matrix with these blocks down its first block column, and along its first block row.</summary>
    /// <param name="column">a[0], a[−1], …, each as it stands in the matrix.</param>
    /// <param name="row">a[0], a[1], …</param>
    /// <param name="context">The context to carry; the default if null.</param>
    /// <exception cref="ArgumentException">
    /// The blocks differ in shape, the first two differ, or an entry is not finite.
    /// </exception>
    public static QtMatrix<T> BlockToeplitz<T>(ReadOnlySpan<T[,]> column, ReadOnlySpan<T[,]> row, QtContext? context = null)
        where T : unmanaged, INumberBase<T>
    {
        Scalar.RequireSupported<T>();
        using var scratch = Workspace.Open();
        BlockShape? shape = null;
        Mat<T> stacked = BlockArguments.Joined(column, ref shape, sideBySide: false, nameof(column), scratch);
        return BlockToeplitz<T>(stacked, BlockArguments.Joined(row, ref shape, sideBySide: true, nameof(row), scratch), context);
    }

    /// <summary>The same from the first block column and the first block row themselves, whose widths give the shape.</summary>
    /// <exception cref="ArgumentException">
    /// They are not whole blocks, they start differently, or an entry is not finite.
    /// </exception>
    public static QtMatrix<T> BlockToeplitz<T>(ReadOnlyMatrixSpan<T> column, ReadOnlyMatrixSpan<T> row, QtContext? context = null)
        where T : unmanaged, INumberBase<T>
    {
        long entries = Math.Max((long)column.Rows * column.Columns, (long)row.Rows * row.Columns);
        context = (context ?? QtContext.Default).Covering<T>(entries);
        return new(new Qt<T>(BlockArguments.ToSymbol(column, row, context.Limits, Workspace.Heap)), context);
    }

    /// <summary>
    /// The block Toeplitz matrix whose symbol is a smooth matrix function on the unit circle, within the tolerance.
    /// </summary>
    /// <inheritdoc cref="FromSymbol" path="/exception"/>
    public static QtMatrix<T> FromBlockSymbol<T>(
        Func<Complex, Complex[,]> symbol, QtContext? context = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(symbol);
        BlockShape block = ShapeOf(symbol(1));
        return FromFunction<T>(block, Write, context, cancellation);

        void Write(Complex z, Span<Complex> entries)
        {
            Complex[,] value = symbol(z);
            if (ShapeOf(value) != block)
                throw new ArgumentException(
                    $"The symbol is {block} at z = 1, but {ShapeOf(value)} at {Text.Of(z)}.", nameof(symbol));
            for (int k = 0; k < entries.Length; k++)
                entries[k] = value[k % block.Rows, k / block.Rows];
        }

        BlockShape ShapeOf(Complex[,]? value) => value is { Length: > 0 }
            ? new(value.GetLength(0), value.GetLength(1))
            : throw new ArgumentException("The symbol must return a matrix that is not empty.", nameof(symbol));
    }

    /// <summary>
    /// The block matrix in which entry (α, β) of block (i, j) is components[α, β][i, j]: a system of operators, with its unknowns
    /// ordered by site. Corrections that share their ranges are stored once, each within the tolerance of its own component.
    /// </summary>
    /// <exception cref="ArgumentException">There is no component, or one has blocks itself.</exception>
    /// <exception cref="LimitExceededException">The matrix is past the limits of the components' context.</exception>
    public static QtMatrix<T> FromComponents<T>(QtMatrix<T>[,] components) where T : unmanaged, INumberBase<T>
    {
        if (NotNull(components).Length == 0)
            throw new ArgumentException("A block matrix needs at least one component.", nameof(components));
        var values = new Qt<T>[components.GetLength(0), components.GetLength(1)];
        for (int index = 0; index < values.Length; index++)
        {
            (int i, int j) = Math.DivRem(index, values.GetLength(1));
            QtMatrix<T> component = NotNull(components[i, j], nameof(components));
            values[i, j] = component.BlockShape.IsScalar
                ? component.Value
                : throw new ArgumentException(
                    Text.Of($"components[{i}, {j}] has {component.BlockShape} blocks, not 1×1."), nameof(components));
        }
        QtContext context = QtContext.Shared([.. components.Cast<QtMatrix<T>>().Select(component => component.Context)]);
        return new(Interleaving.Interleave(new(context), values, Workspace.Heap), context);
    }
}
