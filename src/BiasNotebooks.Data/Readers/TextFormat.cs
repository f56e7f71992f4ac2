namespace BiasNotebooks.Data;

/// <summary>Settles what a text file leaves ambiguous. Where a setting is null and the file does not settle it, reading stops with a message.</summary>
public sealed record TextFormat
{
    /// <summary>Whether 01/02/2024 is 1 February (true) or 2 January (false).</summary>
    public bool? DayFirst { get; init; }

    /// <summary>Whether the comma in 1,234 is a decimal mark (true) or not (false).</summary>
    public bool? DecimalComma { get; init; }

    /// <summary>Whether the caller checks the size against other files, so that a header taken for data could not pass unnoticed.</summary>
    internal bool SizeIsChecked { get; init; }
}
