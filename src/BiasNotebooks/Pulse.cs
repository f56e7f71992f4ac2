namespace BiasNotebooks;

/// <summary>Lets the host of a notebook see that a long computation is alive, and stop it.</summary>
internal static class Pulse
{
    /// <summary>Hears each beat, on any thread. It throws <see cref="OperationCanceledException"/> to stop the work.</summary>
    public static Action? Listener { get; set; }

    /// <summary>A loop that can run for seconds calls this on each turn, where it is safe to stop.</summary>
    public static void Beat() => Listener?.Invoke();
}
