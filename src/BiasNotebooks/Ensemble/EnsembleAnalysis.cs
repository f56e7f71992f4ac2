using BiasNotebooks.Geometry;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Ensemble;

/// <summary>
/// Everything that is done to an ensemble at the time of an analysis, around its <see cref="IEnsembleUpdate"/>. Cycled
/// runs and single analyses both come here: first <see cref="Inflate"/>, then <see cref="Observe"/>, then
/// <see cref="Update"/>.
/// </summary>
internal sealed class EnsembleAnalysis : IResumable
{
    // Observations may see each of two coefficients and never their difference, which inflation would grow for ever.
    private const double CeilingOverFirstVariance = 10;

    private readonly EnsembleMethod _method;
    private readonly Localizer _localizer;
    private int[] _observedRows = [];

    public EnsembleAnalysis(
        EnsembleMethod method, Domain domain, int coefficients, int modelBiasParameters, int threads)
    {
        _method = method;
        _localizer = new Localizer(domain, method.HalfWidth);
        Ensemble = new AugmentedEnsemble(domain.Size, coefficients, modelBiasParameters, method.Members, threads);
        Inflation = new InflationField(method.Inflation, Ensemble.Count);
        Ceilings = [.. Ensemble.Parameters.Rows.Select(_ => double.NaN)];
    }

    public AugmentedEnsemble Ensemble { get; }

    public InflationField Inflation { get; }

    /// <summary>The variance beyond which each parameter is not inflated. NaN until its first analysis.</summary>
    public double[] Ceilings { get; }

    private EnsembleRows Rows => Ensemble.Rows;

    /// <summary>
    /// Inflates the prior. A row that no observation can update is left alone, or its spread would only grow.
    /// </summary>
    public void Inflate(ObservationSet observations, BiasOperator bias)
    {
        foreach (var (p, row) in Ensemble.Parameters.Rows.Index().Where(each => double.IsNaN(Ceilings[each.Index])))
        {
            Ceilings[p] = CeilingOverFirstVariance * Math.Max(Rows.Variance(row), FloorOf(row));
        }

        Inflation.Damp();
        _observedRows = ObservedRows(observations, bias);
        Rows.ForEach(_observedRows.Length, n =>
        {
            int row = _observedRows[n];
            Inflation.NoteApplied(row, InflateBelowCeiling(row, Inflation.Means[row]));
        });
    }

    /// <summary>Completes the ensemble of h(x), and screens and whitens it.</summary>
    /// <param name="observations">The observations.</param>
    /// <param name="bias">Their bias correction.</param>
    /// <param name="members">The inflated states.</param>
    /// <param name="equivalents">A row for each observation, to hold each member's h(x).</param>
    /// <param name="known">The number of first rows that were filled before the inflation.</param>
    public ObservedEnsemble Observe(
        ObservationSet observations, BiasOperator bias, double[][] members, EnsembleRows equivalents, int known)
    {
        List<(int, double)> room = [];
        for (int k = 0; k < known; k++)
        {
            equivalents.Centre(k);
            equivalents.Inflate(k, Inflation.AppliedAround(observations[k].Site.Location, _localizer, room));
        }

        if (observations.Layout.StencilsWithin(Ensemble.State.Count) is { } stencils)
        {
            equivalents.SetProducts(stencils, Rows, known);
        }
        else
        {
            ObserveEach(observations.Layout, members, equivalents, known);
        }

        for (int k = known; k < observations.Count; k++)
        {
            equivalents.Centre(k);
        }

        _localizer.Aim(observations.Layout);
        return new ObservedEnsemble(observations, Ensemble, equivalents, bias, _localizer);
    }

    /// <summary>Turns the inflated prior into the posterior that the next forecast starts from.</summary>
    public void Update(ObservedEnsemble observed, Random random)
    {
        double[] priorVariances = _method.RelaxToPriorSpread > 0 ? [.. _observedRows.Select(Rows.Variance)] : [];
        if (observed.Count > 0)
        {
            Assimilate(observed, random);
        }

        RelaxToPriorSpread(priorVariances);
        foreach (int row in _method.PosteriorInflation == 1 ? [] : _observedRows)
        {
            InflateBelowCeiling(row, _method.PosteriorInflation);
        }

        ApplyVarianceFloors();
        Rows.ForEach(Rows.Count, RequireFinite);
    }

    public void Exchange(Snapshot snapshot)
    {
        Rows.Exchange(snapshot);
        Inflation.Exchange(snapshot);
        snapshot.Carry(Ceilings);
    }

    private static void ObserveEach(ObservationLayout layout, double[][] members, EnsembleRows equivalents, int first)
    {
        var seen = new double[equivalents.Count];
        for (int m = 0; m < members.Length; m++)
        {
            layout.Observe(new(first, seen.Length, Lag: 0), members[m], seen);
            equivalents.SetMember(m, seen.AsSpan(first), first);
        }
    }

    private void Assimilate(ObservedEnsemble observed, Random random)
    {
        _method.Update.AssimilateAndAdapt(Ensemble, observed, Inflation, random);

        // An update may leave a shift of the mean in the anomalies, and inflation would amplify even its rounding
        // error.
        Rows.ForEach(Rows.Count, Rows.Centre);
    }

    private void RequireFinite(int row)
    {
        if (!double.IsFinite(Rows.Means[row] + Rows.Squares(row)))
        {
            throw new AssimilationException("the ensemble overflowed");
        }
    }

    /// <summary>σ ← σᵃ + α (σᵇ − σᵃ), for each row that was observed (Whitaker and Hamill 2012).</summary>
    private void RelaxToPriorSpread(double[] priorVariances)
    {
        foreach (var (row, priorVariance) in _observedRows.Zip(priorVariances))
        {
            double sd = Math.Sqrt(Rows.Variance(row));
            double relaxed = sd + (_method.RelaxToPriorSpread * (Math.Sqrt(priorVariance) - sd));
            Spans.Scale(Rows[row], sd > 0 ? relaxed / sd : 1);
        }
    }

    private void ApplyVarianceFloors()
    {
        foreach (int row in Ensemble.Parameters.Rows)
        {
            double variance = Rows.Variance(row);
            if (variance > 0 && variance < FloorOf(row))
            {
                Rows.Inflate(row, FloorOf(row) / variance);
            }
        }
    }

    /// <returns>The factor that was used.</returns>
    private double InflateBelowCeiling(int row, double factor)
    {
        EnsemblePart parameters = Ensemble.Parameters;
        if (parameters.Holds(row) && Rows.Variance(row) * factor > Ceilings[row - parameters.First])
        {
            factor = Math.Min(factor, 1);
        }

        Rows.Inflate(row, factor);
        return factor;
    }

    private double FloorOf(int parameter) =>
        Ensemble.ModelBias.Holds(parameter) ? _method.ModelBiasVarianceFloor : _method.ObservationBiasVarianceFloor;

    /// <summary>
    /// With any observation at all: the state, the model's bias, and the coefficients that correct one.
    /// </summary>
    private int[] ObservedRows(ObservationSet observations, BiasOperator bias)
    {
        if (observations.Count == 0)
        {
            return [];
        }

        var isUsed = new bool[Ensemble.Coefficients.Count];
        for (int k = 0; k < observations.Count; k++)
        {
            foreach (int column in bias.Predictors.Columns(k))
            {
                isUsed[column] = true;
            }
        }

        IEnumerable<int> coefficients = Ensemble.Coefficients.Rows.Where((_, column) => isUsed[column]);
        return [.. Ensemble.State.Rows, .. coefficients, .. Ensemble.ModelBias.Rows];
    }
}
