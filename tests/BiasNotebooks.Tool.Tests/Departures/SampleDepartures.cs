using System.Text;
using BiasNotebooks.Ensemble;
using BiasNotebooks.Geometry;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Tool.Tests.Departures;

/// <summary>The generator of data/samples/departures.csv, which data/samples/departures.md describes.</summary>
internal static class SampleDepartures
{
    private const int Windows = 32;
    private const double ModelBias = -0.4, BackgroundSd = 0.5, HalfWidth = 500;
    private static readonly (string Name, int Count, double Sd)[] Groups = [("imager", 40, 0.3), ("sounder", 16, 0.4), ("buoy", 12, 0.2)];

    public static string Generate()
    {
        Random random = RandomStreams.For(seed: 1);
        Location Anywhere() => new(Math.Round(-145 + (15 * random.NextDouble()), 2), Math.Round(30 + (12 * random.NextDouble()), 2));
        Location[] buoys = [.. Enumerable.Range(0, Groups[2].Count).Select(_ => Anywhere())];
        var text = new StringBuilder("# Generated data, not real observations: see departures.md\ntime,instrument,latitude,longitude,scan,observation,background,analysis,error,qc\n");
        for (int window = 0; window < Windows; window++)
        {
            var rows = Groups.SelectMany(group => Enumerable.Range(0, group.Count).Select(k => (
                group.Name, group.Sd, Minute: (360 * window) + random.Next(360), At: group.Name == "buoy" ? buoys[k] : Anywhere(), Scan: Math.Round((2 * random.NextDouble()) - 1, 2))))
                .OrderBy(row => row.Minute).ToArray();
            int n = rows.Length;
            Domain earth = PointCloud.Spherical(rows.Select(row => row.At));
            var b = Matrix<double>.Build.Dense(n, n, (i, j) =>
                (BackgroundSd * BackgroundSd * Localization.GaspariCohn(earth.Distance(rows[i].At, rows[j].At), HalfWidth)) + (i == j ? 1e-6 : 0));
            var truth = Vector<double>.Build.Dense(n, i => 293 - (0.6 * (rows[i].At.Y - 30)));
            var background = truth + ModelBias + (b.Cholesky().Factor * Vector<double>.Build.Dense(random.NextNormals(n)));
            var observed = Vector<double>.Build.Dense(n, i => truth[i] + Bias(rows[i].Name, window, rows[i].Scan) + (rows[i].Sd * random.NextNormal()));
            var analysis = background + (b * (b + Matrix<double>.Build.DenseDiagonal(n, n, i => rows[i].Sd * rows[i].Sd)).Cholesky().Solve(observed - background));
            foreach (var (i, row) in rows.Index())
            {
                bool cloudy = row.Name == "imager" && random.NextDouble() < 0.02;
                text.Append(FormattableString.Invariant($"{new DateTime(2024, 3, 1).AddMinutes(row.Minute):s}Z,{row.Name},{row.At.Y:F2},{row.At.X:F2},{(row.Name == "imager" ? row.Scan + 0.0 : null):F2},"))
                    .Append(FormattableString.Invariant($"{observed[i] - (cloudy ? 5 : 0):F2},{background[i]:F2},{analysis[i]:F2},{row.Sd},{(cloudy ? 1 : 0)}\n"));
            }
        }

        return text.ToString();
    }

    private static double Bias(string group, int window, double scan) => group switch
    {
        "imager" => (window < Windows / 2 ? 0.8 : 1.4) + (0.5 * ((3 * scan * scan) - 1) / 2),
        "sounder" => -0.6,
        _ => 0,
    };
}
