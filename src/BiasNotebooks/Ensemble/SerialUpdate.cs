namespace BiasNotebooks.Ensemble;

/// <summary>
/// The serial EAKF. Each observation in turn adjusts the members' predictions of it, and that adjustment is regressed
/// onto everything near it: the state, the parameters, and the predictions of the observations still to come.
/// </summary>
/// <remarks>
/// An observation's correction is taken from β as it stands at its turn, so that what one observation teaches a shared
/// coefficient reaches all the others. The inflation learns from the same running correlations, as DART's does.
/// </remarks>
internal sealed class SerialUpdate : IEnsembleUpdate
{
    bool IEnsembleUpdate.KeepsNothing => true;

    public void Assimilate(AugmentedEnsemble ensemble, ObservedEnsemble observed, Random random) =>
        Assimilate(ensemble, observed, inflation: null);

    void IEnsembleUpdate.AssimilateAndAdapt(
        AugmentedEnsemble ensemble, ObservedEnsemble observed, InflationField inflation, Random random) =>
        Assimilate(ensemble, observed, inflation);

    private static void Assimilate(AugmentedEnsemble ensemble, ObservedEnsemble observed, InflationField? inflation)
    {
        var analysis = new Analysis(ensemble, observed, inflation);
        for (int k = 0; k < observed.Count; k++)
        {
            analysis.AssimilateInObservationSpace(k);
        }

        // Nothing above read the state, so its variables can now take all the adjustments, on any number of threads.
        ensemble.Rows.InBlocks(ensemble.State.Count, analysis.UpdateState);
        analysis.Release();
    }

    /// <summary>What one observation does to the members' predictions y of it.</summary>
    /// <param name="MeanShift">The change of their mean.</param>
    /// <param name="Shrink">Each anomaly changes by this times itself.</param>
    /// <param name="Squares">
    /// The sum of the squared anomalies before; 0 if the members all agree, and cannot be moved.
    /// </param>
    private readonly record struct Adjustment(double MeanShift, double Shrink, double Squares);

    private sealed class Analysis
    {
        private const int RowsAtOnce = 8;
        private readonly AugmentedEnsemble _ensemble;
        private readonly ObservedEnsemble _observed;
        private readonly InflationField? _inflation;

        // Each observation's h(x) as the earlier ones leave it: its anomalies, and how far its mean has moved. At its
        // own turn the anomalies become y, those of h(x) + c(β), and are kept for the state's.
        private readonly EnsembleRows _equivalents;
        private readonly Innovation[] _innovations;
        private readonly Adjustment[] _adjustments;
        private readonly double[] _priorCoefficients, _squares, _products;
        private readonly List<(int, double)> _room = [];

        public Analysis(AugmentedEnsemble ensemble, ObservedEnsemble observed, InflationField? inflation)
        {
            _ensemble = ensemble;
            _observed = observed;
            _inflation = inflation;
            _equivalents = observed.CopyOfStatePart();
            _priorCoefficients = ensemble.MeanOf(ensemble.Coefficients);
            _squares = new double[ensemble.Count];
            ensemble.Rows.ForEach(ensemble.Count, row => _squares[row] = ensemble.Rows.Squares(row));
            _products = new double[Math.Max(observed.Count, ensemble.Parameters.Count)];
            _adjustments = new Adjustment[observed.Count];
            _innovations = new Innovation[observed.Count];
            for (int k = 0; k < observed.Count; k++)
            {
                _innovations[k] = Innovation.Of(observed.Departure(k), observed.Anomalies(k));
            }
        }

        public void AssimilateInObservationSpace(int k)
        {
            Pulse.Beat();
            Span<double> y = _equivalents[k];
            _observed.AddCorrection(k, y);
            double departure = DepartureNow(k);
            double squares = Spans.Dot(y, y);
            if (!double.IsFinite(departure + squares))
            {
                throw new AssimilationException("the ensemble overflowed");
            }

            if (squares == 0)
            {
                return;
            }

            // The scalar Kalman filter, with an error variance of 1.
            double variance = squares / (_ensemble.Members - 1);
            double gain = variance / (variance + 1);
            _adjustments[k] = new Adjustment(gain * departure, Math.Sqrt(1 / (variance + 1)) - 1, squares);

            Update(_observed.ParametersReachedBy(k, _room), k, _products);

            var later = _observed.Localizer.LaterObservationsNear(k, _room);
            Regress(_equivalents, later, k, _products);
        }

        public void UpdateState(int first, int end)
        {
            List<(int, double)> room = [];
            var products = new double[end - first];
            for (int k = 0; k < _adjustments.Length; k++)
            {
                if (_adjustments[k].Squares == 0)
                {
                    continue;
                }

                Pulse.Beat();
                Update(_observed.Localizer.VariablesNear(k, first, end, room), k, products);
            }
        }

        public void Release() => _equivalents.Release();

        /// <summary>The prior's departure, less what earlier observations have since done to h(x) and to β.</summary>
        private double DepartureNow(int k)
        {
            double departure = _observed.Departure(k) - _equivalents.Means[k];
            ReadOnlySpan<int> columns = _observed.Predictors.Columns(k);
            ReadOnlySpan<double> predictors = _observed.Predictors.Values(k);
            for (int c = 0; c < columns.Length; c++)
            {
                double change = _ensemble.Means[_ensemble.Coefficients[columns[c]]] - _priorCoefficients[columns[c]];
                departure -= predictors[c] * change;
            }

            return departure;
        }

        /// <summary>Updates some rows of the ensemble, and their inflation, with observation k.</summary>
        private void Update(ReadOnlySpan<(int Row, double Taper)> near, int k, Span<double> products)
        {
            var (_, shrink, ySquares) = _adjustments[k];
            Regress(_ensemble.Rows, near, k, products);
            if (_inflation is null)
            {
                return;
            }

            _inflation.Learn(near, products, _squares, ySquares, _innovations[k]);
            for (int n = 0; n < near.Length; n++)
            {
                // |z + pull y|², without another pass over the members.
                var (row, taper) = near[n];
                double pull = taper * products[n] * (shrink / ySquares);
                _squares[row] = double.MaxNative(_squares[row] + (pull * ((2 * products[n]) + (pull * ySquares))), 0);
            }
        }

        /// <summary>Adds to each row z the adjustment of y, times the tapered slope of z on y.</summary>
        /// <param name="rows">The ensemble that holds the rows.</param>
        /// <param name="near">The rows, with their tapers.</param>
        /// <param name="k">The observation.</param>
        /// <param name="products">Receives each z · y, as it was before.</param>
        private void Regress(
            EnsembleRows rows, ReadOnlySpan<(int Row, double Taper)> near, int k, Span<double> products)
        {
            var (meanShift, shrink, squares) = _adjustments[k];
            ReadOnlySpan<double> y = _equivalents[k];

            // Several rows' products come before their updates, so that the processor need not wait for each sum.
            for (int first = 0; first < near.Length; first += RowsAtOnce)
            {
                int end = Math.Min(first + RowsAtOnce, near.Length);
                rows.Dots(near[first..end], y, products[first..]);
                for (int n = first; n < end; n++)
                {
                    var (row, taper) = near[n];
                    double slope = taper / squares * products[n];
                    rows.Means[row] += slope * meanShift;
                    Spans.AddScaled(rows[row], slope * shrink, y);
                }
            }
        }
    }
}
