namespace BiasNotebooks.Files;

/// <summary>Lets jobs on several threads act one at a time, in the order of their numbers, from 0.</summary>
internal sealed class Turns
{
    private readonly object _gate = new();
    private int _next;

    /// <summary>Waits for all the earlier turns. So each job must take its own, even one that has failed.</summary>
    public void Take(int number, Action act)
    {
        lock (_gate)
        {
            while (_next != number)
            {
                Monitor.Wait(_gate);
            }

            _next++;
            Monitor.PulseAll(_gate);
            act();
        }
    }
}
