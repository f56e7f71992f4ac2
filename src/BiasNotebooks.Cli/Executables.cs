using System.Runtime.InteropServices;

namespace BiasNotebooks.Cli;

/// <summary>Finds other programs.</summary>
internal static class Executables
{
    /// <summary>The launcher of the running runtime, which lies in ROOT/shared/Microsoft.NETCore.App/VERSION below it.</summary>
    public static string Dotnet => Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet"));

    /// <summary>The full path of the first of these programs that is on PATH, if any is.</summary>
    public static string? OnPath(params string[] names)
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        string[] endings = OperatingSystem.IsWindows() ? [".exe", ".cmd"] : [""];
        return (from name in names
                from folder in folders.Where(Path.IsPathFullyQualified)
                from ending in endings
                select Path.Combine(folder, name + ending)).FirstOrDefault(File.Exists);
    }
}
