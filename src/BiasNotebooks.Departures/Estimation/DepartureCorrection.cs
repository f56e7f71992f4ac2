using BiasNotebooks.Observations;
using BiasNotebooks.Variational;
using static System.FormattableString;

namespace BiasNotebooks.Correction;

/// <summary>
/// Adaptive bias correction of departures that another system has made. Each window's analysis of β is that of VarBC,
/// with the previous analysis as its background, and that analysis's covariance, inflated by forgetting, as B_β.
/// </summary>
/// <remarks>
/// Wherever a group is named, * stands for any text, and a name also covers the groups that it was split into ("name /
/// …").
/// </remarks>
public sealed record DepartureCorrection
{
    /// <summary>The length of a cycle. The default is 6 hours.</summary>
    public TimeSpan Window
    {
        get;
        init
        {
            if (!(value.TotalSeconds >= 1 && value.TotalDays <= 36600))
            {
                throw Require.Error($"The window must be from a second to 100 years long, but is {Describe(value)}.");
            }

            field = value;
        }
    } = TimeSpan.FromHours(6);

    /// <summary>How long after midnight, UTC, a window starts.</summary>
    public TimeSpan WindowOffset { get; init; }

    /// <summary>
    /// The age at which a departure's weight has fallen to 1/e. Zero fits each window alone, and
    /// <see cref="TimeSpan.MaxValue"/> forgets nothing. By default each group's is chosen from its data, and a jump
    /// that is found is followed at once.
    /// </summary>
    public TimeSpan? Memory
    {
        get;
        init => field = value < TimeSpan.Zero ? throw Require.Error($"The memory must not be negative.") : value;
    }

    /// <summary>The predictors besides the constant, which every corrected group has.</summary>
    public IReadOnlyList<DeparturePredictor> Predictors { get; init; } = [];

    /// <summary>
    /// The groups taken to be unbiased. They act on the others only through <see cref="BackgroundError"/> or
    /// <see cref="Matchups"/>.
    /// </summary>
    public IReadOnlyList<string> Anchors { get; init; } = [];

    /// <summary>
    /// The groups that are corrected, but inform no other. Such a group is not an anchor, even if it is named as one.
    /// </summary>
    public IReadOnlyList<string> Passive { get; init; } = [];

    /// <summary>The groups that start afresh when a run is resumed.</summary>
    public IReadOnlyList<string> Reset { get; init; } = [];

    /// <summary>
    /// Penalties on the size of the correction. Where several name a group, the one that spells out most of its name
    /// applies.
    /// </summary>
    public IReadOnlyList<BiasConstraint> Constraints { get; init; } = [];

    /// <summary>
    /// The background's errors. With them, nearby observations share a background error, and anchors act as in Francis
    /// et al., Eq. A11–A12.
    /// </summary>
    public BackgroundError? BackgroundError { get; init; }

    /// <summary>
    /// When an observation and an anchor of the same window pair off into an observation of the bias. Without
    /// <see cref="BackgroundError"/>, only such pairs inform the coefficients.
    /// </summary>
    public MatchupLimits? Matchups { get; init; }

    /// <summary>
    /// The number of robust sds from the current correction beyond which a departure is rejected. The default is 7, and
    /// null rejects none.
    /// </summary>
    public double? Screen
    {
        get;
        init => field = value is { } sds ? Require.Between(sds, 1, 1e6, "The screen's number of sds") : null;
    } = UnitSlip.Far;

    /// <summary>
    /// The number K of robust sds beyond which a departure at distance z has its weight multiplied by K/z, as in
    /// Huber's norm. The default is no limit.
    /// </summary>
    public double? Huber
    {
        get;
        init => field = value is { } sds ? Require.Between(sds, 0.1, 1e6, "Huber's number of sds") : null;
    }

    internal bool UsesNeighbours => BackgroundError is not null || Matchups is not null;

    /// <summary>Estimates and removes the bias, window by window.</summary>
    /// <param name="departures">The departures, in any order.</param>
    /// <param name="resume">
    /// Where an earlier run stopped. Departures that it has counted are skipped, and late ones have the weight of their
    /// age.
    /// </param>
    /// <param name="cancellation">Stops the run.</param>
    public CorrectionResult Run(
        DepartureTable departures,
        CorrectionState? resume = null,
        CancellationToken cancellation = default)
    {
        using IDisposable stopping = Pulse.StopOn(cancellation);
        return new CorrectionRun(this, ChainClock.Dated(departures, this, resume), resume).Run();
    }

    /// <summary>
    /// Corrects departures with the latest coefficients of an earlier run, and learns nothing. The predictors and the
    /// anchors are that run's; of these settings, only the windows and the screen are used.
    /// </summary>
    public CorrectionResult Apply(DepartureTable departures, CorrectionState stored) =>
        StoredCorrection.Apply(this, departures, stored);

    internal static string Describe(TimeSpan span) =>
        span == TimeSpan.MaxValue ? "forever"
        : span.Ticks % TimeSpan.TicksPerDay == 0 ? Invariant($"{span.TotalDays}d")
        : span.Ticks % TimeSpan.TicksPerHour == 0 ? Invariant($"{span.TotalHours}h")
        : span.Ticks % TimeSpan.TicksPerMinute == 0 ? Invariant($"{span.TotalMinutes}min")
        : Invariant($"{span.TotalSeconds}s");

    internal DeparturePredictor[] PredictorsOf(string group) =>
        [.. Predictors.Where(predictor => GroupName.Covers(predictor.Group, group))];

    internal bool IsAnchor(string group) =>
        Anchors.Any(name => GroupName.Covers(name, group)) && !Passive.Any(name => GroupName.Covers(name, group));

    internal long WindowOf(DateTime time) =>
        (time.Ticks - (WindowOffset.Ticks % Window.Ticks) + Window.Ticks) / Window.Ticks;

    internal DateTime StartOf(long window) =>
        new(Math.Max(0, ((window - 1) * Window.Ticks) + (WindowOffset.Ticks % Window.Ticks)), DateTimeKind.Utc);
}

/// <summary>Background errors at the observations, with the correlation of Gaspari and Cohn.</summary>
/// <param name="Sd">Their standard deviation, in the departures' units.</param>
/// <param name="HalfWidth">
/// Half the distance at which their correlation reaches zero, in the domain's units: km on the Earth.
/// </param>
public sealed record BackgroundError(double Sd, double HalfWidth)
{
    /// <summary>Their standard deviation.</summary>
    public double Sd { get; } = Require.Positive(Sd, "The background error's sd");

    /// <summary>Half the distance at which their correlation reaches zero.</summary>
    public double HalfWidth { get; } = Require.Positive(HalfWidth, "The background error's half-width");
}

/// <summary>
/// How close two observations at one level must be for their difference to be an observation of the bias.
/// </summary>
/// <param name="Distance">The greatest distance, in the domain's units: km on the Earth.</param>
/// <param name="Time">The greatest time between them. The default asks only that they share a window.</param>
public sealed record MatchupLimits(double Distance, TimeSpan? Time = null)
{
    /// <summary>The greatest distance.</summary>
    public double Distance { get; } = Require.NonNegative(Distance, "The matchup distance");

    /// <summary>The greatest time between them.</summary>
    public TimeSpan? Time { get; } =
        Time < TimeSpan.Zero ? throw Require.Error($"The matchup time must not be negative.") : Time;

    internal string Describe() =>
        Invariant($"within {Distance} and {(Time is { } time ? DepartureCorrection.Describe(time) : "the window")}");
}
