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

    bool IEnsembleUpdate.KeepsNothing => true;

    public void Assimilate(AugmentedEnsemble ensemble, ObservedEnsemble observed, Random random)
    {
        if (observed.Localizer.IsGlobal)
        {
            AnalyseAllAtOnce(ensemble, observed);
            return;
        }

        int[][] places = observed.Localizer.Places;
        var proposals = new Proposals[(places.Length + PlacesInABatch - 1) / PlacesInABatch];
        int threads = proposals.Length > 4 ? ensemble.Threads : 1;
        using var workers = new ThreadLocal<Worker>(() => new Worker(ensemble, observed));
        Parallelism.For(proposals.Length, threads, batch =>
        {
            int first = batch * PlacesInABatch;
            proposals[batch] = workers.Value!.Analyse(places.AsSpan(first, Math.Min(PlacesInABatch, places.Length - first)));
        });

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
        ensemble.Rows.InBlocks(ensemble.Count, (first, end) =>
            new Worker(ensemble, observed).Update(all, [.. Enumerable.Range(first, end - first)]));
    }

    private sealed class Worker(AugmentedEnsemble ensemble, ObservedEnsemble observed)
    {
        private readonly EnsembleTransform _transform = new(observed, ensemble.Members);
        private readonly double[] _increments = new double[ensemble.Members];
        private readonly List<(int, double)> _room = [];

        // How much the observations near a place have to say about each parameter, and those that they reach.
        private readonly double[] _weights = new double[ensemble.Parameters.Count];
        private readonly List<int> _reached = [];

        public Proposals Analyse(ReadOnlySpan<int[]> places)
        {
            Proposals proposals = [];
            foreach (int[] variables in places)
            {
                Pulse.Beat();
                var near = observed.Localizer.ObservationsNear(observed.Localizer.Domain.LocationOf(variables[0]), _room);
                if (!near.IsEmpty)
                {
                    Update(near, variables);
                    Propose(near, proposals);
                }
            }

            return proposals;
        }

        public void Update(ReadOnlySpan<(int Index, double Taper)> near, int[] rows)
        {
            _transform.Aim(near);
            foreach (int row in rows)
            {
                _transform.Increments(ensemble.Anomalies(row), _increments);
                Spans.AddScaled(ensemble.Anomalies(row), 1, _increments);
            }
        }

        private void Propose(ReadOnlySpan<(int Index, double Taper)> near, Proposals proposals)
        {
            double tapers = 0;
            foreach (var (k, taper) in _weights.Length > 0 ? near : [])
            {
                tapers += observed.Rejected[k] ? 0 : taper;
                ReadOnlySpan<int> columns = observed.Predictors.Columns(k);
                ReadOnlySpan<double> predictors = observed.Predictors.Values(k);
                for (int c = 0; c < columns.Length; c++)
                {
                    Weigh(columns[c], taper * predictors[c] * predictors[c]);
                }
            }

            for (int p = ensemble.Coefficients.Count; p < _weights.Length; p++)
            {
                Weigh(p, tapers);
            }

            foreach (int p in _reached)
            {
                _transform.Increments(ensemble.Anomalies(ensemble.Parameters[p]), _increments);
                proposals.Add(ensemble.Parameters[p], _weights[p], _increments);
                _weights[p] = 0;
            }

            _reached.Clear();
        }

        private void Weigh(int parameter, double weight)
        {
            if (weight > 0 && _weights[parameter] == 0)
            {
                _reached.Add(parameter);
            }

            _weights[parameter] += weight;
        }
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
