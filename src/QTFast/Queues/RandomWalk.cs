namespace QTFast.Queues;

/// <summary>
/// A random walk on the quarter plane that steps to neighbouring points. Each table is 3×3, and its entry [1 + Δlevel,
/// 1 + Δphase] is the probability of that step, or its rate in continuous time. The centre, for staying put, may be left at 0.
/// </summary>
public sealed class RandomWalk
{
    /// <summary>The tables, by whether the level is above 0, then whether the phase is.</summary>
    private readonly double[,][,] _steps = new double[2, 2][,];

    /// <summary>A walk with its own steps on each edge.</summary>
    /// <param name="interior">The steps from a point with level and phase above 0.</param>
    /// <param name="levelZero">Those from level 0 and a phase above 0. If null, the interior's that do not leave.</param>
    /// <param name="phaseZero">Those from phase 0 and a level above 0; likewise.</param>
    /// <param name="origin">Those from (0, 0); likewise.</param>
    /// <exception cref="ArgumentException">A table is not 3×3, an entry is negative or not finite, or a step leaves.</exception>
    public RandomWalk(double[,] interior, double[,]? levelZero = null, double[,]? phaseZero = null, double[,]? origin = null)
    {
        ArgumentNullException.ThrowIfNull(interior);
        Store(1, 1, interior, nameof(interior));
        Store(0, 1, levelZero, nameof(levelZero));
        Store(1, 0, phaseZero, nameof(phaseZero));
        Store(0, 0, origin, nameof(origin));

        void Store(int level, int phase, double[,]? table, string name)
        {
            if (table is not null && (table.GetLength(0) != 3 || table.GetLength(1) != 3))
                throw new ArgumentException("A table of steps must be 3×3.", name);
            _steps[level, phase] = Table((i, j) =>
            {
                double rate = (table ?? interior)[1 + i, 1 + j];
                bool leaves = level + i < 0 || phase + j < 0;
                if (!(rate >= 0 && double.IsFinite(rate)))
                    throw Invalid(i, j, Text.Of($"{rate}, but must be finite and not negative"));
                if (leaves && rate > 0 && table is not null)
                    throw Invalid(i, j, "a step out of the quarter plane");
                return leaves ? 0 : rate;
            });

            ArgumentException Invalid(int i, int j, string what) => new(Text.Of($"{name}[{1 + i}, {1 + j}] is {what}."), name);
        }
    }

    /// <summary>The block of the generator for a step down a level, from above level 0.</summary>
    public QtMatrix<double> Down => Block(1, -1);

    /// <summary>The block for staying at a level above 0.</summary>
    public QtMatrix<double> Local => Block(1, 0);

    /// <summary>The block for a step up a level, from above level 0.</summary>
    public QtMatrix<double> Up => Block(1, 1);

    /// <summary>The block for staying at level 0.</summary>
    public QtMatrix<double> Local0 => Block(0, 0);

    /// <summary>The block for a step up from level 0.</summary>
    public QtMatrix<double> Up0 => Block(0, 1);

    /// <summary>
    /// Two queues with Poisson arrivals and exponential servers that pass customers to each other. The first is the level.
    /// </summary>
    /// <param name="arrivals">The rates of arrival from outside.</param>
    /// <param name="service">The rates of service.</param>
    /// <param name="routing">The probabilities that a customer served at the first goes to the second, and the reverse.</param>
    /// <exception cref="ArgumentException">A rate is negative or not finite, or a probability is outside [0, 1].</exception>
    public static RandomWalk JacksonNetwork(
        (double First, double Second) arrivals,
        (double First, double Second) service,
        (double FirstToSecond, double SecondToFirst) routing)
    {
        Require(arrivals, double.MaxValue, nameof(arrivals));
        Require(service, double.MaxValue, nameof(service));
        Require(routing, 1, nameof(routing));
        return new(new[,]
        {
            { 0, (1 - routing.FirstToSecond) * service.First, routing.FirstToSecond * service.First },
            { (1 - routing.SecondToFirst) * service.Second, 0, arrivals.Second },
            { routing.SecondToFirst * service.Second, arrivals.First, 0 },
        });

        static void Require((double First, double Second) pair, double max, string name)
        {
            string range = max == 1 ? "between 0 and 1" : "finite and not negative";
            if (!(pair.First >= 0 && pair.First <= max && pair.Second >= 0 && pair.Second <= max))
                throw new ArgumentException(Text.Of($"{name} is ({pair.First}, {pair.Second}), but each must be {range}."), name);
        }
    }

    private static double[,] Table(Func<int, int, double> rate)
    {
        double[,] table = new double[3, 3];
        for (int i = -1; i <= 1; i++)
        {
            for (int j = -1; j <= 1; j++)
                table[1 + i, 1 + j] = i == 0 && j == 0 ? 0 : rate(i, j);
        }
        return table;
    }

    private QtMatrix<double> Block(int level, int step)
    {
        QtMatrix<double> toeplitz = QtMatrix.Toeplitz([Rate(1, 0), Rate(1, -1)], [Rate(1, 0), Rate(1, 1)]);
        double[,] edge = { { Rate(0, 0) - Rate(1, 0), Rate(0, 1) - Rate(1, 1) } };
        return edge[0, 0] == 0 && edge[0, 1] == 0 ? toeplitz : toeplitz.WithCorrection(edge);

        double Rate(int phase, int j) =>
            step == 0 && j == 0 ? -_steps[level, phase].Cast<double>().Sum() : _steps[level, phase][1 + step, 1 + j];
    }
}
