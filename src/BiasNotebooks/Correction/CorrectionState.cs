using BiasNotebooks.Geometry;

namespace BiasNotebooks.Correction;

/// <summary>Where a run stopped: all that another needs in order to go on as if there had been no break.</summary>
public sealed class CorrectionState
{
    internal CorrectionState(Progress progress) => Progress = progress;

    /// <summary>The time of the last departure counted.</summary>
    public DateTime LastTime => Progress.LastTime;

    internal Progress Progress { get; }

    /// <summary>What errors call it.</summary>
    internal string Name { get; init; } = "The earlier run";
}

/// <summary>The contents of a <see cref="CorrectionState"/>, as they are stored.</summary>
/// <param name="Settings">The settings, in words.</param>
/// <param name="LastTime">The time of the last departure counted.</param>
/// <param name="LastRows">Fingerprints of the departures at that very time, since more may follow at it.</param>
/// <param name="Groups">Each corrected group, in order of appearance.</param>
/// <param name="Blocks">The sums so far. Where neighbours matter, they leave out the last window.</param>
/// <param name="OpenRows">In that case, the last window's departures, whose neighbours may be yet to come.</param>
/// <param name="Coefficients">Each group's latest coefficients, for people and other programs to read.</param>
internal sealed record Progress(
    Dictionary<string, string> Settings, DateTime LastTime, uint[] LastRows, GroupPlace[] Groups, Block[] Blocks, WindowRow[] OpenRows, CoefficientEstimate[] Coefficients)
{
    /// <summary>What the screen for gross errors remembers, if there is one.</summary>
    public ScreenMemory[] Screens { get; init; } = [];
}

/// <summary>Where a group's coefficients lie among the sums.</summary>
/// <param name="Name">The group's name.</param>
/// <param name="Block">The number of its block.</param>
/// <param name="First">The number of its constant within the block.</param>
/// <param name="Origin">What is subtracted from each predictor, so that a large offset costs no digits: its first value, and 0 for the constant.</param>
internal sealed record GroupPlace(string Name, int Block, int First, double[] Origin)
{
    /// <summary>Σ w p over its departures, aged as the other sums are.</summary>
    public double[] PredictorSums { get; init; } = new double[Origin.Length];

    /// <summary>The window to which those have been aged.</summary>
    public long Window { get; set; }

    public GroupPlace Copy() => this with { PredictorSums = [.. PredictorSums] };

    /// <summary>The weighted mean of the predictors, less their origin.</summary>
    public double[] TypicalPredictors() => Array.ConvertAll(PredictorSums, sum => sum / PredictorSums[0]);
}

/// <summary>Coefficients that are estimated together: one group's, or every group's where they share background errors.</summary>
/// <param name="Data">The sums over departures and matchups.</param>
/// <param name="Penalty">The sums over the constraints.</param>
internal sealed record Block(NormalEquations Data, NormalEquations Penalty)
{
    /// <summary>The window to which the sums have been aged.</summary>
    public long Window { get; set; }

    public Block Grown(int more) => new(Data.Grown(more), Penalty.Grown(more)) { Window = Window };
}

/// <summary>A departure among its neighbours. Its predictors start with the constant, less their origin; an anchor has none.</summary>
internal sealed record WindowRow(DateTime Time, string Group, double Value, double Variance, Location Location, double[] Predictors);
