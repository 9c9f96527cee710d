using QTFast.Equations.Quadratics;

namespace QTFast.Queues.Models;

/// <summary>A model of two stations and their sources. <paramref name="last"/> is the last digit of its mode.</summary>
internal abstract class ServedModel(Station[] stations, ModeDigit last) : Model
{
    public override int Modes => last.Modes;

    protected Station[] Stations => stations;

    protected ModeDigit Last => last;

    public override string Name(int queue) => stations[queue].Name;

    public override int Boundary(int queue) => stations[queue].Boundary;

    public override State Possible(State state) => stations[0].Possible(stations[1].Possible(state));

    public override double Busy(State state, int queue) => stations[queue].Busy(state);

    protected static Result<bool> Verdict(double load, string what, string whose = "its") =>
        Stability.Refusal(load - 1, Generator.Negligible, what, Text.Of($", since {whose} load is {load:g6}")) is { } failure
            ? failure
            : !double.IsNaN(load);

    /// <summary>The verdict on the station with the higher load, at these rates of arrival.</summary>
    protected Result<bool> Verdict(double first, double second)
    {
        double[] loads = [first / stations[0].Capacity, second / stations[1].Capacity];
        int queue = loads[1] > loads[0] ? 1 : 0;
        return Verdict(loads[queue], Called(queue));
    }

    /// <summary>The events of a source whose customers all join one queue.</summary>
    protected IEnumerable<Step> Arrivals(Source source, State state, int queue) =>
        source.Events(state).SelectMany(arrival => stations[queue].Join(arrival.Step, arrival.Customers));

    /// <summary>The steps of both stations, whose customers leave when they are served.</summary>
    protected IEnumerable<Step> Services(State state) =>
        stations.SelectMany(station => station.Serve(state), (_, end) => end.Step);
}
