using System.Numerics;
using System.Runtime.CompilerServices;
using BiasNotebooks.Geometry;

namespace BiasNotebooks.Ensemble;

/// <summary>A whitened observation as the inflated prior saw it, before any other was assimilated.</summary>
/// <param name="Squared">Its squared departure.</param>
/// <param name="PriorVariance">
/// The members' variance. With the error variance of 1, it should explain that departure.
/// </param>
internal readonly record struct Innovation(double Squared, double PriorVariance)
{
    public static Innovation Of(double departure, ReadOnlySpan<double> anomalies) =>
        new(departure * departure, Spans.Dot(anomalies, anomalies) / (anomalies.Length - 1));
}

/// <summary>The inflation λ of every row of an ensemble, and how observations adapt it (Anderson 2009).</summary>
internal sealed class InflationField(Inflation settings, int rows) : IResumable
{
    // Beyond this ratio of a squared departure to its expected value, the likelihood underflows.
    private const double WildestDeparture = 1490;

    // For each row, the square root of the factor by which this prior was really inflated.
    private readonly double[] _appliedRoots = new double[rows];

    public double[] Means { get; } = [.. Enumerable.Repeat(settings.Mean, rows)];

    public double[] Sds { get; } = [.. Enumerable.Repeat(settings.Sd, rows)];

    /// <summary>Starts a cycle: every λ relaxes towards 1, and none has been applied yet.</summary>
    public void Damp()
    {
        for (int row = 0; row < rows; row++)
        {
            Means[row] = 1 + (settings.Damping * (Means[row] - 1));
            _appliedRoots[row] = 1;
        }
    }

    public void NoteApplied(int row, double factor) => _appliedRoots[row] = Math.Sqrt(factor);

    /// <summary>The localized mean of the factors that were applied to the variables around a place.</summary>
    public double AppliedAround(Location at, Localizer localizer, List<(int, double)> room)
    {
        double sum = 0, weights = 0;
        foreach (var (row, taper) in localizer.VariablesNear(at, room))
        {
            sum += taper * _appliedRoots[row] * _appliedRoots[row];
            weights += taper;
        }

        return weights > 0 ? sum / weights : 1;
    }

    /// <summary>Adapts every λ to every observation near it, by their correlations in the prior.</summary>
    public void LearnFromPrior(AugmentedEnsemble ensemble, ObservedEnsemble observed)
    {
        if (!Sds.Any(sd => sd > 0))
        {
            return;
        }

        double[] squares = [.. Enumerable.Range(0, rows).Select(ensemble.Rows.Squares)];
        Innovation InnovationOf(double departure, int k) => Innovation.Of(departure, observed.Anomalies(k));
        Innovation[] seen = [.. observed.Departures.Select(InnovationOf)];
        void LearnFrom(int k, ReadOnlySpan<(int Row, double Taper)> near, Span<double> products)
        {
            Pulse.Beat();
            ensemble.Rows.Dots(near, observed.Anomalies(k), products);
            Learn(near, products, squares, seen[k].PriorVariance * (ensemble.Members - 1), seen[k]);
        }

        ensemble.Rows.InBlocks(ensemble.State.Count, (first, end) =>
        {
            List<(int, double)> room = [];
            var products = new double[end - first];
            for (int k = 0; k < seen.Length; k++)
            {
                LearnFrom(k, observed.Localizer.VariablesNear(k, first, end, room), products);
            }
        });
        List<(int, double)> parameters = [];
        var ofParameters = new double[ensemble.Parameters.Count];
        for (int k = 0; k < seen.Length; k++)
        {
            LearnFrom(k, observed.ParametersReachedBy(k, parameters), ofParameters);
        }
    }

