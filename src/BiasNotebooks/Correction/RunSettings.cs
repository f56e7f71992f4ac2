namespace BiasNotebooks.Correction;

/// <summary>Checks a run's settings against its table, and against the run that it resumes.</summary>
internal static class RunSettings
{
    /// <returns>The settings in words, to be stored.</returns>
    public static Dictionary<string, string> Check(DepartureCorrection settings, DepartureTable table, bool weighted, CorrectionState? resume)
    {
        Require.That(
            !settings.UsesNeighbours || table.Domain is not null,
            $"A background error and matchups need locations, but the departures have none: give latitude and longitude, or x and y.");
        Require.That(
            settings.Matchups is null || settings.Anchors.Count > 0,
            $"Matchups need an anchor to match with, but no group is named as one.");
        bool needsErrors = settings.BackgroundError is not null || settings.Constraints.Any(c => c.BiasVariance is not null);
        Require.That(
            weighted || table.Count == 0 || !needsErrors,
            $"A background error, or a constraint with its own sd, must be weighed against the observations' error sd, but the departures have none.");

        Dictionary<string, string> description = new(settings.Describe().Concat(table.Notes.Choices)) { ["error sd"] = weighted ? "given" : "not given" };
        foreach (string key in resume is null || table.Count == 0 ? [] : description.Keys.Union(resume.Progress.Settings.Keys))
        {
            string then = resume!.Progress.Settings.GetValueOrDefault(key, "none"), now = description.GetValueOrDefault(key, "none");
            if (!then.Equals(now, StringComparison.OrdinalIgnoreCase))
            {
                throw Require.Error($"{resume.Name} was made with {key} '{then}', but this run has '{now}'. Resume with the same settings, or start afresh.");
            }
        }

        return description;
    }
}
