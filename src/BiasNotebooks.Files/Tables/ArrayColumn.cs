using System.Globalization;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Files;

/// <summary>What a value varies with, in rows that go through the channels of one place after another.</summary>
[Flags]
internal enum Axes
{
    None = 0,
    Place = 1,
    Channel = 2,
    Both = Place | Channel,
}

/// <summary>A column of values that are held in arrays, as a function of the row.</summary>
/// <param name="Compute">Gives a row's number, or NaN.</param>
internal sealed record ArrayColumn(Func<int, double> Compute)
{
    public static readonly ArrayColumn Missing = new(_ => double.NaN);

    private static readonly string?[] Spellings = new string?[20_000];

    /// <summary>A row's text, where that is more than its number: a name, or the meaning of a flag.</summary>
    public Func<int, string?>? Words { get; init; }

    /// <summary>A row's time, where the column holds times.</summary>
    public Func<int, DateTime?>? Time { get; init; }

    public string? Unit { get; init; }

    /// <summary>Narrow it only as the last step of making a column, since a copy with other values keeps it.</summary>
    public Axes Axes { get; init; } = Axes.Both;

    /// <summary>The variable that has a number for each row, if one does. Asking it directly saves a call.</summary>
    private NetCdfVariable? Source { get; init; }

    public static ArrayColumn Constant(string text) => Missing with { Words = _ => text, Axes = Axes.None };

    /// <summary>A variable's values. Nothing is read until a row is asked for.</summary>
    /// <param name="variable">The variable.</param>
    /// <param name="position">The position in the array of a row's value. The default is the row's own.</param>
    public static ArrayColumn Of(NetCdfVariable variable, Func<int, int>? position = null)
    {
        if (variable.IsText)
        {
            string Text(int row) => variable.Texts[position?.Invoke(row) ?? row];
            return new(row => NumberText.Parse(Text(row), '.') ?? double.NaN) { Words = Text };
        }

        double Number(int row) => variable.At(position?.Invoke(row) ?? row);
        var calendar = new Lazy<CfTime>(() => CfTime.Of(variable));
        Dictionary<double, string>? meanings = variable.Meanings();
        return new(Number)
        {
            Source = position is null ? variable : null,
            Unit = variable.Text("units"),
            Words = meanings is null ? null : row => meanings.GetValueOrDefault(Number(row)),
            Time = CfTime.IsTime(variable) ? row => calendar.Value.At(Number(row)) : null,
        };
    }

    public static ArrayColumn operator -(ArrayColumn a, ArrayColumn b) => new(row => a.Number(row) - b.Number(row));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Number(int row) => Source is { } variable ? variable.At(row) : Compute(row);

    public ArrayColumn Select(Func<double, double> change) => new(row => change(Number(row)));

    public ArrayColumn CountedIn(CfTime calendar) => this with { Time = row => calendar.At(Number(row)) };

    public string Text(int row) => Words?.Invoke(row) ?? Spell(Number(row));

    /// <summary>Flags and channels are asked for as text in every row, and must not make a string each time.</summary>
    private static string Spell(double value)
    {
        if (value >= 0 && value < Spellings.Length && double.IsInteger(value))
        {
            return Spellings[(int)value] ??= ((int)value).ToString(CultureInfo.InvariantCulture);
        }

        return double.IsNaN(value) ? "" : value.ToString(CultureInfo.InvariantCulture);
    }
}
