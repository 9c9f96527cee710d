namespace QTFast.Leads;

/// <summary>
/// The eigensystem Vectors diag(exp iφ) Vectorsᴴ of a lead's reflection in a gap. Every φ rises with the energy. The lead's
/// Green's function at its contact has the same vectors and the eigenvalues tan(φ/2), so the lead alone has a bound state where a
/// φ passes π.
/// </summary>
/// <param name="Vectors">A unitary matrix.</param>
/// <param name="Tangents">Each tan(φ/2). None is zero.</param>
/// <param name="Sum">The sum of the φ, each between −π and π.</param>
/// <param name="Defect">How far the reflection was from unitary.</param>
internal readonly record struct Phases(Mat<Complex> Vectors, double[] Tangents, double Sum, double Defect)
{
    /// <summary>How far a reflection may be from unitary, and so how far rounding may seem to turn a phase back.</summary>
    private const double Slack = 1e-5;

    /// <summary>Null if the matrix is not nearly unitary.</summary>
    public static Phases? Of(Engine engine, Mat<Complex> reflection, Workspace into)
    {
        using var scratch = Workspace.Open();
        int r = reflection.Rows;

        // The errors of a slow mode are large. The nearest unitary matrix, by Newton and Schulz, keeps them away from the others.
        Mat<Complex> unitary = scratch.Copy<Complex>(reflection);
        double largest = 0;
        for (double defect = 1; defect * defect > Scalar.Epsilon;)
        {
            Mat<Complex> excess = engine.Inner(unitary, unitary, scratch, Op.Adjoint).Shift(-1);
            defect = excess.FrobeniusNorm();
            largest = Math.Max(largest, defect);
            if (!(defect <= Slack))
                return null;
            unitary.AddScaled(-0.5, engine.Product(unitary, excess, scratch));
        }
        Mat<Complex> vectors = into.Matrix<Complex>(r, r);
        Span<Complex> values = scratch.Vector<Complex>(r);
        engine.Dense<Complex>().Schur(unitary, vectors, values);
        double[] tangents = new double[r];
        double sum = 0;
        for (int k = 0; k < r; k++)
        {
            double phase = values[k].Phase;
            tangents[k] = Math.Tan(phase / 2) is var tangent && tangent != 0 ? tangent : Scalar.Epsilon;
            sum += phase;
        }
        return new(vectors, tangents, sum, largest);
    }

    /// <summary>The fewest bound states that the lead can have between two energies with these sums of phases.</summary>
    public static int FewestStates(double below, double above) =>
        Math.Max((int)Math.Ceiling((below - above - Slack) / Math.Tau), 0);

    /// <summary>
    /// The number of negative eigenvalues of [g I; I g′], for the Green's functions of the two leads that meet at a bond. Since
    /// the whole line has no bound states, it rises by one at each bound state of either lead, and nowhere else.
    /// </summary>
    public int JointInertia(Engine engine, in Phases other)
    {
        using var scratch = Workspace.Open();
        int r = Tangents.Length;
        Mat<Complex> m = scratch.Zeros<Complex>(2 * r, 2 * r);
        engine.Dense<Complex>().Multiply(1, other.Vectors, Op.Adjoint, Vectors, Op.None, 0, m.Slice(r, 0, r, r));
        double[] diagonal = [.. Tangents, .. other.Tangents];
        double[] weights = Array.ConvertAll(diagonal, g => 1 / Math.Sqrt(Math.Max(Math.Abs(g), 1)));
        for (int j = 0; j < 2 * r; j++)
        {
            m[j, j] = diagonal[j];
            for (int i = j; i < 2 * r; i++)
                m[i, j] *= weights[i] * weights[j];
        }
        engine.Dense<Complex>().HermitianEigen(m, diagonal);
        return diagonal.Count(value => value < 0);
    }
}
