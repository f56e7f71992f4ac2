using BiasNotebooks.Data;

namespace BiasNotebooks.Tool.Tests.Experiments;

/// <summary>The files of data/experiments.</summary>
internal static class PresetFiles
{
    private static string Folder => Path.Combine(AppContext.BaseDirectory, "presets");

    public static IEnumerable<string> Names =>
        Directory.GetFiles(Folder, "*.toml").Select(path => Path.GetFileNameWithoutExtension(path)).Order();

    public static string PathOf(string name) => Path.Combine(Folder, name + ".toml");

    public static ExperimentFile Load(string name, params string[] overrides) =>
        ExperimentFile.Load(PathOf(name), overrides);
}
