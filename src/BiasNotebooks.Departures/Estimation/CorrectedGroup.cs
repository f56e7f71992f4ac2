using System.Runtime.CompilerServices;
using BiasNotebooks.Observations;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Correction;

/// <summary>One group during a run: its predictors and constraints, and its latest coefficients.</summary>
internal sealed class CorrectedGroup
{
    private const double MostShareWhenAnchored = 0.25, MostShareWhenPartlyAnchored = 0.95;
    private readonly Term[] _terms;
    private readonly double[] _predictors;

    public CorrectedGroup(string name, DepartureCorrection settings, DepartureTable table)
    {
        Name = name;
        bool isNamedPassive = settings.Passive.Any(passive => GroupName.Covers(passive, name));
        IsAnchor = settings.IsAnchor(name);
        IsPassive = isNamedPassive || (!IsAnchor && table.Monitored.Contains(name));
        BiasConstraint? closest = GroupList.Closest(settings.Constraints, constraint => constraint.Group, name);
        Constraint = IsAnchor || closest?.Alpha is not > 0 ? null : closest;
        DeparturePredictor[] own = settings.PredictorsOf(name);
        IEnumerable<string> patterns = own.Any(predictor => SystemBasis.IsScanPosition(predictor.Column))
            ? []
            : table.Patterns;
        Columns = [.. own.Select(predictor => predictor.Column).Concat(patterns).Select(table.IndexOf).Distinct()];
        _terms = [.. from predictor in own
                     where !IsAnchor
                     from degree in Enumerable.Range(1, predictor.Degree)
                     select new Term(predictor, table.IndexOf(predictor.Column), degree, table)];
        _predictors = [1, .. new double[_terms.Length]];
        PredictorNames = IsAnchor ? [] : ["constant", .. _terms.Select(term => term.Name)];
        if (_terms.CountBy(t => (t.Column, t.Degree)).FirstOrDefault(t => t.Value > 1) is { Value: > 1 } twice)
        {
            throw Require.Error(
                $"The predictor '{table.PredictorColumns[twice.Key.Column]}' is given twice for the group '{name}'.");
        }
    }

    public string Name { get; }

    public bool IsAnchor { get; }

    public bool IsPassive { get; }

    /// <summary>Whether stored coefficients are being applied, and it has none.</summary>
    public bool IsUnknown { get; set; }

    /// <summary>The predictor columns against which its departures are binned.</summary>
    public int[] Columns { get; }

    /// <summary>Each predictor column that it is fitted to, with the highest degree of its polynomials.</summary>
    public IEnumerable<(int Column, int Degree)> Fitted =>
        _terms.GroupBy(term => term.Column, (column, terms) => (column, terms.Max(term => term.Degree)));

    /// <summary>
    /// A <see cref="LevelBreak"/> in the present window: the coefficients before it, and the mean and sd of what they
    /// leave.
    /// </summary>
    public (double[] Known, double Mean, double Sd)? Break { get; set; }

    /// <summary>What the chain remembers of it, or null if it is new.</summary>
    public GroupHistory? History { get; set; }

    /// <summary>Whether its latest fit has no more rows than coefficients, and so passes through them all.</summary>
    public bool IsInterpolating { get; set; }

    /// <summary>Null until a row of it has been used.</summary>
    public GroupMonitor? Monitor { get; set; }

    /// <inheritdoc cref="GroupSummary.ModelBiasShare"/>
    public double ModelBiasShare { get; set; } = 1;

    public GroupRole Role => new(Anchoring, IsPassive);

    public Anchoring Anchoring => Math.Abs(ModelBiasShare) switch
    {
        _ when IsAnchor => Anchoring.Anchor,
        <= MostShareWhenAnchored => Anchoring.Anchored,
        _ when ModelBiasShare < MostShareWhenPartlyAnchored => Anchoring.PartlyAnchored,
        _ => Anchoring.NotAnchored,
    };

    public bool IsCrossValidated => Monitor?.History.IsCrossValidated ?? false;

    /// <summary>The constraint that names it most closely, if that has any strength.</summary>
    public BiasConstraint? Constraint { get; }

    /// <summary>The constant and the other predictors. An anchor has none.</summary>
    public string[] PredictorNames { get; }

    public GroupPlace? Place { get; set; }

    /// <summary>The window in which it was last seen.</summary>
    public long Window { get; set; } = -1;

    /// <summary>
    /// The share of their weight that the rows of that window have, which is below 1 if they came late.
    /// </summary>
    public double Share { get; set; } = 1;

    /// <summary>Whether it has been given a predictor since it was last seen.</summary>
    public bool LacksOrigin { get; set; }

    /// <summary>The coefficients of the predictors less their origin.</summary>
    public double[] Coefficients { get; set; } = [];

    /// <summary>Its latest analysis in this run, with the predictors as the user gave them.</summary>
    public GroupFit? Fit { get; private set; }

    /// <summary>The sds of that analysis's coefficients.</summary>
    public double[] Sds { get; private set; } = [];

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

    /// <summary>
    /// A row's predictors, less their origin once there is one, until the next call. An anchor has the constant alone.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Evaluate(int row)
    {
        for (int k = 0; k < _terms.Length; k++)
        {
            _predictors[k + 1] = _terms[k].At(row) - OriginOf(k);
        }

        return _predictors;
    }

