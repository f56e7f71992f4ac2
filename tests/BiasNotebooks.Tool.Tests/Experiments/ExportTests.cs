using System.Globalization;
using BiasNotebooks.Data;
using BiasNotebooks.Diagnostics;
using BiasNotebooks.Experiments;
using BiasNotebooks.Tool.Tests.Cli;
using Deedle;
using PureHDF;

namespace BiasNotebooks.Tool.Tests.Experiments;

public sealed class ExportTests : IDisposable
{
    private readonly Workspace _work = new();

    public void Dispose() => _work.Dispose();

    [Fact]
    public void AnEstimateIsSavedAsTwoNumbersWithAllTheirDigits()
    {
        // Deedle's namespace is in use, as it is in a notebook, and has a SaveCsv of its own.
        var rmse = new Estimate(Math.PI / 10, Math.E / 1000);
        Frame<int, string> frame = Table.Of([new { method = "letkf", rmse, members = 7 }]);
        frame.SaveCsv(_work["scores.csv"]);

        string[] lines = File.ReadAllLines(_work["scores.csv"]);
        Assert.Equal("method,rmse,rmse_se,members", lines[0]);
        var numbers = lines[1].Split(',')[1..].Select(text => double.Parse(text, CultureInfo.InvariantCulture));
        Assert.Equal([rmse.Value, rmse.StandardError, 7], numbers);
    }

    [Fact]
    public void EveryVariableOfASeriesHasUnitsAndALongName()
    {
        ExperimentFile file = Samples.File("method.name=letkf ensemble.estimate_model_bias=true");
        TwinExperiment experiment = file.ToExperiment(new()) with { KeepFields = true };
        experiment.Run(new()).SaveNetCdf(_work["series.nc"]);

        using var series = H5File.OpenRead(_work["series.nc"]);
        static string Text(IH5Object variable, string attribute) => variable.Attribute(attribute).Read<string>();
        var described = series.Children().ToDictionary(
            variable => variable.Name,
            variable => (Name: Text(variable, "long_name"), Units: Text(variable, "units")));
        Assert.Equal(("analysed state", "state unit"), described["analysis"]);
        Assert.Equal(("model bias", "state unit/time"), described["model_bias"]);
        Assert.Equal(("mean inflation", "1"), described["inflation"]);
        Assert.Distinct(described.Values.Select(each => each.Name));

        // A text of the full 16 bytes has been cut short, or has lost its terminator.
        Assert.All(described.Values, each => Assert.InRange(each.Name.Length, 1, 15));
        Assert.All(described.Values, each => Assert.InRange(each.Units.Length, 1, 15));
    }
}
