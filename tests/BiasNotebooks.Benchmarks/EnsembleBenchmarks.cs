using BenchmarkDotNet.Attributes;
using BiasNotebooks.Ensemble;
using BiasNotebooks.Experiments;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Benchmarks;

/// <summary>One step of one Model III state, for several window widths K.</summary>
public class ModelStepBenchmarks
{
    private LorenzIII _model = new();
    private double[] _state = [];

    [Params(8, 32, 64)]
    public int K { get; set; }

    [GlobalSetup]
    public void SpinUp()
    {
        _model = new(waveWidth: K);
        _state = _model.SpinUp(10_000);
    }

    [Benchmark(OperationsPerInvoke = 50)]
    public void Step() => _model.Advance(_state, 0, 50, default);
}

/// <summary>The EAKF analysis of the control experiment, and of one with ten times the grid and observations.</summary>
public class EnsembleBenchmarks
{
    private Func<EnsembleState>? _analyse;

    [Params(1, 10)]
    public int Scale { get; set; }

    /// <summary>The control experiment of Lorente-Plazas and Hacker, with the grid and the observations multiplied by <paramref name="scale"/>.</summary>
    public static TwinExperiment Control(int scale)
    {
        var model = new LorenzIII(960 * scale);
        double[][] climate = model.Trajectory(model.SpinUp(10_000), 101, stepsBetween: 200);
        var network = new ObservingNetwork(new ObservationGroup("stations", Sampling.RandomStations(model.Domain, 240 * scale, seed: 1), 0.5));
        var method = new EnsembleMethod(100) { HalfWidth = 0.3 / Math.Tau * 960, Inflation = Inflation.Adaptive(), InitialEnsemble = climate[1..] };
        return new(model, network, method, climate[0]) { StepsPerCycle = 50 };
    }

    [GlobalSetup]
    public void Prepare()
    {
        TwinExperiment experiment = Control(Scale);
        var method = (EnsembleMethod)experiment.Method;
        ObservationSet observations = new Nature(experiment, 0).Observe(0, default).Observations;
        _analyse = () => method.Analyse(new(method.InitialEnsemble!), experiment.Model.DomainOrRing(), observations);
    }

    [Benchmark]
    public EnsembleState Analysis() => _analyse!();
}
