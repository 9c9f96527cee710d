using System.Runtime.CompilerServices;

namespace QTFast;

/// <summary>Makes finite quasi-Toeplitz matrices. A context is the one that the matrix will carry; null is the default.</summary>
public static partial class FiniteQtMatrix
{
    /// <summary>The most rows or columns that a matrix may have: 2⁶¹.</summary>
    public const long MaxSize = 1L << 61;

    /// <summary>The identity.</summary>
    public static FiniteQtMatrix<T> Identity<T>(long order, QtContext? context = null) where T : unmanaged, INumberBase<T> =>
        new(order, order, [T.One], [T.One], context: context);

    /// <summary>The zero matrix.</summary>
    public static FiniteQtMatrix<T> Zero<T>(long rows, long columns, QtContext? context = null) where T : unmanaged, INumberBase<T> =>
        new(rows, columns, [], [], context: context);

    /// <summary>The Toeplitz matrix whose first column and first row start with these entries, and go on with zeros.</summary>
    /// <exception cref="ArgumentException">The two differ in their first entry, or an entry is not finite.</exception>
    public static FiniteQtMatrix<T> Toeplitz<T>(
        long rows, long columns, ReadOnlySpan<T> column, ReadOnlySpan<T> row, QtContext? context = null)
        where T : unmanaged, INumberBase<T> => new(rows, columns, column, row, context: context);

    /// <inheritdoc cref="Toeplitz{T}"/>
    [OverloadResolutionPriority(1)]
    public static FiniteQtMatrix<double> Toeplitz(
        long rows, long columns, ReadOnlySpan<double> column, ReadOnlySpan<double> row, QtContext? context = null) =>
        new(rows, columns, column, row, context: context);

    /// <summary>The matrix with u vᵀ in its top left corner, w zᵀ in its bottom right, and zeros elsewhere.</summary>
    /// <exception cref="ArgumentException">The factors do not fit together or in the matrix, or an entry is not finite.</exception>
    public static FiniteQtMatrix<T> FromFactors<T>(
        long rows, long columns, T[,] u, T[,] v, T[,]? w = null, T[,]? z = null, QtContext? context = null)
        where T : unmanaged, INumberBase<T>
    {
        FiniteQtMatrix<T> top = Zero<T>(rows, columns, context).WithTop(u, v);
        return w is null && z is null ? top : top.WithBottom(w!, z!);
    }

    /// <summary>The matrix with these dense blocks in its top left and bottom right corners, and zeros elsewhere.</summary>
    /// <inheritdoc cref="FiniteQtMatrix{T}.WithTop(T[,])" path="/remarks|/exception"/>
    public static FiniteQtMatrix<T> FromCorners<T>(long rows, long columns, T[,]? top, T[,]? bottom = null, QtContext? context = null)
        where T : unmanaged, INumberBase<T> =>
        Zero<T>(rows, columns, context).WithTop(top ?? new T[0, 0]).WithBottom(bottom ?? new T[0, 0]);

    internal static void RequireSize(long size, [CallerArgumentExpression(nameof(size))] string name = "")
    {
        if (size is < 1 or > MaxSize)
            throw new ArgumentOutOfRangeException(name, Text.Of($"A finite matrix has from 1 to {MaxSize} {name}, not {size}."));
    }
}
