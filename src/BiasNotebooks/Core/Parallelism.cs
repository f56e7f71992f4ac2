using System.Runtime.ExceptionServices;

namespace BiasNotebooks.Core;

/// <summary>Shares numbered jobs among threads. With one thread it waits for nothing, as a browser needs.</summary>
public static class Parallelism
{
    /// <summary>Hands out the jobs 0 to count − 1 in order, one at a time, and throws a job's exception as it was thrown.</summary>
    public static void For(int count, int threads, Action<int> job)
    {
        if (threads == 1 || count == 1)
        {
            for (int i = 0; i < count; i++)
            {
                job(i);
            }

            return;
        }

        int taken = 0;
        void Work(int thread, ParallelLoopState loop)
        {
            while (!loop.IsExceptional && Interlocked.Increment(ref taken) is var next && next <= count)
            {
                job(next - 1);
            }
        }

        try
        {
            Parallel.For(0, Math.Min(threads, count), Work);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.Flatten().InnerExceptions[0]);
        }
    }
}