    /// <summary>Adapts the λ of some rows, and perhaps its sd, to one observation.</summary>
    /// <param name="near">The rows, with anomalies z, and their localization.</param>
    /// <param name="products">Each z · y, where y holds the observation's anomalies.</param>
    /// <param name="squares">|z|² for every row of the ensemble.</param>
    /// <param name="ySquares">|y|².</param>
    /// <param name="seen">The observation.</param>
    public void Learn(
        ReadOnlySpan<(int Row, double Taper)> near, Span<double> products, double[] squares, double ySquares, Innovation seen)
    {
        // Roots and divisions take the time, so rows are gathered into batches, and those are done by vectors.
        Batch batch = default;
        for (int first = 0; first < near.Length; first += Column.Length)
        {
            ReadOnlySpan<(int Row, double Taper)> some = near[first..Math.Min(first + Column.Length, near.Length)];
            for (int n = 0; n < some.Length; n++)
            {
                var (row, taper) = some[n];
                (batch.Taper[n], batch.Product[n], batch.Squares[n]) = (taper, products[first + n], squares[row] * ySquares);
                (batch.Lambda[n], batch.Sd[n], batch.AppliedRoot[n]) = (Means[row], Sds[row], _appliedRoots[row]);
            }

            for (int n = 0; n < some.Length; n += Vector<double>.Count)
            {
                batch.FindModes(n, seen);
            }

            for (int n = 0; n < some.Length; n++)
            {
                if (batch.Gamma[n] > 0 && batch.Sd[n] > 0)
                {
                    if (settings.SdLowerBound is { } floor && batch.Sd[n] != floor)
                    {
                        Sds[some[n].Row] = Math.Max(floor, batch.NarrowedSd(n, seen.Squared));
                    }

                    Means[some[n].Row] = double.MinNative(double.MaxNative(batch.Mode[n], settings.LowerBound), settings.UpperBound);
                }
            }
        }
    }

    public void Exchange(Snapshot snapshot)
    {
        snapshot.Carry(Means);
        snapshot.Carry(Sds);
    }

    [InlineArray(Length)]
    private struct Column
    {
        public const int Length = 32;
        private double _first;
    }

    private struct Batch
    {
        public Column Taper, Product, Squares, Lambda, Sd, AppliedRoot;
        public Column Gamma, Uninflated, Mode;

        /// <summary>Finds the new λ of a vector's worth of rows. Where a row learns nothing, its γ is not positive.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void FindModes(int n, Innovation seen)
        {
            Vector<double> one = Vector<double>.One, squared = new(seen.Squared), squares = new(Squares[n..]);
            Vector<double> lambda = new(Lambda[n..]), sd = new(Sd[n..]);

            // γ says how much of this row's inflation shows in the observation.
            Vector<double> correlation = Vector.Abs(new Vector<double>(Product[n..])) / Vector.SquareRoot(squares);
            Vector<double> gamma = new Vector<double>(Taper[n..]) * Vector.MinNative(correlation, one);
            Vector<double> applied = one + (gamma * (new Vector<double>(AppliedRoot[n..]) - one));
            Vector<double> uninflated = new Vector<double>(seen.PriorVariance) / (applied * applied);
            Vector<double> root = Vector.SquareRoot(lambda);
            Vector<double> factor = one + (gamma * (root - one));
            Vector<double> expected = (factor * factor * uninflated) + one;

            // The likelihood is replaced by its tangent, of logarithmic slope g. The mode then solves a quadratic.
            Vector<double> g = (squared - expected) * uninflated * gamma * factor / (2 * expected * expected * root);
            Vector<double> step = 2 * g * sd;
            (lambda + (step * sd / (one + Vector.SquareRoot(one + (step * step))))).CopyTo(Mode[n..]);

            Vector<long> isTame = Vector.LessThanOrEqual(squared, WildestDeparture * expected);
            Vector.ConditionalSelect(isTame & Vector.GreaterThan(squares, default), gamma, default).CopyTo(Gamma[n..]);
            uninflated.CopyTo(Uninflated[n..]);
        }

        /// <summary>The sd of the normal density that falls, one old sd above the mode, as the posterior does.</summary>
        public readonly double NarrowedSd(int n, double squared)
        {
            double ratio = Density(n, Mode[n] + Sd[n], squared) / Density(n, Mode[n], squared);
            return ratio is > 0 and <= 0.99 ? Math.Min(Sd[n], Sd[n] / Math.Sqrt(-2 * Math.Log(ratio))) : Sd[n];
        }

        private readonly double Density(int n, double lambda, double squared)
        {
            double factor = 1 + (Gamma[n] * (Math.Sqrt(lambda) - 1));
            double expected = (factor * factor * Uninflated[n]) + 1;
            double fromMean = (lambda - Lambda[n]) / Sd[n];
            return Math.Exp((-squared / (2 * expected)) - (fromMean * fromMean / 2)) / Math.Sqrt(expected);
        }
    }
}
