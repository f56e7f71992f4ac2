namespace BiasNotebooks.Tests.Models;

/// <summary>Hides that a model can step several states at once.</summary>
internal sealed class Singly(IModel model) : ICorrectableModel
{
    public int Size => model.Size;

    public double TimeStep => model.TimeStep;

    public void Advance(Span<double> state, double time) => model.Advance(state, time);

    public void Advance(Span<double> state, double time, int steps, ReadOnlySpan<double> correction) =>
        model.AdvanceInPlace(state, time, steps, correction);
}
