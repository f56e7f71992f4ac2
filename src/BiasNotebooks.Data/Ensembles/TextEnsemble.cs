using System.Globalization;

namespace BiasNotebooks.Data;

/// <summary>An ensemble in a matrix with a row for each member. Its header, row names and column of member numbers are kept as they are.</summary>
internal sealed class TextEnsemble : EnsembleSource
{
    private readonly string _path;
    private readonly List<string> _header;
    private readonly List<(long Line, string? Name, string? Number)> _labels = [];
    private readonly int _numberColumn;
    private bool _hasRowNames;

    public TextEnsemble(FileAnalysis analysis)
    {
        _path = analysis.EnsembleFile;
        double[][] rows = MatrixReader.Read(_path, analysis.Format, out IReadOnlyList<string> names).ToRowArrays();
        if (rows.Length < 2)
        {
            throw new InputException($"{_path}: an ensemble needs at least 2 members, one in each row, but this has {rows.Length}.");
        }

        _header = [.. names];
        bool AreNumbers(int column) => rows.All(row => double.IsInteger(row[column])) && rows.DistinctBy(row => row[column]).Count() == rows.Length;
        _numberColumn = names.Count < 2 ? -1 : Enumerable.Range(0, names.Count).FirstOrDefault(i => NamesMembers(names[i]) && AreNumbers(i), -1);
        Members = _numberColumn < 0 ? rows : Array.ConvertAll(rows, row => (double[])[.. row[.._numberColumn], .. row[(_numberColumn + 1)..]]);
        ReadLabels(analysis.Format ?? new(), names);

        if (MemberValues.Fills(Members, analysis.Missing, whenAllAgree: false).FirstOrDefault((Member: -1, Column: 0)) is ( >= 0 and var member, var column))
        {
            string fill = Members[member][column].ToString(CultureInfo.InvariantCulture);
            throw InputFile.Error(_path, _labels[member].Line, $"{fill} in variable {column + 1} is a fill value, and an ensemble needs all its values. If it is real, add --missing none");
        }

        if (names.Count == 0 && MemberValues.StartsWithCoordinates(Members))
        {
            throw InputFile.Error(_path, _labels[0].Line, "this row is far from the others, and looks like a header of coordinates. "
                + "If it is, put a letter before each; if it is a member, add a header that names the variables");
        }

        if (_numberColumn < 0 && rows.Length > 3 && rows.Index().All(row => row.Item[0] == rows[0][0] + row.Index) && rows[0][0] is 0 or 1)
        {
            Notes.Add("the first column counts the rows, and was analysed as a variable. If it numbers the members, call it 'member'.");
        }
    }

    public override void Write(string[] paths, IReadOnlyList<double[]> posterior) => CsvWriter.WriteFile(paths[0], csv =>
    {
        if (_header.Count > 0)
        {
            csv.Row(_header);
        }

        foreach (var (member, label) in posterior.Zip(_labels))
        {
            _ = _hasRowNames ? csv.Field(label.Name) : csv;
            for (int i = 0; i <= member.Length; i++)
            {
                _ = i == _numberColumn ? csv.Field(label.Number) : csv;
                _ = i < member.Length ? csv.Field(member[i]) : csv;
            }

            csv.EndRow();
        }
    });

    /// <summary>Keeps the row names that pandas and R write: without them, a model that reads the posterior would lose its first variable.</summary>
    private void ReadLabels(TextFormat format, IReadOnlyList<string> names)
    {
        TextSample sample = TextSample.Take(_path, format);
        MatrixLayout layout = MatrixLayout.Find(_path, sample, format);
        _hasRowNames = layout.HasRowNames;
        string corner = "";
        using var rows = new RowReader(_path, sample.Separator);
        while (rows.Read())
        {
            if (rows.Line >= layout.FirstLine && !rows.IsComment)
            {
                string? number = _numberColumn < 0 ? null : rows[_numberColumn + (_hasRowNames ? 1 : 0)].ToString();
                _labels.Add((rows.Line, rows[0].ToString(), number));
            }
            else if (names.Count > 0 && rows.Count > names.Count && rows[1].SequenceEqual(names[0]))
            {
                corner = rows[0].ToString();
            }
        }

        if (_hasRowNames && names.Count > 0)
        {
            _header.Insert(0, corner);
        }
    }
}
