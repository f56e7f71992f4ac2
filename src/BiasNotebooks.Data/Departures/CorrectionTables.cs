using System.Globalization;
using BiasNotebooks.Correction;

namespace BiasNotebooks.Data;

/// <summary>Writes a correction's results as CSV. What is not known is left empty.</summary>
public static class CorrectionTables
{
    /// <summary>Writes each departure that was used, in the order read, with its correction and the file and line that it came from.</summary>
    public static void SaveCorrected(string path, CorrectionResult result) => CsvWriter.WriteFile(path, csv =>
    {
        DepartureTable table = result.Departures;
        string[] place = table.Domain is null ? [] : table.Domain == DepartureReader.Earth ? ["longitude", "latitude"] : ["x", "y"];
        string[] names = ["time", "group", "observation", "departure", "correction", "corrected_observation", "corrected_departure", .. place];
        int[] predictors = [.. Enumerable.Range(0, table.PredictorColumns.Count).Where(k => !names.Contains(table.PredictorColumns[k], StringComparer.OrdinalIgnoreCase))];
        csv.Row([.. names, .. predictors.Select(k => table.PredictorColumns[k]), "file", "line"]);
        var (time, timeText) = (DateTime.MaxValue, "");
        for (int i = 0; i < table.Count; i++)
        {
            ref readonly Departure row = ref table.Row(i);
            double correction = result.Corrections[i];
            if (double.IsNaN(correction))
            {
                continue;
            }

            (time, timeText) = (row.Time, row.Time == time ? timeText : Show(row.Time));
            csv.Field(timeText).Field(row.Group).Known(row.Observation, row.Value, correction, row.Observation - correction, row.Value - correction);
            csv.Known(((ReadOnlySpan<double>)[row.Location.X, row.Location.Y])[..place.Length]);
            foreach (int k in predictors)
            {
                csv.Known(table.Predictors(i)[k]);
            }

            csv.Field(table.Files.Count == 0 ? "" : table.Files[row.Source.File]).Field(row.Source.Line).EndRow();
        }
    });

    /// <summary>Writes every coefficient of every window, with its standard deviation.</summary>
    public static void SaveHistory(string path, CorrectionResult result) => CsvWriter.WriteFile(path, csv =>
    {
        csv.Row("window", "group", "predictor", "coefficient", "sd");
        foreach (CoefficientEstimate estimate in result.Coefficients)
        {
            csv.Field(Show(estimate.Window)).Field(estimate.Group).Field(estimate.Predictor).Known(estimate.Value, estimate.Sd).EndRow();
        }
    });

    internal static string Show(DateTime time) => time.Ticks % TimeSpan.TicksPerSecond == 0
        ? time.ToString("s", CultureInfo.InvariantCulture) + "Z"
        : time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture);

    private static CsvWriter Known(this CsvWriter csv, params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            _ = double.IsFinite(value) ? csv.Field(value) : csv.Field("");
        }

        return csv;
    }
}
