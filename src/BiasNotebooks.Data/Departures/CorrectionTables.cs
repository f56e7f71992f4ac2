using BiasNotebooks.Correction;

namespace BiasNotebooks.Data;

/// <summary>Writes a correction's results as CSV. What is not known is left empty.</summary>
public static class CorrectionTables
{
    /// <summary>Writes each departure that was used, in the order read, with its correction and the file and line that it came from.</summary>
    public static void SaveCorrected(string path, CorrectionResult result) => CsvWriter.WriteFile(path, csv =>
    {
        DepartureTable table = result.Departures;
        string[] place = table.Domain is null ? [] : table.Domain == RowPlaces.Earth ? ["longitude", "latitude"] : ["x", "y"];
        string[] names = ["time", "group", "observation", "departure", "correction", "corrected_observation", "corrected_departure", .. place];
        int[] predictors = [.. table.PredictorColumns.Except([.. names, .. table.Notes.Patterns], StringComparer.OrdinalIgnoreCase).Select(table.IndexOf)];
        csv.Row([.. names, .. predictors.Select(k => table.PredictorColumns[k]), "file", "line"]);
        Provenance provenance = Provenance.Of(table);
        csv.RowsInParallel(table.Count, (part, i) =>
        {
            double correction = result.Corrections[i];
            if (double.IsNaN(correction))
            {
                return;
            }

            Departure row = table[i];
            part.Field(row.Time).Field(row.Group).Known(row.Observation, row.Value, correction, row.Observation - correction, row.Value - correction);
            part.Known(((ReadOnlySpan<double>)[row.Location.X, row.Location.Y])[..place.Length]);
            foreach (int k in predictors)
            {
                part.Known(table.Predictor(k)[i]);
            }

            var (file, line) = provenance[table.Keys[i]];
            part.Field(file).Field(line).EndRow();
        });
    });

    /// <summary>Writes every coefficient of every window, with its standard deviation.</summary>
    public static void SaveHistory(string path, CorrectionResult result) => CsvWriter.WriteFile(path, csv =>
    {
        csv.Row("window", "group", "predictor", "coefficient", "sd");
        foreach (CoefficientEstimate estimate in result.Coefficients)
        {
            csv.Field(estimate.Window).Field(estimate.Group).Field(estimate.Predictor).Known(estimate.Value, estimate.Sd).EndRow();
        }
    });

    private static CsvWriter Known(this CsvWriter csv, params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            _ = double.IsFinite(value) ? csv.Field(value) : csv.Field("");
        }

        return csv;
    }
}
