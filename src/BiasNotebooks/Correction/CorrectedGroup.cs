using BiasNotebooks.Observations;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Correction;

/// <summary>One group during a run: its predictors and constraints, and its latest coefficients.</summary>
internal sealed class CorrectedGroup
{
    private readonly Term[] _terms;
    private readonly double[] _predictors;

    public CorrectedGroup(string name, DepartureCorrection settings, DepartureTable table)
    {
        Name = name;
        IsAnchor = settings.Anchors.Any(anchor => GroupName.Covers(anchor, name));
        BiasConstraint? closest = GroupName.Closest(settings.Constraints, constraint => constraint.Group, name);
        Constraint = IsAnchor || closest?.Alpha is not > 0 ? null : closest;
        _terms = [.. from predictor in settings.Predictors
                     where !IsAnchor && GroupName.Covers(predictor.Group, name)
                     from degree in Enumerable.Range(1, predictor.Degree)
                     select new Term(predictor, table.IndexOf(predictor.Column), degree, table)];
        _predictors = [1, .. new double[_terms.Length]];
        PredictorNames = IsAnchor ? [] : ["constant", .. _terms.Select(term => term.Name)];
        if (_terms.CountBy(t => (t.Column, t.Degree)).FirstOrDefault(t => t.Value > 1) is { Value: > 1 } twice)
        {
            throw Require.Error($"The predictor '{table.PredictorColumns[twice.Key.Column]}' is given twice for the group '{name}'.");
        }
    }

    public string Name { get; }

    public bool IsAnchor { get; }

    /// <summary>Whether it has been paired with an anchor in this run.</summary>
    public bool WasMatched { get; set; }

    /// <inheritdoc cref="GroupSummary.ModelBiasShare"/>
    public double ModelBiasShare { get; set; } = 1;

    /// <summary>The constraint that names it most closely, if that has any strength.</summary>
    public BiasConstraint? Constraint { get; }

    /// <summary>The constant and the other predictors. An anchor has none.</summary>
    public string[] PredictorNames { get; }

    public GroupPlace? Place { get; set; }

    /// <summary>The window in which it was last seen.</summary>
    public long Window { get; set; } = -1;

    /// <summary>The coefficients of the predictors less their origin.</summary>
    public double[] Coefficients { get; private set; } = [];

    /// <summary>The first column that it needs and that has no value in a row, or −1.</summary>
    public int MissingColumn(int row)
    {
        foreach (Term term in _terms)
        {
            if (!double.IsFinite(term.Values[row]))
            {
                return term.Column;
            }
        }

        return -1;
    }

    /// <summary>A row's predictors, less their origin once there is one, until the next call. An anchor has the constant alone.</summary>
    public ReadOnlySpan<double> Evaluate(int row)
    {
        for (int k = 0; k < _terms.Length; k++)
        {
            _predictors[k + 1] = _terms[k].At(row) - (Place?.Origin[k + 1] ?? 0);
        }

        return _predictors;
    }

    /// <summary>What its latest coefficients subtract from a row.</summary>
    public double CorrectionOf(int row) => IsAnchor ? 0 : Spans.Dot(Evaluate(row), Coefficients);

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

    /// <summary>One Legendre polynomial of one column.</summary>
    private sealed class Term(DeparturePredictor predictor, int column, int degree, DepartureTable table)
    {
        private readonly double _middle = (predictor.Range.Low + predictor.Range.High) / 2, _half = (predictor.Range.High - predictor.Range.Low) / 2;

        public int Column => column;

        public int Degree => degree;

        public Column<double> Values { get; } = table.Predictor(column);

        public string Name => predictor.Degree == 1 ? predictor.Column : $"{predictor.Column} P{degree}";

        public double At(int row) => ScanPredictor.Legendre(degree, (Values[row] - _middle) / _half);
    }
}

/// <summary>A block's coefficients, their covariance row after row, and the factor by which the departures' scatter rescales it.</summary>
internal readonly record struct BlockAnalysis(double[] Coefficients, double[] Covariance, double VarianceFactor);
