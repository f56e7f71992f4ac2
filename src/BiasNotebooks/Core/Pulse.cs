namespace BiasNotebooks.Core;

/// <summary>
/// The one way to stop a long computation. Its loops beat, and a beat throws
/// <see cref="OperationCanceledException"/> once the work is to stop.
/// </summary>
public static class Pulse
{
    private static readonly AsyncLocal<Scope?> Innermost = new();

    /// <summary>Hears every beat of the process, on any thread. A host sees life by it, and may throw.</summary>
    public static Action? Listener { get; set; }

    /// <summary>A loop that can run for seconds calls this on each turn, where it is safe to stop.</summary>
    public static void Beat()
    {
        Listener?.Invoke();
        if (Innermost.Value is { IsStopped: true })
        {
            throw new OperationCanceledException();
        }
    }

    /// <summary>Until the result is disposed, a token stops the caller's work and any threads that it starts.</summary>
    public static IDisposable StopOn(CancellationToken token) => new Scope(holdsBack: false, token);

    /// <summary>Holds back the tokens in force, for work that will ask for itself where it can best stop.</summary>
    internal static Scope HoldBack() => new(holdsBack: true, CancellationToken.None);

    internal sealed class Scope : IDisposable
    {
        private readonly Scope? _outer = Innermost.Value;
        private readonly CancellationToken _token;
        private readonly bool _holdsBack;

        public Scope(bool holdsBack, CancellationToken token)
        {
            _token = token;
            _holdsBack = holdsBack;
            Innermost.Value = this;
        }

        public bool IsStopped => _token.IsCancellationRequested || (!_holdsBack && IsStoppedOutside);

        public bool IsStoppedOutside => _outer is { IsStopped: true };

        public void Dispose() => Innermost.Value = _outer;
    }
}
