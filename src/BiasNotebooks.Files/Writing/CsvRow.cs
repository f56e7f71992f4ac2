using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using nietras.SeparatedValues;

namespace BiasNotebooks.Files;

/// <summary>A row that a <see cref="CsvWriter"/> is making, field by field. Disposing writes it.</summary>
public readonly ref struct CsvRow
{
    private const int LongestNumber = 32;

    private readonly SepWriter.Row _row;
    private readonly CsvWriter _writer;

    internal CsvRow(SepWriter.Row row, CsvWriter writer)
    {
        _row = row;
        _writer = writer;
    }

    /// <summary>Adds a number, with the fewest digits that read back as the same.</summary>
    public void Add(double number) => _row[_writer.NextColumn()].Format(number);

    /// <summary>
    /// Adds measurements, to the 15 digits that a spreadsheet keeps. One that is not finite is an empty field.
    /// </summary>
    public void AddMeasured(params ReadOnlySpan<double> numbers)
    {
        if (numbers.IsEmpty)
        {
            return;
        }

        // Numbers need no quotes, so they go to Sep as one piece.
        int column = _writer.NextColumn();
        RecentText text = _writer.RecentIn(column);
        if (!text.IsOf(MemoryMarshal.AsBytes(numbers)))
        {
            text.Length = Measured(numbers, text.Room((numbers.Length * LongestNumber) + FifteenDigits.Room));
        }

        _row[column].Set(text.Span);
    }

    /// <summary>Adds a whole number.</summary>
    public void Add(int number) => _row[_writer.NextColumn()].Format(number);

    /// <summary>Adds a time in UTC, with a fraction of a second only if it has one.</summary>
    public void Add(DateTime time)
    {
        int column = _writer.NextColumn();
        RecentText text = _writer.RecentIn(column);
        if (!text.IsOf(MemoryMarshal.AsBytes([time.Ticks]), isTime: true))
        {
            text.Length = TimeText.Show(time, text.Room(LongestNumber)).Length;
        }

        _row[column].Set(text.Span);
    }

    /// <summary>Adds text, which stays text in a spreadsheet.</summary>
    public void Add(string text) => _row[_writer.NextColumn()].Set(_writer.Protected(text));

    /// <summary>Adds numbers, with an empty field for one that is not finite.</summary>
    public void AddKnown(params ReadOnlySpan<double> numbers)
    {
        foreach (double number in numbers)
        {
            if (double.IsFinite(number))
            {
                Add(number);
            }
            else
            {
                Add("");
            }
        }
    }

    /// <summary>Writes the row.</summary>
    public void Dispose() => _row.Dispose();

    internal void Add(object? value)
    {
        switch (value)
        {
            case double number:
                Add(number);
                break;
            case DateTime time:
                Add(time);
                break;
            default:
                Add(Convert.ToString(value, CultureInfo.InvariantCulture) ?? "");
                break;
        }
    }

    /// <returns>The number of characters that it wrote.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Measured(ReadOnlySpan<double> numbers, Span<char> room)
    {
        Span<FifteenDigits> digits = stackalloc FifteenDigits[numbers.Length];
        for (int i = 0; i < numbers.Length; i++)
        {
            digits[i].Round(FifteenDigits.Covers(numbers[i]) ? numbers[i] : 1);
        }

        foreach (ref FifteenDigits each in digits)
        {
            each.Spell();
        }

        int length = 0;
        for (int i = 0; i < numbers.Length; i++)
        {
            double number = numbers[i];
            if (FifteenDigits.Covers(number))
            {
                room[length] = '-';
                length += double.IsNegative(number) ? 1 : 0;
                length += digits[i].Write(_writer.DecimalMark, room[length..]);
            }
            else if (double.IsFinite(number) && number.TryFormat(room[length..], out int written, default, _writer.Culture))
            {
                length += written;
            }

            room[length++] = _writer.Separator;
        }

        return length - 1;
    }
}
