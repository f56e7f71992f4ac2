using System.Buffers;
using System.Globalization;
using System.Text;

namespace BiasNotebooks.Data;

/// <summary>Writes RFC 4180 rows with LF line ends. Numbers read back exactly, and text stays text in a spreadsheet.</summary>
internal sealed class CsvWriter(TextWriter writer)
{
    private static readonly SearchValues<char> NeedsQuotes = SearchValues.Create(",\"\r\n");
    private bool rowStarted;

    /// <summary>Writes a whole file atomically.</summary>
    public static void WriteFile(string path, Action<CsvWriter> write) => AtomicFile.WriteText(path, text => write(new CsvWriter(text)));

    /// <summary>Writes one row of strings, numbers and nulls (empty fields).</summary>
    public void Row(params IEnumerable<object?> fields)
    {
        foreach (object? field in fields)
        {
            _ = field switch
            {
                double number => Field(number),
                DateTime time => Field(time.ToString("O", CultureInfo.InvariantCulture)),
                _ => Field(Convert.ToString(field, CultureInfo.InvariantCulture)),
            };
        }

        EndRow();
    }

    /// <summary>Writes the shortest digits that read back as the same number.</summary>
    public CsvWriter Field(double number)
    {
        Separate();
        writer.Write(ShortestDigits.Of(number, stackalloc char[32]));
        return this;
    }

    /// <summary>Writes a time in UTC, with a fraction of a second only if it has one.</summary>
    public CsvWriter Field(DateTime time)
    {
        Separate();
        writer.Write(TimeText.Show(time, stackalloc char[32]));
        return this;
    }

    /// <summary>Writes text, after an apostrophe if a spreadsheet would otherwise run it as a formula.</summary>
    public CsvWriter Field(string? text)
    {
        text ??= "";
        if (LooksLikeFormula(text))
        {
            text = "'" + text;
        }

        Separate();
        bool quote = text.AsSpan().ContainsAny(NeedsQuotes) || text.AsSpan().Trim().Length != text.Length;
        writer.Write(quote ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text);
        return this;
    }

    /// <summary>Writes many rows in their order, and makes their text on all cores.</summary>
    /// <param name="count">The number of rows.</param>
    /// <param name="write">Writes the row of a number, or nothing.</param>
    public void RowsInParallel(int count, Action<CsvWriter, int> write)
    {
        const int PartSize = 2048;
        StringBuilder[] parts = [.. Enumerable.Range(0, 4 * Environment.ProcessorCount).Select(_ => new StringBuilder())];
        for (int first = 0; first < count; first += parts.Length * PartSize)
        {
            Parallel.For(0, parts.Length, k =>
            {
                var part = new CsvWriter(new StringWriter(parts[k].Clear(), CultureInfo.InvariantCulture));
                for (int row = first + (k * PartSize); row < Math.Min(count, first + ((k + 1) * PartSize)); row++)
                {
                    write(part, row);
                }
            });
            Array.ForEach(parts, writer.Write);
        }
    }

    public void EndRow()
    {
        writer.Write('\n');
        rowStarted = false;
    }

    private static bool LooksLikeFormula(string text) =>
        text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..]
        && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _);

    private void Separate()
    {
        if (rowStarted)
        {
            writer.Write(',');
        }

        rowStarted = true;
    }
}
