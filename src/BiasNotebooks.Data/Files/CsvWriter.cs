using System.Buffers;
using System.Globalization;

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
        Span<char> digits = stackalloc char[32];
        number.TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture);
        Separate();
        writer.Write(digits[..length]);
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
