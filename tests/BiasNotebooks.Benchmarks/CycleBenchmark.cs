using System.Diagnostics;
using BiasNotebooks.Covariances;
using BiasNotebooks.Data;
using BiasNotebooks.Experiments;
using BiasNotebooks.Geometry;
using BiasNotebooks.Models;
using BiasNotebooks.Observations;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Benchmarks;

/// <summary>Whole cycles of small experiments, with the truth and the scores, on one core. Run it from the checkout.</summary>
internal static class CycleBenchmark
{
    /// <param name="name">"one-variable", a method of compare-lorenz96.toml, or the members in DAPPER's set-up.</param>
    public static string Measure(string name)
    {
        TwinExperiment experiment = name == "one-variable" ? OneVariable()
            : int.TryParse(name, out _) ? Preset("letkf-lorenz96", $"ensemble.members={name}", "cycles=600")
            : Preset("compare-lorenz96", $"method.name={name}", "realisations=1");
        List<double> times = [];
        for (var total = Stopwatch.StartNew(); total.Elapsed.TotalSeconds < 3 || times.Count < 3;)
        {
            var clock = Stopwatch.StartNew();
            experiment.Run(new() { Threads = 1 });
            times.Add(clock.Elapsed.TotalMicroseconds / (experiment.Cycles * experiment.Realisations));
        }

        // The first half is slower, while .NET compiles.
        double[] settled = [.. times.Skip(times.Count / 2).Order()];
        return $"{name}: {settled[settled.Length / 2]:F2} µs a cycle";
    }

    private static TwinExperiment Preset(string file, params string[] settings) =>
        ExperimentFile.Load($"data/experiments/{file}.toml", settings).ToExperiment();

    /// <summary>The world of notebook 1, with VarBC.</summary>
    private static TwinExperiment OneVariable()
    {
        var here = Site.OfVariable(new Ring(1), 0);
        var satellite = new ObservationGroup("satellite", Sampling.Fixed(Enumerable.Repeat(here, 10)), ErrorVariance: 1)
        {
            TrueBias = 1.0 + InstrumentBias.Oscillating(amplitude: 0.5, period: 400),
            BiasModel = new BiasModel(coefficientVariance: 0.02),
        };
        var network = new ObservingNetwork(satellite, new("radiosonde", Sampling.Fixed(here), ErrorVariance: 0.25));
        var method = new VariationalMethod(Covariance.Diagonal(1, 0.05)) { Correction = BiasCorrection.VarBC };
        return new(new Relaxation(), network, method, InitialTruth: [0]) { Cycles = 600, Realisations = 20 };
    }

    private sealed class Relaxation : IModel
    {
        public int Size => 1;

        public void Advance(Span<double> state, double time) => state[0] *= 0.9;
    }
}
