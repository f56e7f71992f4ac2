using BiasNotebooks.Correction;

namespace BiasNotebooks.Tests.Correction;

public sealed class DepartureCorrectionTests
{
    private static readonly DateTime Start = new(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly Ring Circle = new(30);
    private static readonly DeparturePredictor Scan = new("scan", 2);

    [Theory]
    [ClassData(typeof(Seeds))]
    public void EachWindowIsTheWeightedRegressionOnAllThatCameBefore(int seed)
    {
        Random random = RandomStreams.For(seed);
        double unit = Math.Pow(10, random.Next(-12, 12));
        var table = new DepartureTable("air mass");
        double[] masses = [.. random.NextNormals(120).Select(z => 250 + (5 * z))];
        Array.ForEach(masses, mass => table.Add(
            new(Start.AddHours(30 * random.NextDouble()), "a", unit * (40 + (0.1 * mass) + random.NextNormal())) { ErrorSd = unit * (2 + random.NextDouble()) }, mass));

        CorrectionResult result = new DepartureCorrection { Memory = TimeSpan.FromHours(9), Predictors = [new("air mass")] }.Run(table);

        Assert.Equal(10, result.Coefficients.Count);
        foreach (CoefficientEstimate[] window in result.Coefficients.Chunk(2))
        {
            double Age(Departure row) => (window[0].Window - Start).TotalHours - (6 * Math.Floor((row.Time - Start).TotalHours / 6));
            double[] roots = [.. table.Select(row => Age(row) < 0 ? 0 : Math.Exp(-Age(row) / 18) * unit / row.ErrorSd)];
            var design = Matrix<double>.Build.Dense(120, 2, (i, j) => roots[i] * (j == 0 ? 1 : masses[i]));
            Close(design.QR().Solve(Column([.. table.Select((row, i) => roots[i] * row.Value / unit)])), window.Select(c => c.Value / unit), 1e-6);
            Close(design.TransposeThisAndMultiply(design).Inverse().Diagonal().PointwiseSqrt(), window.Select(c => c.Sd / unit), 1e-6);
        }
    }

    [Fact]
    public void WithoutErrorsTheSdIsTheStandardErrorOfTheMean()
    {
        var table = new DepartureTable { new(Start, "a", 1001), new(Start, "a", 1002), new(Start.AddDays(1), "a", 1006), new(Start, "single", 4) };
        CorrectionResult result = new DepartureCorrection { Memory = TimeSpan.MaxValue }.Run(table);
        Close([1001.5, 1001.5, 1003, 4], result.Corrections, 1e-12);
        Close([0.5, Math.Sqrt(7.0 / 3)], result.Coefficients.Where(c => c.Group == "a").Select(c => c.Sd), 1e-8);
        Assert.True(double.IsNaN(result.Coefficients.Single(c => c.Group == "single").Sd));
        Close([1001.5, 1001.5, 1006, 4], new DepartureCorrection { Memory = TimeSpan.Zero }.Run(table).Corrections, 1e-12);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void AnchorsActThroughTheGainsOfEquationsA11AndA12(int seed)
    {
        var (table, _) = Network(seed, windows: 2);
        CorrectionResult result = new DepartureCorrection { Predictors = [Scan], Anchors = ["buoy"], BackgroundError = new(0.8, 4), Memory = TimeSpan.FromHours(12) }.Run(table);

        // The first window has a flat prior; the second has the first's analysis, with its covariance inflated.
        (Vector<double> beta, Matrix<double> covariance) = (Column(new double[6]), 1e7 * Identity(6));
        (Vector<double> response, double misfit, double count) = (Column(new double[6]), 0, 0);
        foreach (CoefficientEstimate[] window in result.Coefficients.GroupBy(c => c.Window).Select(w => w.OrderBy(c => c.Group, StringComparer.Ordinal).ToArray()))
        {
            int[] rows = [.. Enumerable.Range(0, table.Count).Where(i => (table[i].Time - window[0].Window).TotalHours is >= 0 and < 6).OrderBy(i => table[i].Group == "buoy")];
            int n = rows.Length, m = rows.Count(i => table[i].Group != "buoy");
            var b = Matrix<double>.Build.Dense(n, n, (i, j) => 0.64 * Localization.GaspariCohn(Circle.Distance(table[rows[i]].Location, table[rows[j]].Location), 4));
            var c = Matrix<double>.Build.Dense(m, 6, (i, j) => table[rows[i]].Group != (j < 3 ? "a" : "b") ? 0 : Legendre(table.Predictors(rows[i])[0])[j % 3]);
            var r = Matrix<double>.Build.DenseDiagonal(n, n, i => Math.Pow(table[rows[i]].ErrorSd, 2));
            var d = Column([.. rows.Select(i => table[i].Value)]);
            var system = new VarBCSystem(b, covariance, Identity(n).SubMatrix(0, m, 0, n), Identity(n).SubMatrix(m, n - m, 0, n), c, r.SubMatrix(0, m, 0, m), r.SubMatrix(m, n - m, m, n - m));

            // The least cost is the misfit of the innovations, in the covariance that they should have.
            Matrix<double> design = c.Stack(Matrix<double>.Build.Dense(n - m, 6));
            Vector<double> innovation = d - (design * beta), ones = Vector<double>.Build.Dense(n, 1);
            misfit = (misfit * Math.Exp(-0.5)) + (innovation * (b + r + (design * covariance * design.Transpose())).Solve(innovation));
            count = (count * Math.Exp(-0.5)) + n;
            response = system.Analyse(Column(new double[n]), response, ones.SubVector(0, m), ones.SubVector(m, n - m)).Coefficients;
            beta = system.Analyse(Column(new double[n]), beta, d.SubVector(0, m), d.SubVector(m, n - m)).Coefficients;
            covariance = system.AnalysisError(system.BackgroundError(Column(new double[n]))).Covariance.SubMatrix(n, 6, n, 6);
            Close(beta, window.Select(e => e.Value), 1e-5);
            Close((covariance.Diagonal() * Math.Max(1, misfit / (count - 6))).PointwiseSqrt(), window.Select(e => e.Sd), 1e-5);
            covariance = (covariance + covariance.Transpose()) * Math.Exp(0.5) / 2;
        }

        int[] ofFirst = [.. Enumerable.Range(0, table.Count).Where(i => table[i].Group == "a")];
        double Weight(int i) => table[i].Time < Start.AddHours(6) ? Math.Exp(-0.5) : 1;
        double share = ofFirst.Sum(i => Weight(i) * (Column(Legendre(table.Predictors(i)[0])) * response.SubVector(0, 3))) / ofFirst.Sum(Weight);
        Assert.Equal(share, result.Groups[0].ModelBiasShare, 1e-5);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(30, true)]
    public void AGroupIsAnchoredOnlyIfTheModelsBiasStaysOutOfItsCorrection(int anchors, bool isAnchored)
    {
        // The observations are perfect, and the model reads 1 too low.
        var table = new DepartureTable { Domain = Circle };
        for (int i = 0; i < 30 + anchors; i++)
        {
            table.Add(new(Start, i < 30 ? "a" : "buoy", 1) { ErrorSd = 0.2, Location = new(i % 30) });
        }

        CorrectionResult result = new DepartureCorrection { Anchors = ["buoy"], BackgroundError = new(0.5, 0.4) }.Run(table);
        Assert.Equal(result.Corrections[0], result.Groups[0].ModelBiasShare, 1e-9);
        Assert.Equal((isAnchored, isAnchored), (result.Groups[0].IsAnchored, result.Warnings.Count == 0));
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void ReferenceMeansAreThoseOfASearchThroughAllPairs(int seed)
    {
        Random random = RandomStreams.For(seed);
        Domain domain = seed % 2 == 0 ? Circle : PointCloud.Spherical([new(0)]);
        Departure Drawn(int _) => new(Start.AddMinutes(30 * random.Next(40)), "a", 0)
        {
            Observation = random.NextNormal(),
            Location = new(random.Next(60) / 2.0, random.Next(3), random.Next(2)),
        };
        DepartureTable Table(int count)
        {
            var table = new DepartureTable { Domain = domain };
            Enumerable.Range(0, count).Select(Drawn).ToList().ForEach(row => table.Add(row));
            return table;
        }

        var (observations, references) = (Table(100), Table(1500));
        var limits = new MatchupLimits(domain == Circle ? 4 : 500, seed % 3 == 0 ? null : TimeSpan.FromHours(2));

        bool IsNear(Departure a, Departure b) => a.Location.Z == b.Location.Z && domain.Distance(a.Location, b.Location) <= limits.Distance
            && (limits.Time is null ? a.Time.Hour / 6 == b.Time.Hour / 6 : (a.Time - b.Time).Duration() <= limits.Time);
        IEnumerable<double> expected = observations.Select(a => a.Observation - references.Where(b => IsNear(a, b)).Average(b => b.Observation));
        Close(expected, ReferenceMatchups.Match(observations, references, limits, new()).Select(row => row.Value), 1e-12);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void ConstraintsAndMatchupsGiveTheMinimumOfTheLibrarysCostFunction(int seed)
    {
        var (table, set) = Network(seed, windows: 1);
        var state = new double[Circle.Size];
        BiasConstraint[] constraints = [new("a", 0.7) { ExpectedBias = 0.3 }, new("b", 2) { BiasVariance = 5 }];
        var prior = new CostFunction(new(state, new double[6], [])) { CoefficientCovariance = set.Network.CoefficientCovariance } + CostTerm.Constraints(set, state, constraints);
        var settings = new DepartureCorrection { Predictors = [Scan], Anchors = ["buoy"], Constraints = constraints };
        void Agree(CostFunction cost, DepartureCorrection correction) => Close(
            cost.Minimise(new() { Tolerance = 1e-12 }).Analysis.Coefficients, correction.Run(table).Coefficients.OrderBy(c => c.Group, StringComparer.Ordinal).Select(c => c.Value), 1e-6);

        Agree(prior + CostTerm.Observations(set, state), settings);
        var matchups = MatchupRule.Match(set, Circle, new MatchupRule("a", "buoy") { MaxDistance = 1 }, new MatchupRule("b", "buoy") { MaxDistance = 1 });
        Assert.NotEmpty(matchups);
        Agree(prior + CostTerm.BiasObservations(set, state, matchups), settings with { Matchups = new(1) });
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void ARunSplitAnywhereGivesTheUnbrokenRunsCoefficientsToTheLastBit(int seed)
    {
        var (table, _) = Network(seed, windows: 6);
        var plain = new DepartureCorrection { Predictors = [Scan], Anchors = ["buoy"], Constraints = [new("b", 0.5)] };
        int[] order = [.. Enumerable.Range(0, table.Count).OrderBy(i => table[i].Time)];
        Random random = RandomStreams.For(seed, purpose: "cuts");
        foreach (var settings in (DepartureCorrection[])[plain, plain with { Matchups = new(1) }, plain with { BackgroundError = new(1, 3) }, plain with { BackgroundError = new(1, 3), Matchups = new(0.2) }])
        {
            CorrectionState? state = null;
            int[] cuts = [0, random.Next(1, 60), 120, random.Next(121, 359), 360];
            for (int k = 1; k < cuts.Length; k++)
            {
                // One part also repeats all that came before.
                DepartureTable part = table.Emptied();
                Array.ForEach(order[(k == 3 ? 0 : cuts[k - 1])..cuts[k]], i => part.Add(table[i], table.Predictors(i)));
                CorrectionResult result = settings.Run(part, state);
                Assert.Equal(k == 3 ? 120 : 0, result.Skipped.Values.Sum());
                state = result.State;
            }

            Assert.Equal(settings.Run(table).State.Progress.Coefficients, state!.Progress.Coefficients);
        }
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void CollinearPredictorsLeaveTheCorrectionAsItIsAndHaveNoSd(int seed)
    {
        var (table, _) = Network(seed, windows: 3);
        var doubled = new DepartureTable("scan", "again", "fixed") { Domain = Circle };
        Array.ForEach([.. table.Index()], row => doubled.Add(row.Item, table.Predictors(row.Index)[0], 7 - (3 * table.Predictors(row.Index)[0]), 5));
        foreach (BackgroundError? background in (BackgroundError?[])[null, new(3, 7)])
        {
            var settings = new DepartureCorrection { Predictors = [new("scan")], Anchors = ["buoy"], BackgroundError = background };
            CorrectionResult result = (settings with { Predictors = [new("scan"), new("again"), new("fixed")] }).Run(doubled);
            Close(settings.Run(table).Corrections, result.Corrections, 1e-6);
            Assert.All(result.Coefficients.Where(c => c.Predictor != "constant"), c => Assert.True(double.IsNaN(c.Sd)));
        }
    }

    [Fact]
    public void BinsHoldTheMeansAndStandardErrorsOfTheirRows()
    {
        var table = new DepartureTable("p") { { new(Start, "a", 1), 0 }, { new(Start, "a", 3), 1 }, { new(Start, "a", 8), 9 }, { new(Start, "b", 50), 5 } };
        DepartureBin[] expected = [new(0.5, new(2, 1), new(-2, 1)), new(9, new(8, double.NaN), new(4, double.NaN))];
        Assert.Equal(expected, new DepartureCorrection().Run(table).Against("p", "a", bins: 3));
    }

    [Fact]
    public void DesroziersEstimatesRecoverTheErrorsOfAnOptimalAnalysis()
    {
        Random random = RandomStreams.For(1);
        var table = new DepartureTable();
        for (int i = 0; i < 40_000; i++)
        {
            double d = (0.3 * random.NextNormal()) - (0.4 * random.NextNormal()), applied = i % 7;
            table.Add(new(Start, "a", d + applied) { AppliedCorrection = applied, AnalysisDeparture = d * 0.09 / 0.25 });
        }

        GroupSummary group = new DepartureCorrection().Run(table).Groups[0];
        Close([0.3, 0.4], [group.DesroziersObservationSd, group.DesroziersBackgroundSd], 0.007);
    }

    [Fact]
    public void ReferenceMatchupsAverageWhatIsNearInSpaceAndTime()
    {
        Departure At(double hour, double x, double value) => new(Start.AddHours(hour), "a", 0) { Observation = value, Location = new(x) };
        DepartureTable satellite = new() { At(5, 1, 10), At(5, 15, 10) }, buoys = new() { At(1, 1, 7), At(4, 29.5, 8), At(6.5, 1, 2), At(5, 9, 100) };
        satellite.Domain = buoys.Domain = Circle;
        Assert.Equal(2.5, ReferenceMatchups.Match(satellite, buoys, new(2), new()).Single().Value);
        Assert.Equal(5, ReferenceMatchups.Match(satellite, buoys, new(2, TimeSpan.FromHours(2)), new()).Single().Value);
    }

    [Fact]
    public void WhatCannotBeDoneIsRefusedOrWarnedOf()
    {
        var (table, _) = Network(1, windows: 1);
        CorrectionResult result = new DepartureCorrection { Anchors = ["buoy", "bouy"] }.Run(table);
        Assert.Collection(result.Warnings, w => Assert.StartsWith("Nothing anchors 'a', 'b'", w, StringComparison.Ordinal), w => Assert.Contains("'bouy'", w, StringComparison.Ordinal));
        Refused(() => new DepartureCorrection { Window = TimeSpan.FromHours(3) }.Run(table, result.State), "window '6h'", "'3h'");
        Assert.Equal(60, new DepartureCorrection { Anchors = ["buoy", "bouy"] }.Run(table, result.State).Skipped.Values.Single());
        Refused(() => new DepartureCorrection { Matchups = new(1) }.Run(table), "anchor");
        Refused(() => new DepartureCorrection { Predictors = [new("height")] }.Run(table), "'height'", "scan");

        var spatial = new DepartureCorrection { BackgroundError = new(1, 7) };
        while (table.Count <= Neighbours.MostRows)
        {
            table.Add(table[table.Count % 60], 0);
        }

        Refused(() => spatial.Run(table), "50,000");
        Refused(() => spatial.Run(table.Only(row => row.Group == "a")), "5,000,000 pairs");
    }

    private static double[] Legendre(double x) => [1, x, ((3 * x * x) - 1) / 2];

    /// <summary>Two biased groups and an anchor on a ring, 60 departures a window on whole hours, as a table and as the library's observations.</summary>
    private static (DepartureTable Table, ObservationSet Set) Network(int seed, int windows)
    {
        Random random = RandomStreams.For(seed);
        string[] names = ["a", "b", "buoy"];
        var network = new ObservingNetwork([.. names.Select((name, g) => new ObservationGroup(name, Sampling.Scattered(Circle, 20), Math.Pow(0.3 + (0.2 * g), 2))
        {
            BiasModel = g < 2 ? new(1e9, Predictor.Constant, Predictor.Scan(2)) : null,
        })]);
        var table = new DepartureTable("scan") { Domain = Circle };
        List<Observation> observations = [];
        for (int i = 0; i < 60 * windows; i++)
        {
            int g = i / 20 % 3;
            Site site = Site.At(Circle, Circle.RandomLocation(random)) with { Scan = (2 * random.NextDouble()) - 1 };
            double value = 2 - g + random.NextNormal();
            table.Add(new(Start.AddHours((6 * (i / 60)) + random.Next(6)), names[g], value) { ErrorSd = 0.3 + (0.2 * g), Location = site.Location }, site.Scan);
            observations.Add(new(g, site, value));
        }

        return (table, new(network, observations));
    }
}
