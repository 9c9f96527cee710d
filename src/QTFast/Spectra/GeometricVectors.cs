namespace QTFast.Spectra;

/// <summary>
/// Infinite vectors that are a head, and then the cells First Stepⁱ Start for i = 0, 1, …. The powers of Step decay, however
/// slowly, and nothing here depends on how slowly.
/// </summary>
internal sealed record GeometricVectors(Mat<Complex> Head, Mat<Complex> First, Mat<Complex> Step, Mat<Complex> Start)
{
    /// <summary>The difference, which has the tails of both.</summary>
    public GeometricVectors Minus(GeometricVectors other, Workspace into)
    {
        int r = Step.Rows, s = other.Step.Rows;
        GeometricVectors x = new(
            into.Copy<Complex>(Head), into.Zeros<Complex>(First.Rows, r + s), into.Zeros<Complex>(r + s, r + s),
            into.Copy<Complex>(Start, r + s));
        x.Head.AddScaled(-1, other.Head);
        x.First.AddScaled(1, First);
        x.First.SliceColumns(r, s).AddScaled(-1, other.First);
        x.Step.AddScaled(1, Step);
        x.Step.Slice(r, r, s, s).AddScaled(1, other.Step);
        x.Start.SliceRows(r, s).AddScaled(1, other.Start);
        return x;
    }

    /// <summary>X M.</summary>
    public GeometricVectors Times(Engine engine, Mat<Complex> m, Workspace into) =>
        this with { Head = engine.Product(Head, m, into), Start = engine.Product(Start, m, into) };

    /// <summary>Xᴴ X. That of the tails comes from the Stein equation Γ = Firstᴴ First + Stepᴴ Γ Step.</summary>
    public Mat<Complex> Gram(Engine engine, Workspace into)
    {
        using var scratch = Workspace.Open();
        int r = Step.Rows;
        Mat<Complex> gamma = engine.Inner(First, First, scratch, Op.Adjoint), gram = engine.Inner(Head, Head, into, Op.Adjoint);
        Mat<Complex> left = Step.Adjoint(scratch).Scaled(-1, scratch);
        bool decays = r == 0 || BartelsStewart<Complex>.Solve(
            engine.Dense<Complex>(), stein: true, left, Step, gamma, scratch.Vector<Complex>(r), scratch.Vector<Complex>(r));
        engine.Dense<Complex>().Multiply(
            decays ? -1 : 1 / Scalar.Epsilon, Start, Op.Adjoint, engine.Product(gamma, Start, scratch), Op.None, 1, gram);
        return gram;
    }

    /// <summary>An M for which X M has orthogonal columns, and real ones if the span of X <paramref name="isReal"/>.</summary>
    public Mat<Complex> Orthogonalising(Engine engine, bool isReal, Workspace into)
    {
        Mat<Complex> mix = MatOps.Identity<Complex>(Start.Columns, into);
        if (isReal)
        {
            // The head and two cells determine a vector.
            Mat<Complex> cells = Cells(2, into), leading = into.Copy<Complex>(Head, Head.Rows + cells.Rows);
            cells.Span.CopyTo(leading.SliceRows(Head.Rows, cells.Rows));
            Mat<Complex> basis = Orthogonal<double>.BasisOf(engine, leading, into).Convert<double, Complex>(into);
            mix = engine.Solve(engine.Inner(basis, leading, into), mix, into) ?? mix;
        }
        Mat<Complex> gram = Times(engine, mix, into).Gram(engine, into).RealIf(isReal, into);
        return engine.Product(mix, engine.HermitianAxes(gram, into), into);
    }

    /// <summary>The first cells past the head.</summary>
    public Mat<Complex> Cells(int count, Workspace into)
    {
        Mat<Complex> cells = into.Matrix<Complex>(count * First.Rows, Start.Columns);
        for (int k = 0; k < cells.Columns; k++)
            WriteTail(k, cells.Column(k));
        return cells;
    }

