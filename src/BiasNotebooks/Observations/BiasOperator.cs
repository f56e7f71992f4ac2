namespace BiasNotebooks.Observations;

/// <summary>The bias correction of a window's observations as an affine function of β: c = s + P β.</summary>
internal sealed class BiasOperator(int observations)
{
    /// <summary>The static offsets s.</summary>
    public double[] Offsets { get; } = new double[observations];

    /// <summary>The predictors P, which Francis et al. call C_β. An anchor's row is empty.</summary>
    public SparseRows Predictors { get; } = new(observations);

    /// <summary>The operator with every predictor evaluated on one state.</summary>
    public static BiasOperator At(ObservationSet set, double[] background, bool correct)
    {
        var bias = new BiasOperator(set.Count);
        for (int i = 0; i < set.Count; i++)
        {
            bias.AddNext(set, background, correct);
        }

        return bias;
    }

    /// <summary>Adds the row of the next observation, evaluating its predictors on the background. A bias-blind method does not <paramref name="correct"/>.</summary>
    public void AddNext(ObservationSet set, double[] background, bool correct)
    {
        int index = Predictors.Count;
        if (correct && set.GroupOf(index).BiasModel is { } model)
        {
            Offsets[index] = model.StaticOffset;
            int first = set.Network.CoefficientsOf(set[index].Group).Start.Value;
            for (int p = 0; p < model.Predictors.Count; p++)
            {
                model.Predictors[p].AddTo(Predictors, first, set[index].Site, background);
                first += model.Predictors[p].Count;
            }
        }

        Predictors.EndRow();
    }

    public double[] Corrections(ReadOnlySpan<double> coefficients)
    {
        double[] corrections = [.. Offsets];
        Predictors.MultiplyAdd(coefficients, corrections);
        return corrections;
    }
}
