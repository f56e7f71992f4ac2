using BiasNotebooks.Observations;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Correction;

/// <summary>One group during a run: its predictors and constraints, and its latest coefficients.</summary>
internal sealed class CorrectedGroup
{
    private readonly (DeparturePredictor Predictor, int Column, int Degree)[] _terms;

    public CorrectedGroup(string name, DepartureCorrection settings, DepartureTable table)
    {
        Name = name;
        IsAnchor = settings.Anchors.Any(anchor => DepartureCorrection.Names(anchor, name));
        Constraints = IsAnchor ? [] : [.. settings.Constraints.Where(c => c.Alpha > 0 && DepartureCorrection.Names(c.Group, name))];
        _terms = IsAnchor ? [] : [.. settings.Predictors.Where(p => DepartureCorrection.Names(p.Group, name))
            .SelectMany(p => Enumerable.Range(1, p.Degree).Select(degree => (p, table.IndexOf(p.Column), degree)))];
        PredictorNames = IsAnchor ? [] : ["constant", .. _terms.Select(t => t.Predictor.Degree == 1 ? t.Predictor.Column : $"{t.Predictor.Column} P{t.Degree}")];
        if (_terms.CountBy(t => (t.Column, t.Degree)).FirstOrDefault(t => t.Value > 1) is { Value: > 1 } twice)
        {
            throw Require.Error($"The predictor '{table.PredictorColumns[twice.Key.Column]}' is given twice for the group '{name}'.");
        }
    }

    public string Name { get; }

    public bool IsAnchor { get; }

    /// <summary>Whether an anchor has informed its coefficients in this run.</summary>
    public bool IsAnchored { get; set; }

    public BiasConstraint[] Constraints { get; }

    /// <summary>The constant and the other predictors. An anchor has none.</summary>
    public string[] PredictorNames { get; }

    public GroupPlace? Place { get; set; }

    /// <summary>The window in which it was last seen.</summary>
    public long Window { get; set; } = -1;

    /// <summary>The coefficients of the predictors less their origin.</summary>
    public double[] Coefficients { get; private set; } = [];

    /// <summary>The first column that it needs and that has no value, or −1.</summary>
    public int MissingColumn(ReadOnlySpan<double> columns)
    {
        foreach (var (_, column, _) in _terms)
        {
            if (!double.IsFinite(columns[column]))
            {
                return column;
            }
        }

        return -1;
    }

    /// <summary>A row's predictors, less their origin once there is one, in the start of <paramref name="buffer"/>.</summary>
    public Span<double> Evaluate(ReadOnlySpan<double> columns, Span<double> buffer)
    {
        buffer[0] = 1;
        for (int k = 0; k < _terms.Length; k++)
        {
            var (low, high) = _terms[k].Predictor.Range;
            double x = (columns[_terms[k].Column] - ((low + high) / 2)) / ((high - low) / 2);
            buffer[k + 1] = ScanPredictor.Legendre(_terms[k].Degree, x) - (Place?.Origin[k + 1] ?? 0);
        }

        return buffer[..PredictorNames.Length];
    }

    /// <summary>Takes its share of a block's analysis, and lists the coefficients of the predictors as the user gave them.</summary>
    public void Take(BlockAnalysis analysis, DateTime start, List<CoefficientEstimate> history)
    {
        var (first, origin, size) = (Place!.First, Place.Origin, analysis.Coefficients.Length);
        Coefficients = analysis.Coefficients[first..(first + origin.Length)];
        double constant = 0, variance = 0;
        for (int i = 0; i < origin.Length; i++)
        {
            double share = i == 0 ? 1 : -origin[i];
            constant += share * Coefficients[i];
            for (int j = 0; j < origin.Length; j++)
            {
                variance += share * analysis.Covariance[((first + i) * size) + first + j] * (j == 0 ? 1 : -origin[j]);
            }
        }

        for (int k = 0; k < origin.Length; k++)
        {
            double own = analysis.Covariance[(first + k) * (size + 1)];
            double sd = own > 0 ? Math.Sqrt(analysis.VarianceFactor * (k == 0 ? variance : own)) : double.NaN;
            history.Add(new(start, Name, PredictorNames[k], k == 0 ? constant : Coefficients[k], sd));
        }
    }
}

/// <summary>A block's coefficients, their covariance row after row, and the factor by which the departures' scatter rescales it.</summary>
internal readonly record struct BlockAnalysis(double[] Coefficients, double[] Covariance, double VarianceFactor);
