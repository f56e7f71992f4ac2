using BiasNotebooks.Data;

namespace BiasNotebooks.Tool.Tests.Experiments;

public class MethodChoiceTests
{
    private static readonly ExperimentFile Compare = ExperimentFile.Load(Preset("compare-lorenz96"), "cycles=6", "realisations=1");

    [Fact]
    public void EveryNameIsADifferentMethodAndItsResolvedSettingsRerun()
    {
        ExperimentFile[] files = [.. VariationalScheme.ByName.Keys.Concat(["eakf", "blind-eakf"]).Where(name => name != "static").Select(name => Compare.With($"method.name={name}"))];
        double[] scores = [.. files.Select(Score)];
        Assert.Distinct(scores);
        Assert.Equal(scores, files.Select(file => Score(ExperimentFile.Parse(file.Resolved))));
    }

    [Theory]
    [InlineData("constrained-varbc", "variational.constraints.satellite.alpha=1")]
    [InlineData("constrained-varbc", "variational.constraints.satellite.expected_bias=1")]
    [InlineData("constrained-varbc", "variational.constraints.satellite.bias_variance=1")]
    [InlineData("varbc-matchups", "variational.matchups.satellite.mismatch_variance=1")]
    [InlineData("weak-4dvar", "variational.model_bias.variance=1")]
    [InlineData("weak-4dvar", "variational.model_bias.analysis_only=true")]
    public void ASettingActsUnderItsMethodAndIsRefusedUnderAnother(string method, string setting)
    {
        Assert.NotEqual(Score(Compare.With($"method.name={method}")), Score(Compare.With($"method.name={method}", setting)));
        Assert.Contains("no effect", Assert.Throws<InputException>(() => Compare.With(setting)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("no adjoint", "method.name=weak-4dvar", "model.name=lorenz-iii")]
    [InlineData("must be an anchor", "method.name=varbc-matchups", "variational.matchups.satellite.reference=satellite")]
    [InlineData("nearest is variational.constraints.satellite.alpha", "method.name=constrained-varbc", "variational.constraints.satellite.alfa=1")]
    public void WhatCannotWorkIsRefusedBeforeAnyRun(string cause, string method, string setting) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Compare.With(method, setting)).Message, StringComparison.Ordinal);

    private static string Preset(string name) => Path.Combine(AppContext.BaseDirectory, "presets", name + ".toml");

    private static double Score(ExperimentFile file) => file.ToExperiment().Run().PriorRmse.Value;
}
