using System.Runtime.CompilerServices;

namespace BiasNotebooks.Correction;

/// <summary>Running moments of pairs, by Welford's method. Pairs without a y are left out.</summary>
internal sealed class Moments
{
    private double _xx, _xy, _yy;

    public int Count { get; private set; }

    public double MeanX { get; private set; }

    public double MeanY { get; private set; }

    public double VarianceX => PerFreedom(_xx);

    public double VarianceY => PerFreedom(_yy);

    public double Covariance => PerFreedom(_xy);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double x, double y)
    {
        if (!double.IsNaN(y))
        {
            double dx = x - MeanX, dy = y - MeanY;
            Count++;
            MeanX = MeanX + (dx / Count);
            MeanY = MeanY + (dy / Count);
            _xx = _xx + (dx * (x - MeanX));
            _xy = _xy + (dx * (y - MeanY));
            _yy = _yy + (dy * (y - MeanY));
        }
    }

    private double PerFreedom(double sum) => Count > 1 ? sum / (Count - 1) : double.NaN;
}
