namespace BiasNotebooks.Cli;

/// <summary>Files embedded in the tool.</summary>
internal static class Resources
{
    public static string Text(string name)
    {
        using var reader = new StreamReader(typeof(Resources).Assembly.GetManifestResourceStream(name)
            ?? throw new InvalidOperationException($"The tool was built without {name}."));
        return reader.ReadToEnd();
    }
}
