namespace BiasNotebooks.Data;

/// <summary>Writes a correction's results as CSV. What is not known is left empty.</summary>
public static class CorrectionTables
{
    /// <summary>
    /// Writes each departure that was used, in the order read, with its correction and the file and line that it came
    /// from.
    /// </summary>
    public static void SaveCorrected(string path, CorrectionResult result)
    {
        DepartureTable table = result.Departures;
        string[] place = table.Domain is null ? [] : table.IsOnEarth ? ["longitude", "latitude"] : ["x", "y"];
        string[] names =
        [
            "time",
            "group",
            "observation",
            "departure",
            "correction",
            "corrected_observation",
            "corrected_departure",
            .. place,
        ];
        string[] predictors =
        [
            .. table.PredictorColumns.Except([.. names, .. table.Patterns], StringComparer.OrdinalIgnoreCase),
        ];
        int[] columns = Array.ConvertAll(predictors, table.IndexOf);
        string[] files = ["", .. table.Files.Select(file => file.Path)];
        bool[] isDirection = [.. table.GroupNames.Select(table.Meaning.Directions.Contains)];
        double[] corrections = result.CorrectionArray;
        CsvWriter.WriteFile(path, [.. names, .. predictors, "file", "line"], table.Count, WriteRow);

        void WriteRow(CsvWriter part, int row)
        {
            double correction = corrections[row];
            if (double.IsNaN(correction))
            {
                return;
            }

            double observation = table.Observations[row], departure = table.Values[row];
            double corrected = observation - correction;
            corrected = isDirection[table.Groups[row]]
                ? Directions.Near(observation < 0 ? 0 : 180, corrected)
                : corrected;
            using CsvRow fields = part.NewRow();
            if (table.HasNoTimes)
            {
                fields.Add("");
            }
            else
            {
                fields.Add(Cycle.AsRead(table, row));
            }

            fields.Add(table.GroupNames[table.Groups[row]]);
            fields.AddMeasured(observation, departure, correction, corrected, departure - correction);
            Span<double> conditions = stackalloc double[2 + columns.Length];
            (conditions[0], conditions[1]) = (table.X[row], table.Y[row]);
            for (int k = 0; k < columns.Length; k++)
            {
                conditions[2 + k] = table.PredictorAt(row, columns[k]);
            }

            fields.AddMeasured(conditions[(2 - place.Length)..]);
            fields.Add(files[1 + table.FileOf(row)]);
            fields.Add(table.LineOf(row));
        }
    }

    /// <summary>Writes every coefficient of every window, with its standard deviation.</summary>
    public static void SaveHistory(string path, CorrectionResult result) => CsvWriter.WriteFile(path, csv =>
    {
        csv.Row("window", "group", "predictor", "coefficient", "sd");
        foreach (CoefficientEstimate estimate in result.Coefficients)
        {
            using CsvRow fields = csv.NewRow();
            fields.Add(
                result.Departures.HasNoTimes
                    ? $"{result.Chain.NumberOf(estimate.Window)}"
                    : TimeText.Show(estimate.Window));
            fields.Add(estimate.Group);
            fields.Add(estimate.Predictor);
            fields.AddKnown(estimate.Value, estimate.Sd);
        }
    });
}
