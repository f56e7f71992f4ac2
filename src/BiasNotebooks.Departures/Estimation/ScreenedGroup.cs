using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace BiasNotebooks.Correction;

/// <summary>
/// Weighs one group's rows, a window at a time. A row is judged by its residual from the correction that was known
/// before its window. Distances are from the median residual, so neither a constraint nor the model's bias makes good
/// rows look bad. Where little is known yet, or rows look bad, they get a fit of their own.
/// </summary>
internal sealed class ScreenedGroup
{
    private const int Remembered = 50, MostIterations = 20;
    private const double Settled = 1e-3;

    private readonly DepartureCorrection _settings;
    private readonly CorrectedGroups _groups;
    private readonly CorrectedGroup _group;
    private readonly int[] _rows;
    private readonly int _coefficients, _enoughToFit;
    private double? _leastSd;
    private int _next;
    private Action? _afterFit;

    /// <param name="settings">The settings.</param>
    /// <param name="groups">All the groups.</param>
    /// <param name="rows">
    /// This one's rows in the whole run. A sparse group's are judged among those that follow.
    /// </param>
    /// <param name="recent">What was remembered of it.</param>
    public ScreenedGroup(DepartureCorrection settings, CorrectedGroups groups, int[] rows, double[] recent)
    {
        _settings = settings;
        _groups = groups;
        _group = groups.Of(rows[0]);
        _rows = rows;
        _coefficients = Math.Max(1, _group.PredictorNames.Length);
        _enoughToFit = 10 + (5 * _coefficients);
        Recent = recent;
    }

    public string Name => _group.Name;

    /// <summary>Its latest residuals in units of their error sd, rejected or not.</summary>
    public double[] Recent { get; private set; }

    private double LeastSd => _leastSd ??= LeastSdOf([.. _rows.Take(1000)]);

    /// <summary>Weighs its next rows, which are those of a window.</summary>
    /// <param name="weights">Takes a weight for each.</param>
    /// <param name="knownOf">Gives a group's coefficients from before the window, if it has any.</param>
    public void Weigh(Span<double> weights, Func<CorrectedGroup, double[]?> knownOf)
    {
        int count = weights.Length;
        int[] rows = count == _rows.Length ? _rows : _rows[_next..(_next + count)];
        _next += count;
        if ((_group.IsAnchor ? [0] : knownOf(_group)) is not { } known)
        {
            int[] latest = rows[Math.Max(0, count - Remembered)..];
            _afterFit = () => Remember(Residuals(latest, _group.Coefficients));
            AmongFirst(rows, weights);
            return;
        }

        using GroupSample sample = Gather(rows);
        sample.Try(known);
        double[] residuals = [.. sample.Residuals];
        if (Recent.Length >= LevelBreak.LeastInARow && _settings.Screen is { } limit)
        {
            RobustSpread before = SpreadOf(Recent);
            if (rows.All(row => _groups.Table.Observations[row] == 0)
                && residuals.All(each => before.Distance(each) > limit))
            {
                // Zeros in place of observations agree too, and are no bias.
                weights.Clear();
                return;
            }

            if (BreakIn(rows, residuals, known, before, limit) is { } found)
            {
                Follow(found, rows, residuals, known);
                SetWeights(found.Spread, residuals, weights);
                return;
            }
        }

        double[] recent = Recent;
        Remember(residuals);
        if (Math.Min(_enoughToFit, _rows.Length) > recent.Length + count)
        {
            AmongFirst(rows, weights);
            return;
        }

        int older = Math.Clamp(Remembered - count, 0, recent.Length);
        RobustSpread spread = older == 0 ? sample.Spread(LeastSd) : SpreadOf([.. recent.AsSpan(^older), .. residuals]);
        SetWeights(spread, residuals, weights);
        if (count >= _enoughToFit && weights.ContainsAnyExcept(1))
        {
            ByOwnFit(sample, weights);
        }
    }

    /// <summary>Does what had to wait for the window's analysis.</summary>
    public void SeeFit()
    {
        if (_group is { Fit: not null, IsInterpolating: false })
        {
            _afterFit?.Invoke();
        }

        _afterFit = null;
    }

    private LevelBreak? BreakIn(int[] rows, double[] residuals, double[] known, RobustSpread before, double limit)
    {
        if (rows.Length >= LevelBreak.LeastInAWindow)
        {
            return LevelBreak.Of(before, residuals, limit);
        }

        if (!residuals.All(residual => before.Distance(residual) > limit))
        {
            return null;
        }

        // The rows that follow make up the number if the run has them, and otherwise those that went before.
        int lacking = LevelBreak.LeastInARow - rows.Length;
        double[] following = Residuals([.. _rows.Skip(_next).Take(lacking)], known);
        LevelBreak? found = LevelBreak.Of(
            before,
            [.. Recent.AsSpan(^(lacking - following.Length)), .. residuals, .. following],
            limit);
        return found?.Spread.Distance(residuals[0]) <= limit ? found : null;
    }

