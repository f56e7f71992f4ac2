using System.Buffers;
using System.Numerics.Tensors;
using static System.FormattableString;

namespace BiasNotebooks.Correction;

/// <summary>The values of one predictor column over which a group has been fitted.</summary>
/// <param name="Group">The group's name.</param>
/// <param name="Column">The column's name.</param>
/// <param name="Low">The least value.</param>
/// <param name="High">The greatest.</param>
/// <param name="Count">The number of rows.</param>
internal sealed record FittedRange(string Group, string Column, double Low, double High, long Count);

/// <summary>
/// Sets aside the rows whose predictor lies far outside the range that is fitted: so far that its highest polynomial
/// would be about ten times as large as anywhere within. While a chain learns, the range grows by such steps.
/// </summary>
internal sealed class PredictorRanges(CorrectedGroups groups, IEnumerable<FittedRange> earlier)
{
    private const int LeastRows = 20, SampleSize = 1000, WorthAThread = 100_000;
    private const double Vast = 1e30;

    private readonly OrderedDictionary<(string, string), FittedRange> _ranges =
        new(earlier.Select(range => KeyValuePair.Create((range.Group, range.Column), range)));

    public FittedRange[] All =>
        [.. _ranges.Values.OrderBy(range => range.Group + range.Column, StringComparer.Ordinal)];

    public RunRows Within(RunRows all, TableNotes notes)
    {
        var findings = new Finding[all.ByGroup.Length][];
        int threads = all.Order.Length < WorthAThread ? 1 : Environment.ProcessorCount;
        Parallelism.For(findings.Length, threads, number => findings[number] = Check(all.ByGroup[number]));

        HashSet<int> outside = [];
        foreach (Finding finding in findings.SelectMany(ofGroup => ofGroup))
        {
            Note(finding, outside, notes);
        }

        return all.Without(outside);
    }

    /// <summary>The range that some values reach from a core, by steps of a margin.</summary>
    private static (double Low, double High) Grown(
        (double Low, double High) core, ReadOnlySpan<double> values, double margin)
    {
        for ((double, double) last = (double.NaN, double.NaN); last != core;)
        {
            last = core;
            var (least, most) = core.High > core.Low ? Reach(core, margin) : (-Vast, Vast);
            foreach (double value in values)
            {
                if ((value < core.Low || value > core.High) && value >= least && value <= most)
                {
                    core = (Math.Min(core.Low, value), Math.Max(core.High, value));
                }
            }
        }

        return core;
    }

    private static (double Least, double Most) Reach((double Low, double High) range, double margin)
    {
        double step = margin * (range.High - range.Low);
        return (range.Low - step, range.High + step);
    }

    /// <summary>
    /// What is beyond doubt: the stored range, with the bulk of the new values if those have left it.
    /// </summary>
    private static (double Low, double High) Core(FittedRange? stored, Memory<double> values, double margin)
    {
        int stride = 1 + (values.Length / SampleSize);
        IEnumerable<double> strided = Enumerable.Range(0, values.Length / stride).Select(k => values.Span[k * stride]);
        double[] sample = [.. strided.Where(value => Math.Abs(value) < Vast).Order()];
        if (stored is { Count: >= LeastRows } && Reach((stored.Low, stored.High), margin) is var (least, most)
            && 2 * sample.Count(value => value >= least && value <= most) >= sample.Length - 1)
        {
            return (stored.Low, stored.High);
        }

        int tail = sample.Length < LeastRows ? 0 : sample.Length / 10;
        var (low, high) = sample is [] ? (0, 0) : (sample[tail], sample[^(1 + tail)]);
        return (Math.Min(low, stored?.Low ?? low), Math.Max(high, stored?.High ?? high));
    }

    private Finding[] Check(int[] rows) =>
        rows is [var first, ..] && groups.Of(first) is var group
            ? [.. group.Fitted.Select(each => Check(group.Name, each.Column, 3.0 / (each.Degree * each.Degree), rows))]
            : [];

    private Finding Check(string group, int column, double margin, int[] rows)
    {
        Column<double> source = groups.Table.Predictor(column);
        using IMemoryOwner<double> lent = MemoryPool<double>.Shared.Rent(rows.Length);
        Memory<double> values = lent.Memory[..rows.Length];
        source.Gather(rows, values.Span);

        string name = groups.Table.PredictorColumns[column].ToLowerInvariant();
        FittedRange? stored = _ranges.GetValueOrDefault((group, name));
        (double Low, double High) fitted = groups.AreStored && stored is not null
            ? (stored.Low, stored.High)
            : Grown(Core(stored, values, margin), values.Span, margin);

        var (least, most) = Reach(fitted, margin);
        (double, double) whole = (TensorPrimitives.Min<double>(values.Span), TensorPrimitives.Max<double>(values.Span));
        int[] far = fitted == whole ? [] : Array.FindAll(rows, row => source[row] < least || source[row] > most);
        long count = (stored?.Count ?? 0) + rows.Length - far.Length;
        return new(new(group, name, fitted.Low, fitted.High, count), column, far);
    }

    private void Note(Finding finding, HashSet<int> outside, TableNotes notes)
    {
        var (range, column, far) = finding;
        string name = groups.Table.PredictorColumns[column];
        _ranges[(range.Group, range.Column)] = range;
        if (far is [var first, ..] && outside.Count == 0)
        {
            double value = groups.Table.PredictorAt(first, column);
            notes.Warn(
                Invariant($"{groups.Table.Locate(first)}: {name} is {value:G6}, far outside the fitted ")
                + Invariant($"{range.Low:G6} to {range.High:G6}. It was set aside, as is any row like it."));
        }

        notes.Skip($"the predictor {name} is far outside its fitted range", far.Count(outside.Add));
    }

    /// <summary>A group's new range of a column, and its rows that lie far outside.</summary>
    private sealed record Finding(FittedRange Range, int Column, int[] Far);
}
