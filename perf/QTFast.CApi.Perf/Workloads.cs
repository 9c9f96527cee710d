using System.Runtime.InteropServices;

namespace QTFast.CApi.Perf;

/// <summary>Calls into one copy of the C interface, whose functions <paramref name="export"/> finds by name.</summary>
internal sealed unsafe class Workloads(Func<string, nint> export)
{
    private const int Real = 0, Rows = 4000, Columns = 16;

    private readonly delegate* unmanaged<nint, int> _free = (delegate* unmanaged<nint, int>)export("qtfast_matrix_free");
    private readonly Random _random = new(1);
    private nint _context;

    public int VectorBits => ((delegate* unmanaged<int>)export("qtfast_vector_bits"))();

    public List<(string Name, Action Run)> All()
    {
        nint context;
        Check(((delegate* unmanaged<nint, nint*, int>)export("qtfast_context_create"))(0, &context));
        _context = context;
        nint heat = Toeplitz([200.5, -100], [200.5, -100]), drift = Toeplitz([2.2, -1.5], [2.2, -0.5]), one = Toeplitz([1], [1]);
        nint wide = Toeplitz(Decaying(30, 300), Decaying(30, 300)), small = Toeplitz([0.1, 0.5], [0.1, 0.3]);
        return
        [
            ("tridiagonal times 4000×16", Apply(drift)),
            ("599 diagonals times 4000×16", Apply(wide)),
            ("tridiagonal solve, 4000×16", Solve(drift)),
            ("dense Sylvester, 40×40", DenseSylvester(40)),
            ("product, 599 diagonals", Multiply(wide)),
            ("Sylvester, heat", Equation("qtfast_sylvester", heat, heat, one)),
            ("Sylvester, drift", Equation("qtfast_sylvester", drift, drift, one)),
            ("Sylvester, 599 diagonals", Equation("qtfast_sylvester", wide, wide, one)),
            ("Stein", Equation("qtfast_stein", small, small, one)),
            ("quadratic", Equation("qtfast_quadratic", Toeplitz([2], [2, 1]), Toeplitz([-5.5, 0.5], [-5.5, 0.5]), one)),
        ];
    }

    private Action Apply(nint a)
    {
        nint plan = Made("qtfast_operator_create", a);
        var apply = (delegate* unmanaged<nint, int, int, long, nint, double*, long, long, nint, double*, long, long, int>)export(
            "qtfast_operator_apply");
        double* x = Noise(Rows * Columns), y = Noise(Rows * Columns);
        return () => Check(apply(plan, 0, Real, Columns, 0, x, Rows, Rows, 0, y, Rows, Rows));
    }

    private Action Solve(nint a)
    {
        nint factors = Made("qtfast_factorization_create", a);
        var solve = (delegate* unmanaged<nint, int, long, double*, long, long, double*, long, long, nint, int>)export(
            "qtfast_factorization_solve");
        double* b = Noise(Rows * Columns), x = Noise(Rows * Columns);
        return () => Check(solve(factors, Real, Columns, b, Rows, Rows, x, Rows, Rows, 0));
    }

    private Action DenseSylvester(int n)
    {
        var solve = (delegate* unmanaged<nint, int, long, long, double*, long, double*, long, double*, long, nint, int>)export(
            "qtfast_dense_sylvester");
        double* a = Noise(n * n), b = Noise(n * n), c = Noise(n * n), x = Noise(n * n);
        return () =>
        {
            new Span<double>(c, n * n).CopyTo(new(x, n * n));
            Check(solve(_context, Real, n, n, a, n, b, n, x, n, 0));
        };
    }

    private Action Multiply(nint a)
    {
        var multiply = (delegate* unmanaged<nint, nint, nint*, int>)export("qtfast_multiply");
        return () =>
        {
            nint product;
            Check(multiply(a, a, &product));
            Check(_free(product));
        };
    }

    private Action Equation(string name, nint a, nint b, nint c)
    {
        var solve = (delegate* unmanaged<nint, nint, nint, nint, nint*, nint, int>)export(name);
        return () =>
        {
            nint x;
            Check(solve(a, b, c, 0, &x, 0));
            Check(_free(x));
        };
    }

    private nint Toeplitz(double[] column, double[] row)
    {
        var make = (delegate* unmanaged<nint, int, double*, long, double*, long, nint*, int>)export("qtfast_matrix_toeplitz");
        nint result;
        fixed (double* first = column, second = row)
            Check(make(_context, Real, first, column.Length, second, row.Length, &result));
        return result;
    }

    private nint Made(string name, nint a)
    {
        nint result;
        Check(((delegate* unmanaged<nint, nint*, int>)export(name))(a, &result));
        return result;
    }

    private double[] Decaying(double first, int length) =>
        [first, .. Enumerable.Range(1, length - 1).Select(k => _random.NextDouble() * Math.Exp(-0.1 * k))];

    /// <summary>Random entries, in memory that lasts as long as the process.</summary>
    private double* Noise(int length)
    {
        double* entries = (double*)NativeMemory.AlignedAlloc((nuint)length * sizeof(double), 4096);
        for (int i = 0; i < length; i++)
            entries[i] = _random.NextDouble() - 0.5;
        return entries;
    }

    private void Check(int status)
    {
        if (status == 0)
            return;
        nint text = ((delegate* unmanaged<nint>)export("qtfast_last_error"))();
        throw new InvalidOperationException(Marshal.PtrToStringUTF8(text));
    }
}