    /// <summary>
    /// Moves what is remembered to the new level, and back by as much as the correction then follows.
    /// </summary>
    private void Follow(LevelBreak found, int[] rows, double[] residuals, double[] known)
    {
        double Moved(double residual) =>
            found.Spread.Distance(residual) <= _settings.Screen ? residual : residual + found.Shift;
        Recent = Array.ConvertAll(Recent, Moved);
        Remember(residuals);
        double sd = _groups.ErrorSd(rows[0]);
        bool isWeather = !(Math.Abs(found.Shift * sd) > _settings.Screen * _group.History?.WatchAhead().UsualStep());
        _group.Break = isWeather ? null : (known, found.Spread.Median * sd, found.Spread.Sd * sd);
        _afterFit = () =>
        {
            double followed = residuals[0] - Residuals(rows[..1], _group.Coefficients)[0];
            Recent = Array.ConvertAll(Recent, residual => residual - followed);
        };
    }

    /// <summary>Weighs some early rows, by a fit to them and to enough of the group's first.</summary>
    private void AmongFirst(int[] rows, Span<double> weights)
    {
        int[] all = rows.Length >= _enoughToFit ? rows : [.. _rows.Take(_enoughToFit).Except(rows), .. rows];
        using GroupSample sample = Gather(all);
        sample.Try([sample.MedianDeparture(), .. new double[_coefficients - 1]]);
        RobustSpread spread = sample.Spread(LeastSd);
        bool hasOthers = all.Length > rows.Length;
        if (hasOthers && rows.Length >= LevelBreak.LeastInAWindow
            && LevelBreak.Of(spread, [.. sample.Residuals[^rows.Length..]], _settings.Screen ?? UnitSlip.Far) is not null)
        {
            weights.Fill(1);
            return;
        }

        Span<double> ofAll = hasOthers ? new double[all.Length] : weights;
        SetWeights(spread, sample.Residuals, ofAll);
        ByOwnFit(sample, ofAll);
        ofAll[^rows.Length..].CopyTo(weights);
    }

    /// <summary>Makes a fit and its weights in turn, until they agree.</summary>
    private void ByOwnFit(GroupSample sample, Span<double> weights)
    {
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            sample.Try(sample.Fit(weights));
            if (!SetWeights(sample.Spread(LeastSd), sample.Residuals, weights))
            {
                break;
            }
        }
    }

    private RobustSpread SpreadOf(double[] residuals) => RobustSpread.Of([.. residuals], _coefficients, LeastSd);

    /// <returns>Whether any is far from what it was.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SetWeights(RobustSpread spread, ReadOnlySpan<double> residuals, Span<double> weights)
    {
        double screen = _settings.Screen ?? double.PositiveInfinity, huber = _settings.Huber ?? double.PositiveInfinity;
        bool hasMoved = false;
        for (int i = 0; i < weights.Length; i++)
        {
            double distance = spread.Distance(residuals[i]);
            double weight = distance > screen ? 0 : distance > huber ? huber / distance : 1;
            hasMoved |= Math.Abs(weight - weights[i]) >= Settled;
            weights[i] = weight;
        }

        return hasMoved;
    }

    /// <summary>
    /// The least sd that residuals are taken to have. Many files hold observations in single precision. Rain is
    /// mostly none, where its departures are small, and must be judged by how large they are when it falls.
    /// </summary>
    private double LeastSdOf(int[] rows)
    {
        DepartureTable table = _groups.Table;
        double Size(int row) => Math.Abs(table.Values[row]) / _groups.ErrorSd(row);
        double Rounding(int row) =>
            double.MaxNumber(1e-9 * Size(row), 1e-7 * Math.Abs(table.Observations[row]) / _groups.ErrorSd(row));
        ILookup<bool, double> byZero = rows.ToLookup(row => table.Observations[row] == 0, Size);
        bool isIntermittent = 4 * byZero[true].Count() > rows.Length && byZero[true].Median() < byZero[false].Median();
        return isIntermittent ? 2 * byZero[false].UpperQuartile() : rows.Min(Rounding);
    }

    private double[] Residuals(int[] rows, double[] coefficients)
    {
        using GroupSample sample = Gather(rows);
        sample.Try(coefficients);
        return [.. sample.Residuals];
    }

    private GroupSample Gather(int[] rows) => new(_groups, _group, rows);

    private void Remember(double[] residuals)
    {
        int older = Math.Clamp(Remembered - residuals.Length, 0, Recent.Length);
        Recent = [.. Recent.AsSpan(^older), .. residuals.AsSpan(Math.Max(0, residuals.Length - Remembered))];
    }
}
