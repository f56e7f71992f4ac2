using BiasNotebooks.Interactive;

namespace BiasNotebooks.Tool.Tests.Cli;

/// <summary>A test that is reported as skipped where no browser is installed.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Chromium.Find() is null ? "No Chromium, Chrome or Edge was found." : null;
}
