namespace BiasNotebooks.Tests.Observations;

/// <summary>
/// The errors that a twin experiment draws, and their screening. Unless a test says otherwise, the background is the
/// truth and stays so, and each departure is then the observation's own error.
/// </summary>
public class SimulatedErrorTests
{
    private const int Size = 4, Cycles = 5000;
    private static readonly Ring Circle = new(Size);
    private static readonly ObservationGroup Group = new("all", Sampling.Variables(Circle), 1);
    private static readonly VariationalMethod Certain = new(Covariance.Diagonal(Size, 1e-12));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ErrorsHaveTheTrueCovarianceWhateverIsAssumed(bool assumedRight)
    {
        var soar = ErrorCorrelation.Soar(Circle, lengthScale: 1, share: 0.9);
        ObservationGroup group = assumedRight
            ? Group with { ErrorVariance = 2, ErrorCorrelation = soar }
            : Group with { TrueErrorVariance = 2, TrueErrorCorrelation = soar };
        TwinResult result = (Still(group, Certain) with { KeepDepartures = true }).Run();

        static double Expected(int i, int j)
        {
            double chord = Size / Math.PI * Math.Sin(Math.PI * Math.Abs(i - j) / Size);
            return i == j ? 2 : 2 * 0.9 * (1 + chord) * Math.Exp(-chord);
        }

        // The sampling error is at most 0.04.
        Matrix<double> measured = Covariance.SampleMatrix(result.Runs[0].Cycles.Select(cycle => cycle.PriorDepartures));
        Close(Matrix<double>.Build.Dense(Size, Size, Expected), measured, 0.16);
    }

    [Fact]
    public void TheAnalysisWeighsByTheAssumedCovariance()
    {
        ObservationGroup group = Group with
        {
            ErrorVariance = 3,
            TrueErrorVariance = 100,
            TrueErrorCorrelation = ErrorCorrelation.Uniform(0.9),
        };
        var method = new VariationalMethod(Covariance.Diagonal(Size, 1));
        TwinExperiment once = Still(group, method) with { Cycles = 1, KeepFields = true, KeepDepartures = true };
        CycleRecord record = once.Run().At(0)[0];
        Close(record.PriorDepartures.Select(departure => departure / 4), record.Analysis, 1e-10);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheBackgroundCheckRejectsAndCountsTheTailsOfANormalDistribution(bool ensemble)
    {
        // The limit is 2 assumed standard deviations, which is 1 true one, and 31.73% of errors exceed that.
        ObservationGroup group = Group with { ErrorVariance = 4, TrueErrorVariance = 16, BackgroundCheck = 2 };
        var filter = new EnsembleMethod(2) { InitialEnsemble = [new double[Size], new double[Size]] };
        TwinResult result = (Still(group, ensemble ? filter : Certain) with { KeepDepartures = true }).Run();

        Assert.Equal(0.3173, result.Score(cycle => cycle.Groups[0].Rejected!.Value).Value / Size, 0.013);
        Assert.All(result.Runs[0].Cycles, cycle =>
        {
            Assert.Equal(Size, cycle.Groups[0].Count);
            Assert.Equal(cycle.PriorDepartures.Count(double.IsNaN), cycle.Groups[0].Rejected);
            Assert.DoesNotContain(cycle.PriorDepartures, departure => Math.Abs(departure) > 4);
        });
    }

    private static TwinExperiment Still(ObservationGroup group, IMethod method) =>
        new(new LinearModel(Identity(Size)), new(group), method, new double[Size]) { Cycles = Cycles };
}
