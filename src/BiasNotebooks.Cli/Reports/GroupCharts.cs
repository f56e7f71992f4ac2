using System.Text;
using System.Text.Json;
using BiasNotebooks.Correction;

namespace BiasNotebooks.Cli.Reports;

/// <summary>The numbers from which the report's script draws one group, as JSON. Times are seconds from 1970, or window numbers.</summary>
internal sealed class GroupCharts(ChainHistory chain, DepartureCorrection settings, int mostPoints)
{
    private const int HistogramBins = 30;

    public static WindowTally[] Windows(GroupHistory group) =>
        [.. group.Windows.Select(record => record.ToTally()), .. group.Open is { } open ? [open] : Array.Empty<WindowTally>()];

    /// <summary>The standard deviation, dividing by n − 1.</summary>
    public static double Sd(Tally tally, long count) => count > 1 ? tally.Spread() * Math.Sqrt(count / (count - 1.0)) : double.NaN;

    public double TimeOf(DateTime start) => chain.IsUndated ? settings.NumberOf(start) : (start - DateTime.UnixEpoch).TotalSeconds;

    /// <remarks>The writer escapes angle brackets, so no name can end the script element that holds this.</remarks>
    public string Json(GroupHistory group, IEnumerable<Alert> alerts, ISet<string> predictors)
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream))
        {
            json.WriteStartObject();
            WriteWindows(json, Windows(group));
            WriteEach(json, "alerts", alerts, alert =>
            {
                json.WriteString("kind", CorrectionSummary.Name(alert.Kind));
                json.WriteNumber("time", TimeOf(alert.Time));
            });
            if (group.Details is { } details)
            {
                WriteDetails(json, details, predictors);
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(stream.ToArray());
    }

    private static void WriteEach<T>(Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            write(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteNumbers(Utf8JsonWriter json, string name, IEnumerable<double> values, bool exactly = false)
    {
        json.WriteStartArray(name);
        foreach (double value in values)
        {
            if (!float.IsFinite((float)value))
            {
                json.WriteNullValue();
            }
            else if (exactly)
            {
                json.WriteNumberValue(value);
            }
            else
            {
                json.WriteNumberValue((float)value);
            }
        }

        json.WriteEndArray();
    }

    private static void WriteBins(Utf8JsonWriter json, Bins bins)
    {
        json.WriteNumber("width", bins.Width);
        WriteNumbers(json, "x", bins.Cells.Select(bin => (bin.X + 0.5) * bins.Width));
        WriteNumbers(json, "before", bins.Cells.Select(bin => bin.Before / bin.Weight));
        WriteNumbers(json, "after", bins.Cells.Select(bin => bin.After / bin.WeightAfter));
    }

    /// <summary>A density. Values that are few or rounded have very narrow bins, which are widened first.</summary>
    private static void WriteHistogram(Utf8JsonWriter json, string name, Bins stored)
    {
        Bins bins = stored.Copy();
        while (bins.Cells.Count > 1 && bins.Cells[^(1 + (bins.Cells.Count / 4))].X - bins.Cells[bins.Cells.Count / 4].X > HistogramBins)
        {
            bins.Widen();
        }

        double total = bins.Cells.Sum(bin => bin.Weight) * bins.Width;
        json.WriteStartObject(name);
        json.WriteNumber("width", bins.Width);
        WriteNumbers(json, "x", bins.Cells.Select(bin => (bin.X + 0.5) * bins.Width));
        WriteNumbers(json, "density", bins.Cells.Select(bin => bin.Weight / total));
        json.WriteEndObject();
    }

    private int Stride(int count) => 1 + (Math.Max(0, count - 1) / mostPoints);

    private void WriteTimes(Utf8JsonWriter json, IEnumerable<long> windows) =>
        WriteNumbers(json, "time", windows.Select(window => TimeOf(settings.StartOf(window))), exactly: true);

    private void WriteWindows(Utf8JsonWriter json, WindowTally[] all)
    {
        WindowTally[] windows = [.. all.Chunk(Stride(all.Length)).Select(some => some.Aggregate((one, next) => one.Plus(next)))];
        json.WriteNumber("stride", Stride(all.Length));
        WriteTimes(json, windows.Select(each => each.Window));
        WriteNumbers(json, "count", windows.Select(each => (double)each.Count));
        (string Name, Func<WindowTally, Tally> Of)[] series = [("before", each => each.Before), ("after", each => each.After), ("system", each => each.System)];
        foreach (var (name, of) in series.SkipLast(chain.HasSystem ? 0 : 1))
        {
            json.WriteStartObject(name);
            WriteNumbers(json, "mean", windows.Select(each => of(each).MeanOrUnknown()));
            WriteNumbers(json, "sd", windows.Select(each => Sd(of(each), each.Count)));
            json.WriteEndObject();
        }
    }

    private void WriteDetails(Utf8JsonWriter json, GroupDetails details, ISet<string> predictors)
    {
        WriteEach(json, "coefficients", details.Coefficients.Where(each => each.Key == GroupDetails.Typical || predictors.Contains(each.Key)), each =>
        {
            CoefficientPoint[] points = [.. each.Value.Chunk(Stride(each.Value.Count)).Select(some => some[^1])];
            json.WriteString("name", each.Key);
            WriteTimes(json, points.Select(point => point.Window));
            WriteNumbers(json, "value", points.Select(point => (double)point.Value));
            WriteNumbers(json, "sd", points.Select(point => (double)point.Sd));
        });
        WriteEach(json, "patterns", details.Patterns.Where(each => each.Value.Cells.Count > 1), each =>
        {
            json.WriteString("name", each.Key);
            WriteBins(json, each.Value);
        });
        WriteHistogram(json, "histogramBefore", details.HistogramBefore);
        WriteHistogram(json, "histogramAfter", details.HistogramAfter);
        if (details.Map.Cells.Count > 1)
        {
            json.WriteStartObject("map");
            WriteBins(json, details.Map);
            WriteNumbers(json, "y", details.Map.Cells.Select(bin => (bin.Y + 0.5) * details.Map.Width));
            json.WriteEndObject();
        }
    }
}
