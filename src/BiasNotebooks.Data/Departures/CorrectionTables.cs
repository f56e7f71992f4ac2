using System.Runtime.CompilerServices;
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
        string[] groups = [.. table.GroupNames.Select(CsvWriter.Quoted)], files = [.. provenance.Files.Select(CsvWriter.Quoted)];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void WriteRow(CsvWriter part, int row)
        {
            double correction = result.Corrections[row], observation = table.Observations[row], departure = table.Values[row];
            if (double.IsNaN(correction))
            {
                return;
            }

            var (x, y, _) = table.LocationOf(row);
            part.Field(table.Times[row]).Append(groups[table.Groups[row]]);
            part.Known(observation, departure, correction, observation - correction, departure - correction);
            part.Known(((ReadOnlySpan<double>)[x, y])[..place.Length]);
            foreach (int k in predictors)
            {
                part.Known(table.Predictor(k)[row]);
            }

            int file = provenance.InputOf(table.Keys[row]);
            part.Append(file < 0 ? "" : files[file]).Field(provenance[table.Keys[row]].Line).EndRow();
        }

        csv.RowsInParallel(table.Count, WriteRow);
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static CsvWriter Known(this CsvWriter csv, params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            _ = double.IsFinite(value) ? csv.Field(value) : csv.Append("");
        }

        return csv;
    }
}
