using System.Buffers;
using System.Collections;

namespace BiasNotebooks.Correction;

/// <summary>What the screen remembers of one group.</summary>
/// <param name="Group">The group's name.</param>
/// <param name="Residuals">Its latest residuals in units of their error sd, rejected or not.</param>
internal sealed record ScreenMemory(string Group, double[] Residuals);

/// <summary>Rejects or down-weights gross errors before the estimator sees them.</summary>
internal sealed class GrossErrorScreen
{
    private readonly DepartureCorrection _settings;
    private readonly CorrectedGroups _groups;
    private readonly Dictionary<string, double[]> _memories;
    private readonly ScreenedGroup?[] _screened;
    private readonly HashSet<CorrectedGroup> _withRejected = [];
    private readonly BitArray _rejected;

    /// <param name="settings">The settings.</param>
    /// <param name="groups">The groups.</param>
    /// <param name="earlier">What it remembered at the end of the last run.</param>
    /// <param name="byGroup">Each group's rows in the whole run, in the order in which they will come.</param>
    public GrossErrorScreen(
        DepartureCorrection settings,
        CorrectedGroups groups,
        IEnumerable<ScreenMemory> earlier,
        int[][] byGroup)
    {
        _settings = settings;
        _groups = groups;
        _memories = earlier.ToDictionary(memory => memory.Group, memory => memory.Residuals);
        ScreenedGroup? Screened(int[] rows) =>
            rows is [] ? null : new(settings, groups, rows, _memories.GetValueOrDefault(groups.Of(rows[0]).Name, []));
        _screened = settings is { Screen: null, Huber: null } ? [] : Array.ConvertAll(byGroup, Screened);
        _rejected = new(groups.Table.Count);
    }

    public ScreenMemory[] Memories()
    {
        foreach (ScreenedGroup group in _screened.OfType<ScreenedGroup>())
        {
            _memories[group.Name] = group.Recent;
        }

        return
        [
            .. _memories.Keys.Order(StringComparer.Ordinal).Select(name => new ScreenMemory(name, _memories[name])),
        ];
    }

    /// <summary>The rows of a window that pass. Counts the others, and discounts those that pass in part.</summary>
    /// <param name="window">The rows.</param>
    /// <param name="known">Gives a group's coefficients from before the window, if it has any.</param>
    /// <param name="notes">Takes the count.</param>
    public WindowRows Pass(WindowRows window, Func<CorrectedGroup, double[]?> known, TableNotes notes)
    {
        if (_screened is [])
        {
            return window;
        }

        int rejected = 0;
        window.ForEachPart(part =>
        {
            using IMemoryOwner<double> lent = MemoryPool<double>.Shared.Rent(part.Rows.Count);
            Span<double> weights = lent.Memory.Span[..part.Rows.Count];
            ScreenOf(part).Weigh(weights, known);
            if (weights.ContainsAnyExcept(1))
            {
                lock (_withRejected)
                {
                    rejected += Note(part, weights);
                }
            }
        });

        string reason = FormattableString.Invariant(
            $"screened out, over {_settings.Screen} robust sds from the correction");
        notes.Skip(reason, rejected);
        return rejected == 0 ? window : Passed(window);
    }

    /// <summary>The rows that passed, of a window that it has seen.</summary>
    public WindowRows Passed(WindowRows window) => window.Narrowed(
        part => _withRejected.Contains(part.Group) ? part.Rows.Where(row => !_rejected[row]).ToArray() : part.Rows,
        _groups.Table);

    /// <summary>Tells it that a window has been analysed.</summary>
    public void SeeFits(WindowRows window) =>
        Array.ForEach(_screened is [] ? [] : window.Parts, part => ScreenOf(part).SeeFit());

    private ScreenedGroup ScreenOf(GroupRows part) => _screened[_groups.Table.Groups[part.Rows[0]]]!;

    /// <returns>The number of rows that are rejected.</returns>
    private int Note(GroupRows part, ReadOnlySpan<double> weights)
    {
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] == 0)
            {
                _rejected[part.Rows[i]] = true;
                _withRejected.Add(part.Group);
            }
            else if (weights[i] < 1)
            {
                _groups.Discount(part.Rows[i], weights[i]);
            }
        }

        return weights.Count(0.0);
    }
}
