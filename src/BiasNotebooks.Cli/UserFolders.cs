namespace BiasNotebooks.Cli;

/// <summary>The folders in which programs keep a user's data.</summary>
internal static class UserFolders
{
    /// <summary>Where the tool keeps what it can fetch or make again.</summary>
    public static string Cache =>
        Path.Combine(Special(Environment.SpecialFolder.LocalApplicationData) is { Length: > 0 } data ? data : Path.GetTempPath(), "biasnb");

    /// <summary>Where Jupyter and VS Code look for a user's kernels, in the subfolder <c>kernels</c>.</summary>
    public static string Jupyter
    {
        get
        {
            if (Environment.GetEnvironmentVariable("JUPYTER_DATA_DIR") is { Length: > 0 } chosen)
            {
                return chosen;
            }

            if (OperatingSystem.IsMacOS())
            {
                return Path.Combine(Special(Environment.SpecialFolder.UserProfile), "Library", "Jupyter");
            }

            // These are %APPDATA%, and $XDG_DATA_HOME or ~/.local/share.
            var data = OperatingSystem.IsWindows() ? Environment.SpecialFolder.ApplicationData : Environment.SpecialFolder.LocalApplicationData;
            return Path.Combine(Special(data), "jupyter");
        }
    }

    private static string Special(Environment.SpecialFolder folder) =>
        Environment.GetFolderPath(folder, Environment.SpecialFolderOption.DoNotVerify);
}
