namespace BiasNotebooks.Tests.Experiments;

public class MemoryTests
{
    [Fact]
    public void ARunThatNoMachineCouldHoldIsRefusedBeforeItStarts()
    {
        // 4D-Var would keep a million steps of a million variables: 8 TB for each copy.
        const int Million = 1_000_000;
        var model = new Lorenz96(Million);
        var network = new ObservingNetwork(new ObservationGroup("one", Sampling.Variables(model.Domain, [0]), 1));
        var method = new VariationalMethod(Covariance.Diagonal(Million, 1)) { FourDimensional = true };
        var experiment = new TwinExperiment(model, network, method, new double[Million]) { StepsPerCycle = Million };

        // Were it not refused, it would stop after the first cycle, which has no window.
        var options = new RunOptions { Cancellation = new(canceled: true) };
        Refused(() => experiment.Run(options), "needs about", "GB of memory", "steps in a window");
    }
}
