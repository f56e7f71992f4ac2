namespace BiasNotebooks.Observations;

/// <summary>The bias correction of a window's observations as an affine function of β: c = s + P β.</summary>
/// <param name="layout">The observations, whose rows are added in their order.</param>
/// <param name="correctBias">False for a bias-blind method, whose every row is empty.</param>
internal sealed class BiasOperator(ObservationLayout layout, bool correctBias)
{
    /// <summary>The static offsets s.</summary>
    public double[] Offsets { get; init; } = new double[layout.Groups.Length];

    /// <summary>The observations that another method has chosen not to assimilate, if it has the choice.</summary>
    public bool[]? LeftOut { get; init; }

    /// <summary>The predictors P, which Francis et al. call C_β. An anchor's row is empty.</summary>
    public SparseRows Predictors { get; } = new(layout.Groups.Length);

    /// <summary>Adds the rows that are missing before <paramref name="end"/>, with the background of their time.</summary>
    public BiasOperator AddUpTo(int end, double[] background)
    {
        for (int i = Predictors.Count; i < end; i++)
        {
            if (correctBias && layout.Groups[i].BiasModel is { } model)
            {
                Offsets[i] = model.StaticOffset;
                var (group, site, _) = layout.Observations[i];
                int column = layout.Network.CoefficientsOf(group).Start.Value;
                for (int p = 0; p < model.Predictors.Count; p++)
                {
                    model.Predictors[p].AddTo(Predictors, column, site, background);
                    column += model.Predictors[p].Count;
                }
            }

            Predictors.EndRow();
        }

        return this;
    }

    public double[] Corrections(ReadOnlySpan<double> coefficients)
    {
        var corrections = new double[Offsets.Length];
        Write(corrections, coefficients);
        return corrections;
    }

    /// <summary>Adds a multiple of each observation's correction to its value.</summary>
    public void AddCorrections(Span<double> values, double factor, ReadOnlySpan<double> coefficients)
    {
        int count = Offsets.Length;
        Span<double> corrections = count <= Spans.MostOnStack ? stackalloc double[count] : new double[count];
        Write(corrections, coefficients);
        Spans.AddScaled(values, factor, corrections);
    }

    private void Write(Span<double> corrections, ReadOnlySpan<double> coefficients)
    {
        if (correctBias)
        {
            Require.Length(coefficients.Length, layout.Network.CoefficientCount, "Coefficients", "the network");
        }

        Offsets.CopyTo(corrections);
        Predictors.MultiplyAdd(coefficients, corrections);
    }
}
