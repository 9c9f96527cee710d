namespace QTFast.Spectra.Hermitian;

/// <summary>
/// The inertia and the inverse of a Hermitian band with a dense border, [H − λ, B; Bᴴ, diag(c)], in time linear in its order. It
/// lasts as long as its owner.
/// </summary>
/// <remarks>
/// This is Irons's frontal method. The unknowns enter a small dense front in turn, and each is eliminated once all of its entries
/// are there. A pivot that is too small is rotated with another, which serves as a 2×2 pivot does, or else waits for later ones.
/// So the factors are those of a nearby Hermitian matrix, and the signs of the pivots give its inertia.
/// </remarks>
internal sealed class FrontalLdl
{
    /// <summary>How far what one pivot subtracts may exceed the size of the matrix.</summary>
    private const double MostGrowth = 4;

    private readonly Workspace _owner;
    private readonly double _norm;

    /// <summary>The places in the front of the unknowns that may be eliminated, and those that are not in use.</summary>
    private readonly List<int> _ready = [];
    private readonly Stack<int> _free = [];

    /// <summary>
    /// The front, and a column of multipliers for each pivot. Only their first <see cref="_size"/> rows are in use.
    /// </summary>
    private Mat<Complex> _front, _multipliers;
    private Mat<Operation> _operations;
    private int _size, _operationCount, _pivotCount, _mostWaiting;

    /// <summary>Factors the matrix.</summary>
    /// <param name="engine">The engine.</param>
    /// <param name="band">Column j of H, from row j − w down to the diagonal.</param>
    /// <param name="shift">λ.</param>
    /// <param name="border">B.</param>
    /// <param name="corner">c.</param>
    /// <param name="norm">The size of ordinary entries, relative to which the errors are small.</param>
    /// <param name="owner">Takes the factors.</param>
    public FrontalLdl(
        Engine engine, Mat<Complex> band, double shift, Mat<Complex> border, ReadOnlySpan<double> corner, double norm,
        Workspace owner)
    {
        const int SparePlaces = 4;
        int m = band.Columns, w = Math.Max(band.Rows - 1, 0), k = corner.Length;
        _owner = owner;
        _norm = norm;
        _mostWaiting = 2 * (w + k) + SparePlaces;
        _front = owner.Zeros<Complex>(w + k + SparePlaces, w + k + SparePlaces);
        _multipliers = owner.Zeros<Complex>(_front.Rows, m + k);
        _operations = owner.Matrix<Operation>(3 * (m + k), 1);

        // The border has the first places throughout.
        for (int i = 0; i < k; i++)
            Enter(m + i, corner[i]);
        int[] places = new int[w + 1];
        for (int j = 0; j < m; j++)
        {
            int p = places[j % places.Length] = Enter(j, band[w, j].Real - shift);
            for (int i = Math.Max(j - w, 0); i < j; i++)
                Couple(places[i % places.Length], p, band[w - j + i, j]);
            for (int i = 0; i < k; i++)
                Couple(p, i, border[j, i]);
            if (j < w)
                continue;
            engine.ThrowIfCancelled();
            _ready.Add(places[(j - w) % places.Length]);
            EliminateReady();
            if (_ready.Count > _mostWaiting)
                DecoupleWaiting();
        }
        _ready.AddRange(NotReady());
        EliminateReady();
    }

    private enum Kind { Enter, Rotate, Eliminate }

    /// <summary>The number of negative eigenvalues.</summary>
    public int Negative { get; private set; }

    /// <summary>Multiplies each column by the inverse.</summary>
    public void Solve(Mat<Complex> x)
    {
        using var scratch = Workspace.Open();
        Span<Complex> y = scratch.Zeros<Complex>(_size, 1).Vector, pivoted = scratch.Vector<Complex>(_pivotCount);
        for (int j = 0; j < x.Columns; j++)
        {
            Forward(x.Column(j), y, pivoted);
            Backward(pivoted, y, x.Column(j));
        }
    }

    private void Forward(ReadOnlySpan<Complex> b, Span<Complex> y, Span<Complex> pivoted)
    {
        foreach (ref readonly Operation step in _operations.Top(_operationCount).Vector)
        {
            ref Complex entry = ref y[step.Place];
            if (step.Kind == Kind.Enter)
            {
                entry = b[step.Other];
            }
            else if (step.Kind == Kind.Rotate)
            {
                Rotate(ref entry, ref y[step.Other], step.Real, Complex.Conjugate(step.Sine));
            }
            else
            {
                pivoted[step.Other] = entry * step.Real;
                Vectors<Complex>.AddScaled(-entry, _multipliers.Column(step.Other)[..y.Length], y);
                entry = 0;
            }
        }
    }

