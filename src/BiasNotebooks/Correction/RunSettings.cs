using BiasNotebooks.Observations;

namespace BiasNotebooks.Correction;

/// <summary>Checks a run's settings against its table, and against the run that it resumes.</summary>
internal static class RunSettings
{
    /// <summary>What decides which sums there are, so that a chain cannot change it.</summary>
    private static readonly string[] Fixed = ["window", "window offset", "grouping", "departures", "error sd"];

    /// <summary>Choices of the reader that format version 1 did not record.</summary>
    private static readonly string[] OfReading = ["--keep", "--column", "--error-sd", "--missing"];

    /// <returns>The settings in words, to be stored.</returns>
    public static Dictionary<string, string> Check(DepartureCorrection settings, DepartureTable table, bool weighted, CorrectionState? resume, TableNotes notes)
    {
        Require.That(
            !settings.UsesNeighbours || table.Count == 0 || table.Domain is not null,
            $"A background error and matchups need locations, but the departures have none: give latitude and longitude, or x and y.");
        Require.That(
            settings.Matchups is null || settings.Anchors.Count > 0,
            $"Matchups need an anchor to match with, but no group is named as one.");
        bool needsErrors = settings.BackgroundError is not null || settings.Constraints.Any(c => c.BiasVariance is not null);
        Require.That(
            weighted || table.Count == 0 || !needsErrors,
            $"A background error, or a constraint with its own sd, must be weighed against the observations' error sd, but the departures have none.");
        Require.That(settings.Reset.Count == 0 || resume is not null, $"Only a resumed run can reset a group.");

        // A table with no rows says nothing of how rows are read.
        Dictionary<string, string> description = settings.Describe();
        Dictionary<string, string> ofTable = table.Count == 0 && resume is not null
            ? resume.Progress.Settings
            : new(table.Notes.Choices) { ["error sd"] = weighted ? "given" : "not given" };
        foreach (var (key, value) in ofTable)
        {
            description.TryAdd(key, value);
        }

        if (resume is not null)
        {
            Compare(description, resume, notes);
        }

        return description;
    }

    /// <summary>The entries of a stored list.</summary>
    public static string[] Entries(Dictionary<string, string> description, string key) =>
        description.GetValueOrDefault(key, "none") is not "none" and var list ? list.Split("; ") : [];

    private static void Compare(Dictionary<string, string> description, CorrectionState resume, TableNotes notes)
    {
        Dictionary<string, string> stored = resume.Progress.Settings;
        foreach (string key in description.Keys.Union(stored.Keys))
        {
            string then = stored.GetValueOrDefault(key, "none"), now = description.GetValueOrDefault(key, "none");
            bool wasNotRecorded = !stored.ContainsKey(key) && OfReading.Contains(key);
            if (then.Equals(now, StringComparison.OrdinalIgnoreCase) || wasNotRecorded)
            {
                continue;
            }

            string change = $"{resume.Name} was made with {key} '{then}', but this run has '{now}'.";
            bool switchesMethod = key is "background error" or "matchups" or "reference" && (then == "none" || now == "none");
            if (Fixed.Contains(key) || switchesMethod)
            {
                throw Require.Error($"{change} The stored sums cannot be carried over: resume with the same {key}, or start afresh.");
            }

            notes.Warn($"{change} " + key switch
            {
                "memory" => "The sums were carried over, and fade by the new memory from now on.",
                "predictors" => "The sums of the predictors that remain were carried over. An added one is learnt from new rows alone.",
                "anchors" or "passive" or "constraints" when !TouchesStoredGroup(key, description, resume.Progress) =>
                    "That touches no stored group, and all were carried over.",
                _ => "That changes what the stored sums mean. They were carried over, and hold the old meaning until they fade, or until --reset.",
            });
        }
    }

    private static bool TouchesStoredGroup(string key, Dictionary<string, string> description, Progress earlier)
    {
        HashSet<string> changed = [.. Entries(description, key)];
        changed.SymmetricExceptWith(Entries(earlier.Settings, key));
        string[] names = [.. changed.Select(entry => entry.Split(": alpha ")[0])];
        return earlier.History.Groups.Any(group => names.Any(name => GroupName.Covers(name, group.Name)));
    }
}
