namespace BiasNotebooks.Files;

/// <summary>Consecutive rows whose columns come from the same arrays, such as those of one observed variable.</summary>
/// <param name="count">The number of rows.</param>
internal sealed class ArrayBlock(int count)
{
    public int Count => count;

    /// <summary>The number of consecutive rows that share a place.</summary>
    public int Channels { get; set; } = 1;

    public OrderedDictionary<string, ArrayColumn> Columns { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>A block with a row for each value of a variable.</summary>
    public static ArrayBlock For(NetCdfVariable variable) =>
        new(variable.IsText ? variable.Texts.Length : variable.Count);

    /// <summary>
    /// Adds, under its own name, each variable that has one value for each row, unless that name is taken.
    /// </summary>
    public void AddAll(IEnumerable<NetCdfVariable> variables)
    {
        foreach (NetCdfVariable variable in variables.Where(each => each.Shape is [var length] && length == count))
        {
            Columns.TryAdd(variable.Name, ArrayColumn.Of(variable));
        }
    }
}

/// <summary>A netCDF file's arrays, laid out as rows by a convention.</summary>
internal sealed class ArrayRows : Rows
{
    private readonly NetCdfFile _file;
    private readonly IReadOnlyList<ArrayBlock> _blocks;
    private ArrayColumn[] _current = [];
    private int _block = -1, _row, _channel;
    private long _line;

    // What the cells that have been read vary with.
    private Axes _touched;

    public ArrayRows(NetCdfFile file, IReadOnlyList<ArrayBlock> blocks)
        : base(file.Path)
    {
        _file = file;
        _blocks = [.. blocks.Where(block => block.Count > 0)];
        Columns = [.. _blocks.SelectMany(block => block.Columns.Keys).Distinct(StringComparer.OrdinalIgnoreCase)];
    }

    public override string Container => _file.Kind;

    public override string RowName => "row";

    public override bool IsEmpty => _blocks.Count == 0;

    public override IReadOnlyList<string> Columns { get; }

    public override long Line => _line;

    public override IReadOnlyList<string> Unused => _file.Unlisted;

    public override string? Unit(int column) =>
        _blocks.Select(block => block.Columns.GetValueOrDefault(Columns[column])?.Unit).FirstOrDefault();

    public override int Find(string name)
    {
        int exact = Columns.ToList().IndexOf(name);
        return exact >= 0 ? exact : Columns.ToList().FindIndex(column => IsSameName(column, name));
    }

    public override bool HoldsTimes(int column) =>
        _blocks.Any(block => block.Columns.GetValueOrDefault(Columns[column])?.Time is not null);

    public override bool Read()
    {
        _line++;
        if (_block >= 0 && _block < _blocks.Count && ++_row < _blocks[_block].Count)
        {
            _channel = _channel + 1 < _blocks[_block].Channels ? _channel + 1 : 0;
            return true;
        }

        _block++;
        _row = _channel = 0;
        if (_block >= _blocks.Count)
        {
            return false;
        }

        ArrayColumn absent = ArrayColumn.Missing with { Axes = Axes.None };
        _current = [.. Columns.Select(name => _blocks[_block].Columns.GetValueOrDefault(name, absent))];
        return true;
    }

    public override ReadOnlySpan<char> Text(int column) => Cell(column).Text(_row);

    public override double Number(int column) => Cell(column).Number(_row);

    public override double StoredNumber(int column) => Cell(column).Words is null ? Number(column) : double.NaN;

    public override Func<T> Remembered<T>(Func<T> read, FillValues fills)
    {
        // Each entry is good until a line: the end of its place, or for a channel the end of the block.
        (long Until, T Value) ofPlace = default!;
        (long Until, T Value)[] ofChannels = [];
        return () =>
        {
            if (!fills.IsLearning)
            {
                return read();
            }

            if (_line < ofPlace.Until)
            {
                return ofPlace.Value;
            }

            if (_channel < ofChannels.Length && _line < ofChannels[_channel].Until)
            {
                return ofChannels[_channel].Value;
            }

            _touched = Axes.None;
            T value = read();
            ArrayBlock block = _blocks[_block];
            if (!_touched.HasFlag(Axes.Place))
            {
                Array.Resize(ref ofChannels, block.Channels);
                ofChannels[_channel] = (_line - _row + block.Count, value);
            }
            else if (!_touched.HasFlag(Axes.Channel))
            {
                ofPlace = (_line - _channel + block.Channels, value);
            }

            return value;
        };
    }

    public override double Code(int column) => Number(column);

    public override DateTime? Time(int column)
    {
        if (Cell(column).Time is { } time)
        {
            return time(_row);
        }

        string text = Cell(column).Text(_row);
        if (text.Length == 0)
        {
            return null;
        }

        return TimeText.Parse(text, dayFirst: null)
            ?? throw Error($"{InputFile.Quote(text)} is not a date or time such as 2024-01-31T06:00:00Z", column);
    }

    public override IEnumerable<string> Ahead(int column) =>
        _blocks.SelectMany(block =>
            Enumerable
                .Range(0, block.Count)
                .Select(block.Columns.GetValueOrDefault(Columns[column], ArrayColumn.Missing).Text));

    public override InputException Error(string cause, int column = -1) =>
        new(
            FormattableString.Invariant(
                $"{Path}, row {Line}{(column < 0 ? "" : ", " + InputFile.Quote(Columns[column]))}: {cause}."));

    public override void Dispose() => _file.Dispose();

    private ArrayColumn Cell(int column)
    {
        _touched |= _current[column].Axes;
        return _current[column];
    }
}
