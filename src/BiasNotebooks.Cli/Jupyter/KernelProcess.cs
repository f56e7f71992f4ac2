using System.Runtime.InteropServices;
using BiasNotebooks.Data;

namespace BiasNotebooks.Cli.Jupyter;

/// <summary>The process that an editor starts from our kernelspec: its signals, and its life.</summary>
internal static class KernelProcess
{
    /// <summary>The argument that makes the tool a Jupyter kernel. The connection file follows, and then any checkout.</summary>
    public const string Argument = "--jupyter-kernel";

    public static async Task<int> ServeAsync(string connectionFile, string? checkout)
    {
        HearInterrupts();
        try
        {
            using var wire = new Wire(new Connection(connectionFile));
            using var library = new LibraryBuild(checkout);
            await using var session = new EditorSession(library);
            var kernel = new JupyterKernel(wire, session);
            using PosixSignalRegistration interrupt = On(PosixSignal.SIGINT, session.Interrupt);
            using PosixSignalRegistration terminate = On(PosixSignal.SIGTERM, kernel.ShutDown);
            await using Timer? orphaned = WhenEditorEnds(kernel.ShutDown);
            await kernel.ServeAsync();
            return ExitCode.Success;
        }
        catch (Exception problem) when (problem is InputException or IOException or UnauthorizedAccessException)
        {
            await Console.Error.WriteLineAsync($"error: {problem.Message}");
            return ExitCode.BadInput;
        }
    }

    private static PosixSignalRegistration On(PosixSignal signal, Action act) => PosixSignalRegistration.Create(signal, context =>
    {
        context.Cancel = true;
        act();
    });

    /// <summary>A server that was started as a background job ignores SIGINT, and .NET would inherit that.</summary>
    private static void HearInterrupts()
    {
        const int Interrupt = 2, DefaultAction = 0;
        if (!OperatingSystem.IsWindows())
        {
            _ = SetSignalAction(Interrupt, DefaultAction);
        }
    }

    /// <summary>An editor that is killed cannot shut its kernels down. They then get another parent.</summary>
    private static Timer? WhenEditorEnds(Action act)
    {
        // A kernel that was started by hand may be meant to outlive its shell.
        bool byEditor = (Environment.GetEnvironmentVariable("JPY_PARENT_PID") ?? Environment.GetEnvironmentVariable("VSCODE_CWD")) is not null;
        if (OperatingSystem.IsWindows() || !byEditor)
        {
            return null;
        }

        int editor = ParentId();
        return new Timer(_ => ActIfOrphaned(), null, 1000, 1000);

        void ActIfOrphaned()
        {
            if (ParentId() != editor)
            {
                act();
            }
        }
    }

    [DllImport("libc", EntryPoint = "getppid")]
    private static extern int ParentId();

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetSignalAction(int signal, nint action);
}
