using System.Diagnostics;

namespace BiasNotebooks.Cli.Reports;

/// <summary>Prints the finished share and the time remaining, at most every two seconds.</summary>
internal sealed class ProgressLog(TextWriter log) : IProgress<double>
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private double _next = 2;

    public void Report(double value)
    {
        lock (_clock)
        {
            double now = _clock.Elapsed.TotalSeconds;
            if (now >= _next && value is > 0 and < 1)
            {
                double left = now * (1 - value) / value;
                log.WriteLine($"  {(int)(100 * value)}%, about {(left < 120 ? $"{left:F0} s" : left < 7200 ? $"{left / 60:F0} min" : $"{left / 3600:F1} h")} left");

                // A job that runs for hours should not fill its log.
                _next = now + Math.Max(2, now / 20);
            }
        }
    }
}
