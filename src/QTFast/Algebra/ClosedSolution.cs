namespace QTFast.Algebra;

/// <summary>The solution of a finite system that stands for an infinite one.</summary>
/// <param name="X">The first rows of the infinite solution, and then the coordinates of its tail.</param>
/// <param name="Residual">The residual of the finite system.</param>
/// <param name="Misfit">The relative residual of the tail.</param>
internal readonly record struct ClosedSolution<T>(Mat<T> X, Mat<T> Residual, double Misfit) where T : unmanaged;
