namespace BiasNotebooks.Tests.Models;

/// <summary>A model may add to the arrays that it is given, or leave entries unwritten.</summary>
public class UsersOdeTests
{
    [Fact]
    public void TheTendencyStartsFromZeros()
    {
        // Another model's step leaves its numbers in the pool of work arrays.
        new Lorenz63().Forecast([10, 20, 30], 5);
        Close([0.5, 7, 1], new Drift().Forecast([0, 7, 0], steps: 5), 1e-14);
    }

    [Fact]
    public void SoDoTheTangentAndTheAdjoint()
    {
        // Over a step of 0.1, the third variable gains 0.1 × 2/7 of the second.
        ILinearStep step = new Drift().Linearise([0, 7, 0], 0, default);
        double[] perturbation = [1, 7, 1];
        double[] sensitivity = [1, 1, 7];
        step.Tangent(perturbation, default);
        step.Adjoint(sensitivity, default);
        Close([1, 7, 1.2], perturbation, 1e-14);
        Close([1, 1.2, 7], sensitivity, 1e-14);
    }

    private sealed class Drift() : DifferentiableOdeModel(3, 0.1)
    {
        public override void Tendency(ReadOnlySpan<double> state, Span<double> rate)
        {
            rate[0] += 1;
            rate[2] += 2 * state[1] / 7;
        }

        public override void TangentTendency(
            ReadOnlySpan<double> state, ReadOnlySpan<double> perturbation, Span<double> result) =>
            result[2] += 2 * perturbation[1] / 7;

        public override void AdjointTendency(
            ReadOnlySpan<double> state, ReadOnlySpan<double> sensitivity, Span<double> result) =>
            result[1] += 2 * sensitivity[2] / 7;
    }
}
