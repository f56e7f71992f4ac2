namespace BiasNotebooks.Tool.Tests;

/// <summary>A test on files that others published, reported as skipped where BIASNB_REFERENCE_DATA does not name their folder.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class ReferenceFactAttribute : FactAttribute
{
    public ReferenceFactAttribute() => Skip = Folder.Length == 0 ? "BIASNB_REFERENCE_DATA is not set." : null;

    public static string Folder => Environment.GetEnvironmentVariable("BIASNB_REFERENCE_DATA") ?? "";
}
