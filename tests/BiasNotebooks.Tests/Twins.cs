namespace BiasNotebooks.Tests;

/// <summary>Twin experiments on Lorenz-96 that several tests vary.</summary>
internal static class Twins
{
    public static readonly Lorenz96 Model = new();
    public static readonly double[] Start = Model.SpinUp();
    public static readonly ObservationGroup Anchor = new("anchor", Sampling.Variables(Model.Domain), 1);

    public static readonly EnsembleMethod Letkf = new(15)
    {
        Update = EnsembleUpdate.Letkf,
        HalfWidth = 6,
        Inflation = Inflation.Adaptive(),
    };

    /// <summary>Every variable is observed at every step, with R = I.</summary>
    public static TwinExperiment Plain(IMethod method) =>
        new(Model, new(Anchor), method, Start) { InitialError = Covariance.Diagonal(40, 0.1) };

    /// <summary>There is also a satellite, whose coefficients should be 1 and −0.5.</summary>
    public static TwinExperiment Biased(IMethod method)
    {
        var satellite = new ObservationGroup("satellite", Sampling.Scattered(Model.Domain, 40), 0.25)
        {
            TrueBias = 1 + InstrumentBias.Scan(-0.5),
            BiasModel = new(1, Predictor.Constant, Predictor.Scan(1)),
        };
        return Plain(method) with { Network = new(satellite, Anchor), StepsPerCycle = 2 };
    }
}
