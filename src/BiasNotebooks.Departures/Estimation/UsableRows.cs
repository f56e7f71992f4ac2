using static System.FormattableString;

namespace BiasNotebooks.Correction;

/// <summary>Chooses the rows that a run can use, in order of time, and counts the others by reason.</summary>
internal static class UsableRows
{
    public static int[] Of(
        DepartureTable table,
        DepartureCorrection settings,
        CorrectedGroups groups,
        HashSet<int> repeats,
        TableNotes notes)
    {
        string[] missing = [.. table.PredictorColumns.Select(column => $"no value of the predictor {column}")];
        bool usesNeighbours = settings.UsesNeighbours;
        bool HasGaps(int column) => table.Predictor(column).Any(value => !double.IsFinite(value));
        bool mayLack = groups.All.SelectMany(group => group.Fitted).Select(each => each.Column).Distinct().Any(HasGaps);
        var rows = new int[table.Count];
        int count = 0;
        for (int i = 0; i < table.Count; i++)
        {
            CorrectedGroup group = groups.Of(i);
            string? reason =
                repeats.Count > 0 && repeats.Contains(i) ? CountedRows.Reason
                : usesNeighbours && !table[i].IsLocated ? "no location"
                : group.IsUnknown ? "no stored coefficients"
                : mayLack && group.MissingColumn(i) is >= 0 and var column ? missing[column]
                : null;
            if (reason is not null)
            {
                notes.Skip(reason);
                continue;
            }

            rows[count++] = i;
        }

        Array.Resize(ref rows, count);
        TimeOrder.Sort(rows, table);
        return rows;
    }

    public static Exception NoneError(DepartureTable table, TableNotes notes)
    {
        string reasons = string.Concat(notes.Skipped.Select(pair => Invariant($" {pair.Value} skipped: {pair.Key}.")));
        string advice = string.Concat(notes.Warnings.Select(warning => " " + warning));
        return Require.Error($"{table.Provenance.Name}: there are no departures to use.{reasons}{advice}");
    }
}
