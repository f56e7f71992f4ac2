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
        void LearnFrom(int k, int row, double taper)
        {
            double product = Spans.Dot(observed.Anomalies(k), ensemble.Anomalies(row));
            double observedSquares = seen[k].PriorVariance * (ensemble.Members - 1);
            Learn(row, taper, product, squares[row] * observedSquares, seen[k]);
        }

        ensemble.Rows.InBlocks(ensemble.State.Count, (first, end) =>
        {
            List<(int, double)> room = [];
            for (int k = 0; k < seen.Length; k++)
            {
                Pulse.Beat();
                foreach (var (row, taper) in observed.Localizer.VariablesNear(k, first, end, room))
                {
                    LearnFrom(k, row, taper);
                }
            }
        });
        for (int k = 0; k < seen.Length; k++)
        {
            foreach (int row in observed.ParametersReachedBy(k))
            {
                LearnFrom(k, row, taper: 1);
            }
        }
    }

    /// <summary>Adapts one row's λ, and perhaps its sd, to one observation.</summary>
    /// <param name="row">The row, with anomalies z.</param>
    /// <param name="taper">The localization between the two.</param>
    /// <param name="product">z · y, where y holds the observation's anomalies.</param>
    /// <param name="squares">|z|² |y|².</param>
    /// <param name="seen">The observation.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Learn(int row, double taper, double product, double squares, Innovation seen)
    {
        double lambda = Means[row], sd = Sds[row];
        if (sd == 0)
        {
            return;
        }

        // γ says how much of this row's inflation shows in the observation.
        double gamma = taper * double.MinNative(Math.Abs(product) / Math.Sqrt(squares), 1);
        if (!(gamma > 0 && squares > 0))
        {
            return;
        }

        double applied = 1 + (gamma * (_appliedRoots[row] - 1));
        double uninflated = seen.PriorVariance / (applied * applied);
        double root = Math.Sqrt(lambda);
        double factor = 1 + (gamma * (root - 1));
        double expected = (factor * factor * uninflated) + 1;
        if (seen.Squared > WildestDeparture * expected)
        {
            return;
        }

        // The likelihood is replaced by its tangent, of logarithmic slope g. The posterior's mode then solves a
        // quadratic.
        double g = (seen.Squared - expected) * uninflated * gamma * factor / (2 * expected * expected * root);
        double step = 2 * g * sd;
        double mode = lambda + (step * sd / (1 + Math.Sqrt(1 + (step * step))));
        if (settings.SdLowerBound is { } floor && sd != floor)
        {
            Sds[row] = Math.Max(floor, Narrowed(lambda, sd, mode, gamma, uninflated, seen.Squared));
        }

        Means[row] = double.MinNative(double.MaxNative(mode, settings.LowerBound), settings.UpperBound);
    }

    public void Exchange(Snapshot snapshot)
    {
        snapshot.Carry(Means);
        snapshot.Carry(Sds);
    }

    /// <summary>
    /// The sd of the normal density that falls, one old sd above the mode, as the exact posterior does.
    /// </summary>
    private static double Narrowed(double mean, double sd, double mode, double gamma, double uninflated, double squared)
    {
        double Density(double lambda)
        {
            double factor = 1 + (gamma * (Math.Sqrt(lambda) - 1));
            double expected = (factor * factor * uninflated) + 1;
            double fromMean = (lambda - mean) / sd;
            return Math.Exp((-squared / (2 * expected)) - (fromMean * fromMean / 2)) / Math.Sqrt(expected);
        }

        double ratio = Density(mode + sd) / Density(mode);
        return ratio is > 0 and <= 0.99 ? Math.Min(sd, sd / Math.Sqrt(-2 * Math.Log(ratio))) : sd;
    }
}