    /// <summary>The same of some rows, one row's after another's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(ReadOnlySpan<int> rows, Span<double> predictors)
    {
        predictors.Fill(1);
        for (int k = 0; k < _terms.Length; k++)
        {
            var (term, origin, size) = (_terms[k], OriginOf(k), _predictors.Length);
            for (int i = 0; i < rows.Length; i++)
            {
                predictors[(i * size) + k + 1] = term.At(rows[i]) - origin;
            }
        }
    }

    /// <summary>Adds a departure's share of the constraint to some sums: ½ α² (c − b₀)² / R_b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddConstraint(
        NormalEquations sums, int first, ReadOnlySpan<double> predictors, double variance, double share)
    {
        if (Constraint is { } constraint)
        {
            double strength = constraint.Alpha * constraint.Alpha / (constraint.BiasVariance ?? variance);
            sums.Add(first, predictors, constraint.ExpectedBias, strength, share);
        }
    }

    /// <summary>What some coefficients of the predictors less their origin subtract from each of some rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correct(ReadOnlySpan<int> rows, double[] coefficients, Span<double> corrections)
    {
        corrections.Fill(coefficients[0]);
        for (int k = 0; k < _terms.Length; k++)
        {
            var (term, coefficient, origin) = (_terms[k], coefficients[k + 1], OriginOf(k));
            for (int i = 0; i < rows.Length; i++)
            {
                corrections[i] += coefficient * (term.At(rows[i]) - origin);
            }
        }
    }

    /// <summary>Puts the corrections of a piece of its rows among those of the whole table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(ReadOnlySpan<int> rows, double[] coefficients, double[] ofTable)
    {
        Span<double> corrections = stackalloc double[rows.Length];
        Correct(rows, coefficients, corrections);
        for (int i = 0; i < rows.Length; i++)
        {
            ofTable[rows[i]] = corrections[i];
        }
    }

    /// <summary>
    /// Turns coefficients of the predictors as the user gave them into those of the predictors less their origin.
    /// </summary>
    public double[] Centred(double[] coefficients) =>
        [coefficients[0] + (Place is null ? 0 : Spans.Dot(coefficients, Place.Origin)), .. coefficients.AsSpan(1)];

    /// <summary>
    /// Centres each added predictor on its mean in some rows. The earlier sums then stand for departures at that mean.
    /// </summary>
    public void TakeOrigin(IEnumerable<int> rows)
    {
        for (int k = 0; k < _terms.Length; k++)
        {
            if (double.IsNaN(Place!.Origin[k + 1]))
            {
                Place.Origin[k + 1] = rows.Average(_terms[k].At);
            }
        }

        LacksOrigin = false;
    }

    /// <summary>Takes its share of a block's analysis.</summary>
    public void Take(BlockAnalysis analysis)
    {
        var (first, size) = (Place!.First, analysis.Coefficients.Length);
        double[] origin = Array.ConvertAll(Place.Origin, value => double.IsNaN(value) ? 0 : value);
        Coefficients = analysis.Coefficients[first..(first + origin.Length)];

        // A coefficient that nothing informs has no sd, and nor has a sum that leans on one that cannot be told from
        // the others.
        double Sd(double[] shares)
        {
            double variance = 0;
            for (int i = 0; i < shares.Length; i++)
            {
                for (int j = 0; j < shares.Length; j++)
                {
                    variance +=
                        shares[i] * shares[j] == 0
                            ? 0
                            : shares[i] * shares[j] * analysis.Covariance[((first + i) * size) + first + j];
                }
            }

            return variance > 0 ? Math.Sqrt(analysis.VarianceFactor * variance) : double.NaN;
        }

        double[] atZero = [1, .. origin.Skip(1).Select(value => -value)];
        Sds = new double[origin.Length];
        for (int k = 0; k < origin.Length; k++)
        {
            var alone = new double[origin.Length];
            alone[k] = 1;
            Sds[k] = Sd(k == 0 ? atZero : alone);
        }

        double[] coefficients = [Spans.Dot(atZero, Coefficients), .. Coefficients.AsSpan(1)];
        double[] typical = Place.TypicalPredictors(),
            uncentred = [.. typical.Zip(origin, (value, zero) => value + zero)];
        bool isKnown = !LacksOrigin && double.IsFinite(typical[0]);
        Fit = new(Place.Window, coefficients, isKnown ? uncentred : [], Spans.Dot(typical, Coefficients), Sd(typical));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double OriginOf(int term) => Place?.Origin[term + 1] ?? 0;

    /// <summary>One Legendre polynomial of one column.</summary>
    private sealed class Term(DeparturePredictor predictor, int column, int degree, DepartureTable table)
    {
        private readonly double _middle = (predictor.Range.Low + predictor.Range.High) / 2,
            _half = (predictor.Range.High - predictor.Range.Low) / 2;

        public int Column => column;

        public int Degree => degree;

        public Column<double> Values { get; } = table.Predictor(column);

        public string Name => predictor.NameOf(degree);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double At(int row)
        {
            double x = (Values[row] - _middle) / _half;
            return degree == 1 ? x : degree == 2 ? ((3 * x * x) - 1) / 2 : Polynomials.Legendre(degree, x);
        }
    }
}

/// <summary>
/// A block's coefficients, their covariance row after row, and the factor by which the departures' scatter rescales it.
/// </summary>
internal readonly record struct BlockAnalysis(double[] Coefficients, double[] Covariance, double VarianceFactor);
