using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;
using QTFast.Queues.Models;

namespace QTFast.Perf.Workloads;

/// <summary>A model as it is solved without infinite matrices: on a box of lengths, by a sparse LU factorisation.</summary>
internal sealed class TruncatedQueues
{
    private readonly Model _model;
    private readonly State[] _states;
    private readonly CompressedColumnStorage<double> _balance;

    /// <summary>
    /// A step that would leave the box is not taken. The first equation gives way to fixing the first probability.
    /// </summary>
    public TruncatedQueues(Model model, int first, int second)
    {
        _model = model;
        _states =
        [
            .. from i in Enumerable.Range(0, first + 1)
               from j in Enumerable.Range(0, second + 1)
               from mode in Enumerable.Range(0, model.Modes)
               let state = new State(i, j, mode)
               where model.Possible(state) == state
               select state,
        ];
        Dictionary<State, int> indices = _states.Index().ToDictionary(state => state.Item, state => state.Index);
        var entries = new CoordinateStorage<double>(_states.Length, _states.Length, 8 * _states.Length);
        entries.At(0, 0, 1);
        for (int from = 0; from < _states.Length; from++)
        {
            foreach (Step step in model.Steps(_states[from]).Where(step => step.Rate > 0 && indices.ContainsKey(step.To)))
            {
                if (indices[step.To] > 0)
                    entries.At(indices[step.To], from, step.Rate);
                if (from > 0)
                    entries.At(from, from, -step.Rate);
            }
        }
        _balance = SparseMatrix.OfIndexed(entries);
    }

    public int States => _states.Length;

    /// <summary>
    /// The mean number in the system. The matrix is diagonally dominant, so the pivots may stay on its diagonal.
    /// </summary>
    public double Mean()
    {
        const double PivotThreshold = 1e-3;
        double[] unit = [1, .. new double[States - 1]], law = new double[States];
        SparseLU.Create(_balance, ColumnOrdering.MinimumDegreeAtPlusA, PivotThreshold).Solve(unit, law);
        return law.Zip(_states, (p, state) => p * _model.Total(state)).Sum() / law.Sum();
    }
}
