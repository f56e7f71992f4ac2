namespace BiasNotebooks.Ensemble;

/// <summary>
/// The serial EAKF. Each observation in turn adjusts the members' predictions of it, and that adjustment is regressed onto
/// everything near it: the state, the parameters, and the predictions of the observations still to come.
/// </summary>
/// <remarks>
/// An observation's correction is taken from β as it stands at its turn, so that what one observation teaches a shared
/// coefficient reaches all the others. The inflation learns from the same running correlations, as DART's does.
/// </remarks>
internal sealed class SerialUpdate : IEnsembleUpdate
{
    public void Assimilate(AugmentedEnsemble ensemble, ObservedEnsemble observed, Random random)
    {
        var analysis = new Analysis(ensemble, observed);
        for (int k = 0; k < observed.Count; k++)
        {
            analysis.AssimilateInObservationSpace(k);
        }

        // Nothing above read the state, so its variables can now take all the adjustments, on any number of threads.
        ensemble.Rows.InBlocks(ensemble.State.Count, analysis.UpdateState);
    }

    /// <summary>What one observation does to the members' predictions y of it.</summary>
    /// <param name="MeanShift">The change of their mean.</param>
    /// <param name="Shrink">Each anomaly changes by this times itself.</param>
    /// <param name="Squares">The sum of the squared anomalies before; 0 if the members all agree, and cannot be moved.</param>
    private readonly record struct Adjustment(double MeanShift, double Shrink, double Squares);

    private sealed class Analysis
    {
        private readonly AugmentedEnsemble _ensemble;
        private readonly ObservedEnsemble _observed;
        private readonly Innovation[] _innovations;
        private readonly Adjustment[] _adjustments;
        private readonly double[] _priorCoefficients, _squares, _y;
        private readonly List<(int, double)> _room = [];

        public Analysis(AugmentedEnsemble ensemble, ObservedEnsemble observed)
        {
            (_ensemble, _observed) = (ensemble, observed);
            _priorCoefficients = ensemble.MeanOf(ensemble.Coefficients);
            _squares = [.. Enumerable.Range(0, ensemble.Count).Select(ensemble.Rows.Squares)];
            _y = new double[ensemble.Members];
            _adjustments = new Adjustment[observed.Count];
            _innovations = new Innovation[observed.Count];
            for (int k = 0; k < observed.Count; k++)
            {
                observed.Predict(k, _y);
                _innovations[k] = Innovation.Of(observed.Departures[k], _y);
            }

            // From here on, these hold how far each h(x) has moved from its prior mean.
            Array.Clear(observed.Equivalents.Means);
        }

        public void AssimilateInObservationSpace(int k)
        {
            Pulse.Beat();
            _observed.Predict(k, _y);
            double departure = DepartureNow(k);
            double squares = Spans.Dot(_y, _y);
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

            // Its h(x) is needed no more, so that row keeps y for the state's turn.
            _y.CopyTo(_observed.Equivalents[k]);
            foreach (int row in _observed.ParametersReachedBy(k))
            {
                Update(row, taper: 1, k);
            }

            foreach (var (later, taper) in _observed.Localizer.ObservationsNear(_observed.LocationOf(k), _room, first: k + 1))
            {
                Regress(_observed.Equivalents, later, taper, k);
            }
        }

        public void UpdateState(int first, int end)
        {
            List<(int, double)> room = [];
            for (int k = 0; k < _adjustments.Length; k++)
            {
                if (_adjustments[k].Squares == 0)
                {
                    continue;
                }

                Pulse.Beat();
                foreach (var (row, taper) in _observed.Localizer.VariablesNear(k, first, end, room))
                {
                    Update(row, taper, k);
                }
            }
        }

        /// <summary>The prior's departure, less what earlier observations have since done to h(x) and to β.</summary>
        private double DepartureNow(int k)
        {
            double departure = _observed.Departures[k] - _observed.Equivalents.Means[k];
            ReadOnlySpan<int> columns = _observed.Predictors.Columns(k);
            ReadOnlySpan<double> predictors = _observed.Predictors.Values(k);
            for (int c = 0; c < columns.Length; c++)
            {
                double change = _ensemble.Means[_ensemble.Coefficients[columns[c]]] - _priorCoefficients[columns[c]];
                departure -= predictors[c] * change;
            }

            return departure;
        }

        /// <summary>Updates one row of the ensemble, and its inflation, with observation k.</summary>
        private void Update(int row, double taper, int k)
        {
            double ySquares = _adjustments[k].Squares;
            var (product, pull) = Regress(_ensemble.Rows, row, taper, k);
            _observed.Inflation.Learn(row, taper, product, _squares[row] * ySquares, _innovations[k]);

            // |z + pull y|², without a second pass over the members.
            _squares[row] = Math.Max(0, _squares[row] + (pull * ((2 * product) + (pull * ySquares))));
        }

        /// <summary>Adds to a row z the adjustment of y, times the tapered slope of z on y.</summary>
        /// <returns>z · y as it was, and the multiple of y that was added to z.</returns>
        private (double Product, double Pull) Regress(EnsembleRows rows, int row, double taper, int k)
        {
            var (meanShift, shrink, squares) = _adjustments[k];
            Span<double> y = _observed.Equivalents[k], z = rows[row];
            double product = Spans.Dot(y, z);
            double slope = taper / squares * product;
            rows.Means[row] += slope * meanShift;
            Spans.AddScaled(z, slope * shrink, y);
            return (product, slope * shrink);
        }
    }
}
