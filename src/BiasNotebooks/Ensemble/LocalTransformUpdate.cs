using System.Runtime.InteropServices;

namespace BiasNotebooks.Ensemble;

/// <summary>
/// The LETKF. Each place has an ETKF analysis of its own, in which an observation's weight is tapered by its distance.
/// </summary>
/// <remarks>
/// A parameter belongs to no one place. Each local analysis that holds observations of it proposes increments, and it
/// takes their weighted mean. A place's weight is the sum, over those observations, of the taper times the squared
/// whitened predictor; for the model's bias, of the taper alone. Without localization there is one analysis, which is
/// exact.
/// </remarks>
internal sealed class LocalTransformUpdate : IEnsembleUpdate
{
    // Proposals are summed within batches of places, and then batch by batch, so that threads cannot change the order.
    private const int PlacesInABatch = 16;

    public void Assimilate(AugmentedEnsemble ensemble, ObservedEnsemble observed, Random random)
    {
        if (observed.Localizer.IsGlobal)
        {
            AnalyseAllAtOnce(ensemble, observed);
            return;
        }

        int[][][] batches = [.. observed.Localizer.Places.Chunk(PlacesInABatch)];
        var proposals = new Proposals[batches.Length];
        int threads = batches.Length > 4 ? ensemble.Threads : 1;
        Parallelism.For(batches.Length, threads, b => proposals[b] = AnalysePlaces(batches[b], ensemble, observed));

        foreach (var parameter in proposals.SelectMany(batch => batch).GroupBy(each => each.Key, each => each.Value))
        {
            double totalWeight = parameter.Sum(proposal => proposal.Weight);
            foreach (Proposal proposal in parameter)
            {
                Spans.AddScaled(ensemble.Anomalies(parameter.Key), 1 / totalWeight, proposal.WeightedIncrements);
            }
        }
    }

    private static void AnalyseAllAtOnce(AugmentedEnsemble ensemble, ObservedEnsemble observed)
    {
        (int, double)[] all = [.. Enumerable.Range(0, observed.Count).Select(k => (k, 1.0))];
        var transform = new EnsembleTransform(observed, all, ensemble.Members);
        ensemble.Rows.InBlocks(ensemble.Count, (first, end) =>
            Apply(transform, ensemble, Enumerable.Range(first, end - first)));
    }

    private static Proposals AnalysePlaces(int[][] places, AugmentedEnsemble ensemble, ObservedEnsemble observed)
    {
        Proposals proposals = [];
        List<(int, double)> room = [];
        var increments = new double[ensemble.Members];
        foreach (int[] variables in places)
        {
            Pulse.Beat();
            var near = observed.Localizer.ObservationsNear(observed.Localizer.Domain.LocationOf(variables[0]), room);
            if (near.IsEmpty)
            {
                continue;
            }

            var transform = new EnsembleTransform(observed, near, ensemble.Members);
            Apply(transform, ensemble, variables);
            foreach (var (row, weight) in ParameterWeights(ensemble, observed, near).Where(each => each.Value > 0))
            {
                transform.Increments(ensemble.Anomalies(row), increments);
                proposals.Add(row, weight, increments);
            }
        }

        return proposals;
    }

    private static void Apply(EnsembleTransform transform, AugmentedEnsemble ensemble, IEnumerable<int> rows)
    {
        var increments = new double[ensemble.Members];
        foreach (int row in rows)
        {
            transform.Increments(ensemble.Anomalies(row), increments);
            Spans.AddScaled(ensemble.Anomalies(row), 1, increments);
        }
    }

    /// <summary>How much the observations near a place have to say about each parameter, by its row.</summary>
    private static Dictionary<int, double> ParameterWeights(
        AugmentedEnsemble ensemble, ObservedEnsemble observed, ReadOnlySpan<(int Index, double Taper)> near)
    {
        Dictionary<int, double> weights = [];
        void Add(int row, double weight) => CollectionsMarshal.GetValueRefOrAddDefault(weights, row, out _) += weight;

        double tapers = 0;
        foreach (var (k, taper) in near)
        {
            tapers += observed.Rejected[k] ? 0 : taper;
            ReadOnlySpan<int> columns = observed.Predictors.Columns(k);
            ReadOnlySpan<double> predictors = observed.Predictors.Values(k);
            for (int c = 0; c < columns.Length; c++)
            {
                Add(ensemble.Coefficients[columns[c]], taper * predictors[c] * predictors[c]);
            }
        }

        foreach (int row in ensemble.ModelBias.Rows)
        {
            Add(row, tapers);
        }

        return weights;
    }

    /// <summary>The sum of some places' weights for a parameter, and of their increments times those weights.</summary>
    private sealed record Proposal(double Weight, double[] WeightedIncrements);

    private sealed class Proposals : Dictionary<int, Proposal>
    {
        public void Add(int row, double weight, double[] increments)
        {
            Proposal sum = TryGetValue(row, out Proposal? known) ? known : new(0, new double[increments.Length]);
            Spans.AddScaled(sum.WeightedIncrements, weight, increments);
            this[row] = sum with { Weight = sum.Weight + weight };
        }
    }
}
