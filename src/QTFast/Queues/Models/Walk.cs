namespace QTFast.Queues.Models;

/// <summary>Any walk on the quarter plane, by a list of its steps. One that would leave is not taken.</summary>
internal sealed class Walk(string[] names, int modes, WalkRule[] rules) : Model
{
    public override int Modes => modes;

    public override string Name(int queue) => names[queue];

    public override int Boundary(int queue) => rules.Max(rule => rule.Boundary(queue));

    public override int Jump(int queue) => rules.Max(rule => Math.Abs(rule.By[queue]));

    public override IEnumerable<Step> Steps(State state) =>
        from rule in rules
        where rule.Applies(state, 0) && rule.Applies(state, 1)
        from mode in Enumerable.Range(0, modes)
        select new Step(new(state.First + rule.By[0], state.Second + rule.By[1], mode), rule.Rates[state.Mode, mode]);
}