    /// <summary>
    /// The largest ‖r‖∞ / ‖x‖∞, where r is the <paramref name="defect"/> down to the first cell of the tail, and then the
    /// residual of a block tridiagonal matrix. That is measured after 0, 1, 3, 7, … cells, until the tail has died out.
    /// </summary>
    public double Residual(Engine engine, Mat<Complex> defect, Mat<Complex> down, Mat<Complex> local, Mat<Complex> up)
    {
        const int MostDoublings = 64;
        const double Faded = 0.1;
        using var scratch = Workspace.Open();
        int n = First.Rows;

        // The upper half of this gives the residual of a cell, and the lower half the cell before it.
        Mat<Complex> both = scratch.Zeros<Complex>(2 * n, Step.Rows), second = engine.Product(First, Step, scratch);
        engine.AddProduct(1, down, First, both);
        engine.AddProduct(1, local, second, both);
        engine.AddProduct(1, up, engine.Product(second, Step, scratch), both);
        both.SliceRows(n, n).AddScaled(1, First);
        double[] errors = new double[Start.Columns], sizes = new double[Start.Columns];
        Include(defect, Head);
        Mat<Complex> state = Start, power = Step;
        for (int doubling = 0; doubling < MostDoublings; doubling++)
        {
            Mat<Complex> cell = engine.Product(both, state, scratch);
            Include(cell.Top(n), cell.SliceRows(n, n));
            if (doubling > 0 && power.OneNorm() < Faded * Faded)
                return errors.Zip(sizes, (error, size) => error / size).Max();
            state = engine.Product(power, state, scratch);
            power = engine.Product(power, power, scratch);
        }
        return double.PositiveInfinity;

        void Include(Mat<Complex> error, Mat<Complex> x)
        {
            for (int k = 0; k < errors.Length; k++)
                (errors[k], sizes[k]) = (Math.Max(errors[k], error.Measure(k).Largest), Math.Max(sizes[k], x.Measure(k).Largest));
        }
    }

    /// <summary>The vectors on the heap, each with 1 for its largest entry in the head and the next few cells.</summary>
    /// <param name="isReal">Whether their imaginary parts are noise.</param>
    /// <param name="lifted">As for <see cref="Eigenvector"/>.</param>
    public List<Eigenvector> Kept(bool isReal, int lifted)
    {
        const int NearCells = 4;
        using var scratch = Workspace.Open();
        Workspace heap = Workspace.Heap;
        GeometricVectors x =
            new(heap.Copy<Complex>(Head), heap.Copy<Complex>(First), heap.Copy<Complex>(Step), heap.Copy<Complex>(Start));
        Span<Complex> near = scratch.Vector<Complex>(Head.Rows + NearCells * First.Rows);
        List<Eigenvector> vectors = [];
        for (int k = 0; k < Start.Columns; k++)
        {
            vectors.Add(new Column(x, k, isReal, lifted));
            vectors[k].CopyTo(near);
            Complex scale = 1 / near[MatOps.IndexOfLargest<Complex>(near)];
            Vectors<Complex>.Scale(scale, x.Head.Column(k), x.Head.Column(k));
            Vectors<Complex>.Scale(scale, x.Start.Column(k), x.Start.Column(k));
        }
        return vectors;
    }

    private void WriteTail(int k, Span<Complex> entries)
    {
        // Going on into the subnormal numbers would be slow.
        const double Vanished = 1e-290;
        using var scratch = Workspace.Open();
        Span<Complex> state =
            scratch.Copy<Complex>(Start.SliceColumns(k, 1)).Vector, next = scratch.Vector<Complex>(state.Length);
        entries.Clear();
        for (int row = 0; row < entries.Length && Vectors<Complex>.LargestPart(state) > Vanished; row += First.Rows)
        {
            Span<Complex> cell = entries.Slice(row, Math.Min(First.Rows, entries.Length - row));
            next.Clear();
            for (int j = 0; j < state.Length; j++)
            {
                Vectors<Complex>.AddScaled(state[j], First.Column(j)[..cell.Length], cell);
                Vectors<Complex>.AddScaled(state[j], Step.Column(j), next);
            }
            next.CopyTo(state);
        }
    }

    private sealed class Column(GeometricVectors x, int k, bool isReal, int lifted) : Eigenvector(lifted)
    {
        protected override void Write(Mat<Complex> column)
        {
            Span<Complex> entries = column.Vector;
            int head = Math.Min(x.Head.Rows, entries.Length);
            x.Head.Column(k)[..head].CopyTo(entries);
            x.WriteTail(k, entries[head..]);
            for (int i = 0; isReal && i < entries.Length; i++)
                entries[i] = entries[i].Real;
        }
    }
}
