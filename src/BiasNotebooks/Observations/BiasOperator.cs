namespace BiasNotebooks.Observations;

/// <summary>The bias correction of a window's observations as an affine function of β: c = s + P β.</summary>
internal sealed class BiasOperator(int observations)
{
    /// <summary>The static offsets s.</summary>
    public double[] Offsets { get; } = new double[observations];

    /// <summary>The predictors P, which Francis et al. call C_β. An anchor's row is empty.</summary>
    public SparseRows Predictors { get; } = new(observations);

    /// <summary>Adds the row of the next observation, evaluating its predictors on the background at its time.</summary>
    public void AddNext(ObservationSet set, double[] background)
    {
        int index = Predictors.Count;
        if (set.GroupOf(index).BiasModel is { } model)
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

    /// <summary>Adds the next observation with no correction at all.</summary>
    public void AddUncorrected() => Predictors.EndRow();

    public double[] Corrections(ReadOnlySpan<double> coefficients)
    {
        double[] corrections = [.. Offsets];
        Predictors.MultiplyAdd(coefficients, corrections);
        return corrections;
    }
}
