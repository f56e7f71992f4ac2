using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using BiasNotebooks.Covariances;
using BiasNotebooks.Experiments;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Benchmarks;

/// <summary>One step of the quasi-geostrophic model, of its tangent-linear model and of its adjoint.</summary>
public class QgBenchmarks
{
    private static readonly QuasiGeostrophic Model = new();
    private static readonly double[] Start = Model.SpinUp(18 * 24);
    private readonly ILinearStep _linear = Model.Linearise([.. Start], 0, default);
    private readonly double[] _state = new double[Model.Size];

    /// <summary>Weak-constraint 4D-Var on one thread, from a cold start: 30 windows of 24 steps, with 50 inner iterations each.</summary>
    public static string ThirtyDays()
    {
        var clock = Stopwatch.StartNew();
        Covariance b = Covariance.Gaussian(Model.Grid, 0.64, 600, layerCorrelation: 0.2), q = Covariance.Gaussian(Model.Grid, 0.25, 1600, layerCorrelation: 0.8);
        var network = new ObservingNetwork(new ObservationGroup("all", Sampling.Scattered(Model.Grid, 100).AtLags(0, 3, 6, 9, 12, 15, 18, 21), 0.16));
        var minimiser = new Minimiser { OuterLoops = 1, InnerIterations = 50, AllowTruncation = true };
        var method = new VariationalMethod(b) { FourDimensional = true, ModelBiasCovariance = q, Minimiser = minimiser };
        TwinResult result = new TwinExperiment(Model, network, method, Start) { Cycles = 31, StepsPerCycle = 24, InitialError = b, TrueModelBias = q.Sample(RandomStreams.For(seed: 1)) }
            .Run(new() { Threads = 1 });
        return $"{clock.Elapsed.TotalSeconds:F2} s, {result.Runs[0].Cycles.Skip(1).Average(c => c.Iterations)} iterations a window, analysis RMSE {result.AnalysisRmse}";
    }

    [Benchmark]
    public void Nonlinear() => Model.Advance(Fresh(), 0);

    [Benchmark]
    public void Tangent() => _linear.Tangent(Fresh(), default);

    [Benchmark]
    public void Adjoint() => _linear.Adjoint(Fresh(), default);

    private double[] Fresh()
    {
        Start.CopyTo(_state, 0);
        return _state;
    }
}