    private void Backward(ReadOnlySpan<Complex> pivoted, Span<Complex> y, Span<Complex> x)
    {
        ReadOnlySpan<Operation> steps = _operations.Top(_operationCount).Vector;
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            ref readonly Operation step = ref steps[i];
            ref Complex entry = ref y[step.Place];
            if (step.Kind == Kind.Enter)
                (x[step.Other], entry) = (entry, 0);
            else if (step.Kind == Kind.Rotate)
                Rotate(ref entry, ref y[step.Other], step.Real, -Complex.Conjugate(step.Sine));
            else
                entry =
                    pivoted[step.Other] - Vectors<Complex>.Dot(_multipliers.Column(step.Other)[..y.Length], y, conjugate: true);
        }
    }

    /// <summary>Gives an unknown a place in the front.</summary>
    private int Enter(int unknown, double diagonal)
    {
        if (_free.Count == 0 && _size == _front.Rows)
        {
            Mat<Complex> larger = _owner.Zeros<Complex>(2 * _size, 2 * _size);
            _front.Span.CopyTo(larger.Slice(0, 0, _size, _size));
            _front = larger;
            _multipliers = _multipliers.Padded(2 * _size, _owner);
        }
        int place = _free.Count > 0 ? _free.Pop() : _size++;
        _front[place, place] = diagonal;
        Record(new(Kind.Enter, place, unknown));
        return place;
    }

    private void Couple(int p, int q, Complex entry) => (_front[p, q], _front[q, p]) = (entry, Complex.Conjugate(entry));

    private int[] NotReady() => [.. Enumerable.Range(0, _size).Except(_ready).Except(_free)];

    /// <summary>Eliminates every unknown that is ready and has a safe pivot, or gets one by rotations.</summary>
    private void EliminateReady()
    {
        for (bool hasChanged = true; hasChanged;)
        {
            hasChanged = false;
            for (int i = _ready.Count - 1; i >= 0; i--)
            {
                int p = _ready[i];
                Span<Complex> column = _front.Column(p)[.._size];
                double pivot = column[p].Real;
                column[p] = 0;
                double largest = Vectors<Complex>.LargestPart(column);
                if (!(largest * largest > MostGrowth * Math.Abs(pivot) * Math.Max(_norm, largest)))
                {
                    Eliminate(p, pivot);
                    _ready.RemoveAt(i);
                    hasChanged = true;
                    continue;
                }
                int partner = p;
                foreach (int q in _ready)
                    partner = Scalar.Abs1(column[q]) > Scalar.Abs1(column[partner]) ? q : partner;
                bool isCoupled = 2 * Scalar.Abs1(column[partner]) >= largest;
                column[p] = pivot;
                if (isCoupled)
                    Diagonalise(p, partner);
                hasChanged |= isCoupled;
            }
        }
    }

    /// <summary>Eliminates the unknown in place p, whose diagonal entry has been taken out of the front.</summary>
    private void Eliminate(int p, double pivot)
    {
        const double Tiny = 1e-100;
        pivot = Math.Abs(pivot) < Tiny ? Tiny : pivot;
        MatrixSpan<Complex> front = _front.Slice(0, 0, _size, _size);
        Span<Complex> column = front.Column(p), multipliers = _multipliers.Column(_pivotCount)[.._size];
        Vectors<Complex>.Scale(1 / pivot, column, multipliers);
        for (int q = 0; q < column.Length; q++)
        {
            Span<Complex> other = front.Column(q);
            if (column[q] != 0)
                Vectors<Complex>.AddScaled(-Complex.Conjugate(column[q]), multipliers, other);
            other[p] = 0;
        }
        column.Clear();
        _free.Push(p);
        Negative += pivot < 0 ? 1 : 0;
        Record(new(Kind.Eliminate, p, _pivotCount++, 1 / pivot));
    }

    /// <summary>Jacobi's rotation, which removes the entry between two unknowns.</summary>
    private void Diagonalise(int p, int q)
    {
        double size = _front[q, p].Magnitude, cotangent = (_front[p, p].Real - _front[q, q].Real) / (2 * size);
        double tangent = Math.CopySign(1, cotangent) / (Math.Abs(cotangent) + double.Hypot(1, cotangent));
        double cosine = 1 / double.Hypot(1, tangent);
        Rotate(p, q, cosine, tangent * cosine / size * _front[q, p]);
        Couple(p, q, 0);
    }

    /// <summary>
    /// Beside a flat band, any number of unknowns may wait for the border. Only as many combinations of them are coupled to the
    /// others as there are others. Givens rotations set the rest apart, and those can go.
    /// </summary>
    private void DecoupleWaiting()
    {
        int[] others = NotReady();
        for (int k = 0; k < others.Length; k++)
        {
            for (int i = k + 1; i < _ready.Count; i++)
            {
                Rotations<Complex>.Make(_front[_ready[k], others[k]], _front[_ready[i], others[k]], out double c, out Complex s);
                Rotate(_ready[k], _ready[i], c, s);
                Couple(_ready[i], others[k], 0);
            }
        }
        EliminateReady();
        _mostWaiting = Math.Max(_mostWaiting, 2 * _ready.Count);
    }

    /// <summary>The similarity with G = [c, −s̄; s, c] in the plane of two places.</summary>
    private void Rotate(int p, int q, double c, Complex s)
    {
        MatrixSpan<Complex> front = _front;
        for (int i = 0; i < _size; i++)
            Rotate(ref front[i, p], ref front[i, q], c, s);
        for (int j = 0; j < _size; j++)
            Rotate(ref front[p, j], ref front[q, j], c, Complex.Conjugate(s));
        Record(new(Kind.Rotate, p, q, c, s));
    }

    /// <summary>[x y] = [x y] G.</summary>
    private static void Rotate(ref Complex x, ref Complex y, double c, Complex s) =>
        (x, y) = (c * x + s * y, c * y - Complex.Conjugate(s) * x);

    private void Record(in Operation step)
    {
        if (_operationCount == _operations.Rows)
            _operations = _operations.Padded(2 * _operationCount, _owner);
        _operations[_operationCount++, 0] = step;
    }

    /// <summary>One step of the factorisation, which a solve repeats on a vector.</summary>
    /// <param name="Kind">What is done.</param>
    /// <param name="Place">The place in the front.</param>
    /// <param name="Other">The unknown that enters, the other place of a rotation, or the number of a pivot.</param>
    /// <param name="Real">The cosine, or the reciprocal of the pivot.</param>
    /// <param name="Sine">The sine.</param>
    private readonly record struct Operation(Kind Kind, int Place, int Other, double Real = 0, Complex Sine = default);
}
