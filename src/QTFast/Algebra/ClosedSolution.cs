namespace QTFast.Algebra;

/// <summary>The solution of a finite system that stands for an infinite one.</summary>
/// <param name="X">The first rows of the infinite solution, and then the coordinates of its tail.</param>
/// <param name="Residual">The residual of the finite system.</param>
/// <param name="Misfit">The relative residual of the tail.</param>
/// <param name="Separation">
/// The distance between the roots that the tail has and those that it leaves out. The tail's errors are divided by it.
/// </param>
internal readonly record struct ClosedSolution<T>(Mat<T> X, Mat<T> Residual, double Misfit, double Separation)
    where T : unmanaged;
