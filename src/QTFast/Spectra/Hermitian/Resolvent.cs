using QTFast.Leads;

namespace QTFast.Spectra.Hermitian;

/// <summary>
/// (A − λ)⁻¹ for a head with a lead behind it, at a λ in a gap. It lasts as long as its owner. A source is a vector [f; σ], which
/// stands for f on the head and Entry σ on the lead's first cell. A solution is a vector [x; u]: the head, and the wave that
/// enters the lead.
/// </summary>
/// <remarks>
/// The lead adds −Exit g Exitᴴ to the head, where g is its Green's function. That has poles, so it is written as a border with
/// 1/g in the corner, and each column of the border is scaled until neither is large.
/// </remarks>
internal sealed class Resolvent
{
    private readonly Engine _engine;
    private readonly Head _head;
    private readonly double _lambda, _defect;
    private readonly FrontalLdl _factors;

    /// <summary>The eigenvectors of g, scaled as in the border.</summary>
    private readonly Mat<Complex> _channels;

    public Resolvent(Engine engine, Head head, double lambda, in Phases phases, double norm, Workspace owner)
    {
        using var scratch = Workspace.Open();
        (_engine, _head, _lambda, _defect) = (engine, head, lambda, phases.Defect);
        int r = phases.Tangents.Length, k = head.Terms.W.Columns;
        _channels = owner.Matrix<Complex>(r, r);
        Span<double> corner = scratch.Vector<double>(r + k);
        Mat<Complex> border = scratch.Matrix<Complex>(head.Order, r + k);

        // The border has the units of the square root of an energy, and is given those of an energy.
        for (int j = 0; j < r; j++)
        {
            double g = phases.Tangents[j], weight = norm * Math.Min(Math.Abs(g), 1);
            Vectors<Complex>.Scale(Math.Sqrt(weight), phases.Vectors.Column(j), _channels.Column(j));
            corner[j] = weight / g;
        }
        engine.Dense<Complex>().Multiply(1, head.Exit, Op.None, _channels, Op.None, 0, border.SliceColumns(0, r));
        for (int j = 0; j < k; j++)
        {
            Vectors<Complex>.Scale(Math.Sqrt(norm), head.Terms.W.Column(j), border.Column(r + j));
            corner[r + j] = -norm * head.Terms.Signs[j, 0].Real;
        }
        _factors = new(engine, head.Band, lambda, border, corner, norm, owner);
        Inertia = _factors.Negative - phases.Tangents.Count(g => g < 0);
    }

    /// <summary>The eigenvalues of A below λ, less those of the lead alone, but for a constant.</summary>
    public int Inertia { get; }

    /// <summary>The solutions for these sources, with the lead's reflection taken to be exactly unitary.</summary>
    public Mat<Complex> Solve(Mat<Complex> sources, Workspace into)
    {
        using var scratch = Workspace.Open();
        int m = _head.Order, r = _channels.Rows;
        Mat<Complex> sigma = sources.SliceRows(m, r), y = scratch.Copy<Complex>(sources, m + r + _head.Terms.W.Columns);
        _engine.Dense<Complex>().Multiply(1, _channels, Op.Adjoint, sigma, Op.None, 0, y.SliceRows(m, r));
        _factors.Solve(y);

        // The lead sees α = Exitᴴ x − σ, and answers with β.
        Mat<Complex> solution = into.Copy<Complex>(y.Top(m), m + r), u = solution.SliceRows(m, r);
        u.AddScaled(-1, sigma);
        _engine.Dense<Complex>().Multiply(1, _head.Exit, Op.Adjoint, y.Top(m), Op.None, 1, u);
        _engine.AddProduct(Complex.ImaginaryOne, _channels, y.SliceRows(m, r), u);
        return solution;
    }

    /// <summary>The same for the lead as it was computed, by iterative refinement. Only that fits its own tail.</summary>
    public Mat<Complex> SolveRefined(Lead lead, Mat<Complex> sources, Workspace into)
    {
        // Each step takes off about this factor, however near an eigenvalue is.
        const double Gain = 1e-3;
        using var scratch = Workspace.Open();
        int m = _head.Order, r = _channels.Rows;
        Mat<Complex> solution = Solve(sources, into), x = solution.Top(m), u = solution.SliceRows(m, r);
        for (double error = _defect; error > 16 * Scalar.Epsilon; error *= Gain)
        {
            Mat<Complex> residual = scratch.Copy<Complex>(sources), onLead = residual.SliceRows(m, r);
            residual.AddScaled(-1, _head.Times(_engine, _lambda, x, scratch));
            _engine.AddProduct(-1, _head.Exit, lead.Beta(_engine, u, scratch), residual);
            onLead.AddScaled(1, lead.Alpha(_engine, u, scratch));
            _engine.Dense<Complex>().Multiply(-1, _head.Exit, Op.Adjoint, x, Op.None, 1, onLead);
            solution.AddScaled(1, Solve(residual, scratch));
        }
        return solution;
    }

    /// <summary>
    /// [x; β] for each solution: its part where the sources are, so that their inner product is that of whole vectors.
    /// </summary>
    public Mat<Complex> Response(Lead lead, Mat<Complex> solution, Workspace into)
    {
        Mat<Complex> response = into.Copy<Complex>(solution), onLead = response.SliceRows(_head.Order, _channels.Rows);
        lead.Beta(_engine, onLead, into).Span.CopyTo(onLead);
        return response;
    }
}
