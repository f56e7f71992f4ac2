namespace BiasNotebooks.Tests.Models;

[Trait("Kind", "Vectorised")]
public class AdjointTests
{
    public static TheoryData<string> Models => ["Lorenz-63", "Lorenz-96", "smallest Lorenz-96", "QG"];

    [Theory]
    [MemberData(nameof(Models))]
    public void TheAdjointIsTheTranspose(string name)
    {
        var (model, state) = Make(name);
        Assert.All(Enumerable.Range(1, 5), seed => Assert.InRange(model.AdjointMismatch(state, steps: 5 * seed, seed), 0, 1e-14));
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void TheTaylorRemainderShrinksWithThePerturbation(string name)
    {
        var (model, state) = Make(name);
        double coarse = model.TaylorRemainder(state, 1e-4, steps: 6), fine = model.TaylorRemainder(state, 1e-6, steps: 6);
        Assert.InRange(fine, 0, 1e-4);
        Assert.InRange(coarse / fine, 80, name == "QG" ? 1e4 : 120); // A departure point that crosses a grid line adds to the coarse remainder.
    }

    [Fact]
    public void TheChecksCatchWrongCode()
    {
        Assert.True(new Decay(tangent: -1, adjoint: -2).AdjointMismatch([1]) > 1e-3);
        Assert.True(new Decay(tangent: -2, adjoint: -2).TaylorRemainder([1], 1e-6) > 1e-3);
        Refused(() => new LorenzIII().AdjointMismatch(new double[960]), "LorenzIII", "no adjoint");
    }

    private static (IModel Model, double[] State) Make(string name) => name switch
    {
        "Lorenz-63" => (new Lorenz63(), new Lorenz63().SpinUp()),
        "Lorenz-96" => (new Lorenz96(), new Lorenz96().SpinUp()),
        "QG" => (new QuasiGeostrophic(), new QuasiGeostrophic().SpinUp(18 * 24)),
        _ => (new Lorenz96(4), [1, -2, 3, 5]),
    };

    private sealed class Decay(double tangent, double adjoint) : DifferentiableOdeModel(1, 0.1)
    {
        public override void Tendency(ReadOnlySpan<double> state, Span<double> rate) => rate[0] = -state[0];

        public override void TangentTendency(ReadOnlySpan<double> state, ReadOnlySpan<double> perturbation, Span<double> result) => result[0] = tangent * perturbation[0];

        public override void AdjointTendency(ReadOnlySpan<double> state, ReadOnlySpan<double> sensitivity, Span<double> result) => result[0] = adjoint * sensitivity[0];
    }
}
