namespace BiasNotebooks.Files;

/// <summary>The rows of a text table.</summary>
internal sealed class TableRows(TableReader reader) : Rows(reader.Path)
{
    public override string Container => "text";

    public override IReadOnlyList<string> Columns => reader.Columns;

    public override long Line => reader.Line;

    /// <summary>
    /// ODB puts its table's name after a column's, as in fg_depar@body. Several tables may have the column, and the
    /// main ones come first.
    /// </summary>
    public override int Find(string name) =>
        reader.Find(name, name + "@body", name + "@hdr") is >= 0 and var column
            ? column
            : Columns.ToList().FindIndex(other => other.StartsWith(name + "@", StringComparison.OrdinalIgnoreCase));

    public override string? Unit(int column) => reader.Unit(column);

    public override bool Read() => reader.Read();

    public override ReadOnlySpan<char> Text(int column) => reader.Text(column).Trim();

    public override double Number(int column) => reader.Number(column);

    public override double NumberIfAny(int column) =>
        reader.ParsedAhead(column) is var number && double.IsNaN(number) ? base.NumberIfAny(column) : number;

    public override DateTime? Time(int column) => reader.Time(column);

    public override IEnumerable<string> Ahead(int column) => reader.Ahead(column).Select(cell => cell.Text);

    public override InputException Error(string cause, int column = -1) => reader.Error(cause, column);

    public override void Dispose() => reader.Dispose();
}
