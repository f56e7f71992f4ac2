using static BiasNotebooks.Tests.Twins;

namespace BiasNotebooks.Tests.Experiments;

/// <summary>DAPPER's analysis RMSE for Lorenz-96, to 8%. Its burn-in is 20 units of time.</summary>
public class DapperScoreTests
{
    [Fact]
    public void OfTheEtkf()
    {
        var etkf = new EnsembleMethod(24)
        {
            Update = EnsembleUpdate.Letkf,
            PosteriorInflation = 1.013 * 1.013,
            Rotate = true,
        };
        TwinResult result = (Plain(etkf) with { Cycles = 5400, SpinUpCycles = 400 }).Run();
        Assert.Equal(0.18, result.AnalysisRmse.Value, 0.08 * 0.18);
    }

    // The published 0.46 is for xB = 0.2 times the identity: with that, Var4D of DAPPER 1.8.1 gives 0.453 ± 0.006 over
    // 1100 cycles. With its default, xB times the climate's covariance, it gives 0.667 ± 0.003.
    [Theory]
    [InlineData(false, 0.46)]
    [InlineData(true, 0.667)]
    public void OfFourDVarOverOneInterval(bool climatological, double score)
    {
        Covariance shape =
            climatological ? Covariance.OfSamples(Model.Trajectory(Start, 10_000, 5)) : Covariance.Diagonal(40, 1);
        var method = new VariationalMethod(0.2 * shape) { FourDimensional = true };
        TwinResult result = (Plain(method) with { StepsPerCycle = 4, Cycles = 1100, SpinUpCycles = 100 }).Run();
        Assert.Equal(score, result.AnalysisRmse.Value, 0.08 * score);
    }
}
