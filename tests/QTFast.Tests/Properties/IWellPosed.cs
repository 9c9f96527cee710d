namespace QTFast.Tests.Properties;

/// <summary>A source of random problems that have a unique solution by construction.</summary>
internal interface IWellPosed<T> where T : unmanaged, INumberBase<T>
{
    (QtMatrix<T> A, QtMatrix<T> B) Sylvester();

    (QtMatrix<T> M, QtMatrix<T> N) Stein(bool contractive);

    QtMatrix<T> Invertible();

    (QtMatrix<T> Down, QtMatrix<T> Local, QtMatrix<T> Up) Quadratic();

    /// <summary>A constant term that fits the last problem.</summary>
    QtMatrix<T> Constant();
}
