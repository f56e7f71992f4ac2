using System.Diagnostics;
using BiasNotebooks.Tool.Tests.Cli;

namespace BiasNotebooks.Tool.Tests.Readers;

/// <summary>Makes netCDF files from their text form and back, with Unidata's own ncgen and ncdump.</summary>
internal static class Cdl
{
    public static string NetCdf(this Workspace files, string name, string body, string kind = "nc4")
    {
        string text = files.Write(name + ".cdl", $"netcdf test {{\n{body}\n}}\n");
        Run("ncgen", "-k", kind, "-o", files[name], text);
        return files[name];
    }

    /// <summary>A file's text form, with all the digits of its numbers.</summary>
    public static string Dump(string path) => Run("ncdump", "-p", "9,17", path);

    private static string Run(string program, params string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        string output = process.StandardOutput.ReadToEnd(), complaints = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, complaints);
        return output;
    }
}
