using BiasNotebooks.Correction;
using static BiasNotebooks.Tests.Correction.PlantedSeries;

namespace BiasNotebooks.Tests.Correction;

public sealed class ChainTests
{
    private static readonly Ring Circle = new(30);
    private static readonly DepartureCorrection Sloped = new() { Predictors = [new("p")], Memory = TimeSpan.FromHours(60) };
    private static readonly DepartureCorrection Coupled = Sloped with { Anchors = ["buoy"], BackgroundError = new(0.7, 3) };

    [Theory]
    [ClassData(typeof(Seeds))]
    public void LateRowsCountOnceWithTheWeightOfTheirAge(int seed)
    {
        // With neighbours, a late row has missed its own, so whole windows are held back.
        DepartureTable table = Network(seed, windows: 8);
        foreach (DepartureCorrection settings in (DepartureCorrection[])[Sloped with { Constraints = [new("b", 0.5)] }, Coupled, Coupled with { Matchups = new(0.5) }])
        {
            bool IsLate(Departure row) => settings.UsesNeighbours ? row.Time >= TimeOf(2) && row.Time < TimeOf(3) : row.Time < TimeOf(5) && row.Location.X < 9;
            bool IsFirst(Departure row) => row.Time < TimeOf(6) && !IsLate(row);
            CorrectionState first = settings.Run(table.Only(IsFirst)).State;
            CorrectionState withLate = settings.Run(table.Only(IsLate), first).State;
            Close(Latest(settings.Run(table.Only(row => row.Time < TimeOf(6))).State), Latest(withLate), 1e-7);

            CorrectionResult again = settings.Run(table, withLate);
            Assert.Equal(table.Count(row => row.Time < TimeOf(6)), again.Skipped.Values.Single());
            Close(Latest(settings.Run(table).State), Latest(again.State), 1e-7);
            Close(Latest(settings.Run(table).State), Latest(settings.Run(table.Only(row => !IsFirst(row)), first).State), 1e-7);
        }
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void RoundedValuesAtOneTimeMayBeSplitAnywhereButNotGivenTwice(int seed)
    {
        Random random = RandomStreams.For(seed);
        Departure[] rows = [.. Enumerable.Range(0, 31).Select(_ => new Departure(Start, "a", random.Next(3)))];
        var settings = new DepartureCorrection();
        for (int cut = 1; cut < rows.Length; cut++)
        {
            CorrectionState first = settings.Run(Of(rows[..cut])).State;
            CorrectionState both = settings.Run(Of(rows[cut..]), first).State;
            Assert.Equal(rows.Average(row => row.Value), Latest(both).Single(), 12);
            Assert.Empty(settings.Run(Of(rows[..cut]), both).Groups);
            Assert.Empty(settings.Run(Of(rows[cut..]), both).Groups);
        }
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void OutOfSampleFiguresUseTheCoefficientsOfTheWindowBefore(int seed)
    {
        DepartureTable table = Network(seed, windows: 5).Only(row => row.Group == "a");
        CorrectionResult result = Sloped.Run(table);
        double[] residuals = [.. from row in table.Index()
                                 let known = result.Coefficients.Where(c => c.Window.AddHours(6) <= row.Item.Time).TakeLast(2).ToArray()
                                 where known.Length > 0
                                 select row.Item.Value - known[0].Value - (known[1].Value * table.Predictors(row.Index)[0])];
        GroupSummary group = result.Groups[0];
        Close([residuals.Average(), Sd(residuals)], [group.MeanOutOfSample, group.SdOutOfSample], 1e-9);
        Assert.False(group.IsCrossValidated);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void OneWindowIsCrossValidatedByBlocksAndItsTypicalBiasIsItsMean(int seed)
    {
        DepartureTable table = Network(seed, windows: 1).Only(row => row.Group == "a");
        (double P, double D)[] rows = [.. table.Index().OrderBy(row => row.Item.Time).Select(row => (table.Predictors(row.Index)[0], row.Item.Value))];
        double[] residuals = [.. rows.Select((row, i) =>
        {
            var others = rows.Where((_, j) => j / 4 != i / 4).ToArray();
            var (constant, slope) = MathNet.Numerics.Fit.Line([.. others.Select(each => each.P)], [.. others.Select(each => each.D)]);
            return row.D - constant - (slope * row.P);
        })];

        GroupSummary group = Sloped.Run(table).Groups[0];
        Assert.True(group.IsCrossValidated);
        Close([residuals.Average(), Sd(residuals), rows.Average(row => row.D)], [group.MeanOutOfSample, group.SdOutOfSample, group.TypicalBias], 1e-7);
        Assert.Equal(Math.Max(0.5, group.SdAfter * Math.Sqrt(19 / 18.0)) / Math.Sqrt(20), group.TypicalBiasSd, 1e-7);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void APassiveGroupChangesNoOtherAndIsItselfAnchored(int seed)
    {
        DepartureTable table = Network(seed, windows: 3);
        foreach (DepartureCorrection settings in (DepartureCorrection[])[Coupled, Coupled with { BackgroundError = null, Matchups = new(1) }])
        {
            CorrectionResult result = (settings with { Passive = ["b"] }).Run(table);
            Close([.. Latest(settings.Run(table.Only(row => row.Group != "b")).State), .. Latest(settings.Run(table.Only(row => row.Group != "a")).State)], Latest(result.State), 1e-8);
            Assert.StartsWith("passive", result.Groups[1].Role.ToString(), StringComparison.Ordinal);
        }
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void AResetGroupStartsAfreshAndTheOthersKeepWhatWasKnown(int seed)
    {
        DepartureTable table = Network(seed, windows: 6), later = table.Only(row => row.Time >= TimeOf(4));
        CorrectionState first = Sloped.Run(table.Only(row => row.Time < TimeOf(4))).State;
        CorrectionResult reset = (Sloped with { Reset = ["b"] }).Run(later, first);
        Close([.. Latest(Sloped.Run(table).State, "a"), .. Latest(Sloped.Run(later).State, "b")], [.. Latest(reset.State, "a"), .. Latest(reset.State, "b")], 1e-9);

        // Taking a group out of a shared block must leave the minimum of the others where it was.
        Progress joint = Coupled.Run(table).State.Progress;
        var sums = new CoefficientSums(joint.Groups, joint.Blocks);
        double[] before = sums.Places[0].Sums.Data.Solve().Coefficients;
        int[] firsts = [.. sums.Places.Select(place => place.First)];
        CoefficientSums.Detach(sums.Places[0]);
        Close(firsts.SelectMany(k => before[k..(k + 2)]), sums.Places.SelectMany(place => place.Sums.Data.Solve().Coefficients), 1e-7);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void APredictorMayBeDroppedOrAdded(int seed)
    {
        DepartureTable table = Network(seed, windows: 20), early = table.Only(row => row.Time < TimeOf(10)), later = table.Only(row => row.Time >= TimeOf(10));
        DepartureCorrection flat = Sloped with { Predictors = [] };
        Close(Latest(flat.Run(table).State), Latest(flat.Run(later, Sloped.Run(early).State).State), 1e-9);

        // The old rows count as lying at the mean that the predictor has in the first new window.
        double centre = later.Index().Where(row => row.Item.Group == "a" && row.Item.Time < TimeOf(11)).Average(row => later.Predictors(row.Index)[0]);
        DepartureTable filled = table.Emptied();
        table.Index().ToList().ForEach(row => filled.Add(row.Item, row.Item.Time < TimeOf(10) ? [centre] : table.Predictors(row.Index)));
        CorrectionResult added = Sloped.Run(later, flat.Run(early).State);
        Close(Latest(Sloped.Run(filled).State, "a"), Latest(added.State, "a"), 1e-6);
        Assert.Contains(added.Warnings, warning => warning.Contains("carried over", StringComparison.Ordinal));
    }

    [Fact]
    public void LevelsThatNothingCouplesAreSolvedApart()
    {
        DepartureTable level = Network(1, windows: 2), sounder = level.Emptied();
        for (int z = 0; z < 80; z++)
        {
            foreach (var (i, row) in level.Index())
            {
                string name = row.Group == "buoy" ? row.Group : $"{row.Group} / level {z}";
                sounder.Add(row with { Group = name, Location = row.Location with { Z = z } }, level.Predictors(i));
            }
        }

        CorrectionState state = Coupled.Run(sounder).State;
        Assert.Equal(80, state.Progress.Blocks.Length);
        Close(Latest(Coupled.Run(level).State, "b"), Latest(state, "b / level 79"), 1e-9);
        Refused(() => Coupled.Run(sounder.Changed(row => row with { Location = row.Location with { Z = 0 }, Time = Start }).Only(row => row.Location.X < 3)), "More than 100");
    }

    [Fact]
    public void StoredCoefficientsAreAppliedAsTheyAre()
    {
        DepartureTable table = Network(1, windows: 4), later = table.Only(row => row.Time >= TimeOf(2));
        CorrectionState stored = (Sloped with { Anchors = ["buoy"] }).Run(table.Only(row => row.Time < TimeOf(2) && row.Group != "b")).State;
        CorrectionResult applied = new DepartureCorrection().Apply(later, stored);
        double[] known = Latest(stored);
        double Expected(Departure row, int i) => row.Group == "b" ? double.NaN : row.Group == "buoy" ? 0 : known[0] + (known[1] * later.Predictors(i)[0]);
        Assert.Equal(later.Select(Expected), applied.Corrections);
        Assert.Equal(applied.Groups[0].SdAfter, applied.Groups[0].SdOutOfSample, 12);
        Assert.Equal(40, applied.Skipped["no stored coefficients"]);
        Assert.Same(stored, applied.State);
    }

    [Fact]
    public void AShuffledTableGivesEachRowTheCorrectionThatItHasInOrder()
    {
        DepartureTable table = Network(1, windows: 700), shuffled = table.Emptied();
        int[] order = [.. Enumerable.Range(0, table.Count)];
        RandomStreams.For(1).Shuffle(order);
        Array.ForEach(order, i => shuffled.Add(table[i], table.Predictors(i)));
        IReadOnlyList<double> expected = Sloped.Run(table).Corrections;
        CorrectionResult result = Sloped.Run(shuffled);
        Assert.Same(shuffled, result.Departures);
        Close(order.Select(i => expected[i]), result.Corrections, 1e-9);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void BinsThatWidenHoldWhatBinsOfTheirLastWidthWould(int seed)
    {
        Random random = RandomStreams.For(seed);
        double unit = Math.Pow(10, random.Next(-9, 9));
        (double X, double Y, double Weight)[] rows = [.. Enumerable.Range(0, 500).Select(i => (i == 7 ? 1e6 * unit : unit * random.NextNormal(), unit * random.NextNormal(), random.NextDouble()))];
        var bins = new Bins(40);
        Array.ForEach(rows, row => bins.Add([row.X], [row.Y], [new Bin { Weight = row.Weight }]));
        var expected = rows.GroupBy(row => (Math.Floor(row.X / bins.Width), Math.Floor(row.Y / bins.Width))).OrderBy(bin => bin.Key);
        Close(expected.Select(bin => bin.Sum(row => row.Weight)), bins.Cells.Select(bin => bin.Weight), 1e-12);
        Assert.InRange(bins.Cells.Count, 10, 40);
        Assert.True(rows.DistinctBy(row => (Math.Floor(2 * row.X / bins.Width), Math.Floor(2 * row.Y / bins.Width))).Count() > 40);
    }

    [Theory]
    [ClassData(typeof(Seeds))]
    public void TheBinsOfAGroupsOnlyWindowAreStoredAlikeWhetherOrNotItIsTheLast(int seed)
    {
        DepartureTable longer = Network(seed, windows: 2).Only(row => row.Time < TimeOf(1) || row.Group == "b");
        Bins[] Stored(DepartureTable table)
        {
            GroupDetails details = Sloped.Run(table).State.Progress.History.Groups.Single(group => group.Name == "a").Details!;
            return [details.Map, details.Patterns["p"], details.HistogramBefore, details.HistogramAfter];
        }

        Bins[] expected = Stored(longer), ofLast = Stored(longer.Only(row => row.Time < TimeOf(1)));
        Assert.Equal(expected.Select(bins => bins.Width), ofLast.Select(bins => bins.Width));
        Assert.Equal(expected.Select(bins => bins.Cells), ofLast.Select(bins => bins.Cells));
        Assert.Equal([80, 80, 80, 0], ofLast.Select(bins => bins.Cells.Sum(bin => bin.Weight)));
    }

    private static double Sd(double[] values) => MathNet.Numerics.Statistics.Statistics.StandardDeviation(values);

    private static double[] Latest(CorrectionState state, string? group = null) =>
        [.. state.Progress.Coefficients.Where(c => (group ?? c.Group) == c.Group).OrderBy(c => c.Group, StringComparer.Ordinal).Select(c => c.Value)];

    private static DepartureTable Of(Departure[] rows)
    {
        var table = new DepartureTable();
        Array.ForEach(rows, row => table.Add(row));
        return table;
    }

    /// <summary>Two groups whose bias slopes with a predictor near 250, and an anchor: 20 rows of each in a window.</summary>
    private static DepartureTable Network(int seed, int windows)
    {
        Random random = RandomStreams.For(seed);
        var table = new DepartureTable("p") { Domain = Circle };
        for (int i = 0; i < 60 * windows; i++)
        {
            int group = i % 3;
            double p = 250 + random.NextNormal(), value = ((2 - group) * (p - 249)) + (0.5 * random.NextNormal());
            DateTime time = TimeOf(i / 60).AddMinutes(random.Next(360));
            table.Add(new(time, ((string[])["a", "b", "buoy"])[group], value) { ErrorSd = 0.5, Location = Circle.RandomLocation(random) }, p);
        }

        return table;
    }
}
