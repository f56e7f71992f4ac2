using BiasNotebooks.Cli.Hosting;

namespace BiasNotebooks.Cli.Jupyter;

/// <summary>The host behind one kernel. It starts one when there is none, and interrupts the cell that is running in it.</summary>
internal sealed class EditorSession : IAsyncDisposable
{
    private const string CannotStop =
        "The interrupt has not stopped this cell, which is busy in its own code or in one long call. It stops at the "
        + "library's next safe point, or at a call of Notebook.StopIfInterrupted(). To end it now, restart the kernel, "
        + "which clears the variables.\n";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);
    private readonly LibraryBuild library;
    private readonly CancellationTokenSource ending = new();
    private Task<HostProcess> host;
    private volatile TaskCompletionSource interruption = new();

    public EditorSession(LibraryBuild library)
    {
        this.library = library;
        host = StartAsync();
    }

    /// <summary>Interrupts the cell that is running, if there is one.</summary>
    public void Interrupt() => interruption.TrySetResult();

    /// <summary>Runs a cell, after <paramref name="announce"/> has told the editor. From then on it can be interrupted.</summary>
    /// <returns>The reply that ends the cell.</returns>
    public async Task<HostReply> RunAsync(HostRequest cell, Action announce, Action<HostReply> receive)
    {
        interruption = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task interrupted = interruption.Task;
        announce();
        if (host.IsFaulted)
        {
            host = StartAsync();
        }

        while (await Task.WhenAny(host, interrupted, Task.Delay(500)) != host)
        {
            if (interrupted.IsCompleted)
            {
                return HostReply.Failure("Interrupted", "The cell has not been run. The library is still being prepared.");
            }

            receive(new HostReply(ReplyKind.Progress, library.Activity));
        }

        if (host.Exception?.InnerException is { } problem)
        {
            return new HostReply(ReplyKind.Failed, problem.Message);
        }

        HostProcess process = await host;
        HostReply last = await FollowAsync(process, cell, interrupted, receive);
        if (!process.HasEnded)
        {
            return last;
        }

        await process.DisposeAsync();
        host = StartAsync();
        return last with { Text = $"{last.Text}\nIts variables are lost. A new one has been started: run the cells from the top." };
    }

    /// <summary>Asks a question about some code. While the library is being built, the answer is empty.</summary>
    public async Task<HostReply> AskAsync(HostRequest question)
    {
        await Task.WhenAny(host, Task.Delay(Patience));
        return host.IsCompletedSuccessfully
            ? await (await host).AskAsync(question, _ => { }, ending.Token)
            : new HostReply(ReplyKind.Failed);
    }

    public async ValueTask DisposeAsync()
    {
        await ending.CancelAsync();
        await ((Task)host).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (host.IsCompletedSuccessfully)
        {
            await (await host).DisposeAsync();
        }
    }

    private async Task<HostReply> FollowAsync(HostProcess process, HostRequest cell, Task interrupted, Action<HostReply> receive)
    {
        Task<HostReply> running = process.AskAsync(cell, receive, ending.Token);
        if (await Task.WhenAny(running, interrupted) == interrupted)
        {
            process.Interrupt();
            if (await Task.WhenAny(running, Task.Delay(Patience)) != running)
            {
                receive(new HostReply(ReplyKind.Stderr, CannotStop));
            }
        }

        return await running;
    }

    private Task<HostProcess> StartAsync() => Task.Run(async () =>
    {
        string tool = await library.PrepareAsync(ending.Token);
        return new HostProcess(tool, Environment.CurrentDirectory, scale: null, forEditor: true);
    });
}
