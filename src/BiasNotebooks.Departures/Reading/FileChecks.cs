using MathNet.Numerics.Statistics;

namespace BiasNotebooks.Correction;

/// <summary>Checks a table against itself, where it says a thing twice, and stops if the two disagree.</summary>
internal sealed class FileChecks
{
    private const int LeastRows = 5, MostSampled = 2000;
    private const double FarWorse = 3;

    private readonly Rows _rows;
    private readonly DepartureColumns _columns;
    private readonly int _observation, _background, _departure;
    private readonly Dictionary<string, List<double>> _flagged = [];
    private long _count, _reversed, _different, _negativeErrors;

    public FileChecks(Rows rows, DepartureColumns columns, DepartureFile options)
    {
        _rows = rows;
        _columns = columns;
        int Column(string role) => options.ObservationsOnly ? -1 : columns[role];
        _observation = Column("observation");
        _background = Column("background");
        _departure = Column("departure");
        DoubtsFlags = columns.Convention == Convention.Plain && options.Keep.Count == 0 && !options.ObservationsOnly;
        CheckUnits();
    }

    /// <summary>Whether it is only an assumption that a flag of 0 is good.</summary>
    public bool DoubtsFlags { get; }

    /// <summary>Takes in a row that is kept.</summary>
    /// <param name="departure">Its departure, as the file gives it.</param>
    /// <param name="difference">Its observation less its background.</param>
    /// <param name="errorSd">Its error sd.</param>
    public void See(double departure, double difference, double errorSd)
    {
        _count++;
        _negativeErrors += errorSd is < 0 and not -1 ? 1 : 0;
        double mismatch = Math.Abs(departure - difference);
        if (mismatch > 0.2 * Math.Abs(departure) && mismatch > Rounding(_observation) + Rounding(_background))
        {
            _different++;
            _reversed += Math.Abs(departure + difference) < 0.2 * mismatch ? 1 : 0;
        }
    }

    /// <summary>Takes in a row that its flag rejects, whose cells may hold anything.</summary>
    public void SeeFlagged(string group)
    {
        double Read(int column) => column < 0
            ? double.NaN
            : NumberText.Parse(_rows.Text(column), '.') ?? NumberText.Parse(_rows.Text(column), ',') ?? double.NaN;

        _flagged.TryAdd(group, []);
        if (_flagged[group].Count < MostSampled)
        {
            double size = Math.Abs(_departure >= 0 ? Read(_departure) : Read(_observation) - Read(_background));
            _flagged[group].AddRange(size > 0 ? [size] : []);
        }
    }

    /// <summary>Gives the verdict, once the file's rows are the last of a table.</summary>
    public void Conclude(DepartureTable table)
    {
        if (2 * _different > _count && !_columns.IsMapped("departure"))
        {
            string fault = 2 * _reversed > _different ? "the background less the observation" : "not their difference";
            throw new InputException(
                $"{_rows.Path}: it has an observation and a background, but {Name(_departure)} is {fault}. "
                    + $"To use them, add --column departure=none; to use it, --column departure={_rows.Columns[_departure]}.");
        }

        if (_negativeErrors >= LeastRows && 10 * _negativeErrors > _count && !_columns.IsMapped("error"))
        {
            throw new InputException(
                $"{_rows.Path}: {Name(_columns["error"])} is often negative, so it is no error sd. Add --column error=none.");
        }

        if (_flagged.Count > 0 && KeptRowsFitWorse(table))
        {
            throw new InputException(
                $"{_rows.Path}: the rows that {Name(_columns["qc"])} would keep, with a flag of 0, fit far worse than "
                + "those that it rejects. Name the good flags, as in --keep 1, or confirm with --keep 0.");
        }
    }

    private bool KeptRowsFitWorse(DepartureTable table)
    {
        int[][] kept = table.ByGroup([.. Enumerable.Range(table.Count - (int)_count, (int)_count)]);
        int balance = 0;
        foreach (var (group, name) in table.GroupNames.Index())
        {
            if (kept[group].Length >= LeastRows && _flagged.GetValueOrDefault(name) is { Count: >= LeastRows } flagged)
            {
                double misfit = kept[group].Take(MostSampled).Select(row => Math.Abs(table.Values[row])).Median();
                balance += misfit > FarWorse * flagged.Median() ? flagged.Count : -flagged.Count;
            }
        }

        return balance > 0;
    }

    private void CheckUnits()
    {
        if (Units.Of(_rows, _observation) is { } one && Units.Of(_rows, _background) is { } other && one != other
            && _departure < 0)
        {
            throw new InputException(
                $"{_rows.Path}: the units differ. {Name(_observation)} is in {_rows.Unit(_observation)}, and "
                + $"{Name(_background)} in {_rows.Unit(_background)}. Convert one, or name another with --column.");
        }
    }

    /// <summary>Half a unit of the last decimal of a cell, and a little more.</summary>
    private double Rounding(int column)
    {
        ReadOnlySpan<char> text = _rows.Text(column);
        int mark = text.LastIndexOfAny('.', ',');
        return mark < 0 ? 0 : 0.51 * Math.Pow(10, mark + 1 - text.Length);
    }

    private string Name(int column) => InputFile.Quote(_rows.Columns[column]);
}
