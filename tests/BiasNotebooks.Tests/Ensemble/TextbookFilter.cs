using MathNet.Numerics.Statistics;

namespace BiasNotebooks.Tests.Ensemble;

/// <summary>The serial EAKF with adaptive inflation, as plainly as it can be written: the oracle for the tuned filter.</summary>
internal static class TextbookFilter
{
    public static (double[][] Members, double[] Means, double[] Sds) Analyse(double[][] members, Ring ring, ObservationSet observations, EnsembleMethod method)
    {
        Inflation settings = method.Inflation;
        double applied = 1 + (settings.Damping * (settings.Mean - 1));
        double[] lambda = [.. Enumerable.Repeat(applied, ring.Size)], sigma = [.. Enumerable.Repeat(settings.Sd, ring.Size)];
        var x = Matrix<double>.Build.DenseOfRowArrays(members).EnumerateColumns().Select(v => v.Mean() + (Math.Sqrt(applied) * (v - v.Mean()))).ToArray();
        var y = observations.Select(o => Column(members.Select((_, m) => o.Site.Stencil.Apply([.. x.Select(v => v[m])])))).ToArray();
        var frozen = y.Select(v => v.MeanVariance()).ToArray();
        for (int k = 0; k < y.Length; k++)
        {
            double o = observations[k].Value, r = observations.VarianceOf(k), m = y[k].Mean(), v = y[k].Variance(), d = Math.Pow(o - frozen[k].Mean, 2);
            var increment = m + (v * (o - m) / (v + r)) + (Math.Sqrt(r / (v + r)) * (y[k] - m)) - y[k];
            double Taper(Location at) => GaspariCohn(ring.Distance(at, observations[k].Site.Location) / method.HalfWidth);
            for (int i = 0; i < ring.Size; i++)
            {
                double rho = Taper(ring.LocationOf(i)), gamma = rho * Math.Abs(Correlation.Pearson(x[i], y[k])), l = lambda[i], s = sigma[i];
                x[i] += rho * x[i].Covariance(y[k]) / v * increment;
                if (gamma > 0)
                {
                    double u = frozen[k].Variance / Math.Pow(1 + (gamma * (Math.Sqrt(applied) - 1)), 2);
                    double T(double at) => (Math.Pow(1 + (gamma * (Math.Sqrt(at) - 1)), 2) * u) + r;
                    double P(double at) => Math.Exp(-d / (2 * T(at))) / Math.Sqrt(T(at)) * Math.Exp(-(at - l) * (at - l) / (2 * s * s));
                    double g = ((d / T(l)) - 1) * u * gamma * (1 + (gamma * (Math.Sqrt(l) - 1))) / (2 * T(l) * Math.Sqrt(l));
                    double mode = l + (2 * g * s * s / (1 + Math.Sqrt(1 + (4 * g * g * s * s)))), q = P(mode + s) / P(mode);
                    sigma[i] = Math.Max(settings.SdLowerBound ?? s, q > 0.99 ? s : Math.Min(s, s / Math.Sqrt(-2 * Math.Log(q))));
                    lambda[i] = Math.Clamp(mode, settings.LowerBound, settings.UpperBound);
                }
            }

            for (int j = k + 1; j < y.Length; j++)
            {
                y[j] += Taper(observations[j].Site.Location) * y[j].Covariance(y[k]) / v * increment;
            }
        }

        return (Matrix<double>.Build.DenseOfColumnVectors(x).ToRowArrays(), lambda, sigma);
    }

    private static double GaspariCohn(double r) =>
        r <= 1 ? MathNet.Numerics.Polynomial.Evaluate(r, 1, 0, -5.0 / 3, 5.0 / 8, 0.5, -0.25)
        : r < 2 ? MathNet.Numerics.Polynomial.Evaluate(r, 4, -5, 5.0 / 3, 5.0 / 8, -0.5, 1.0 / 12) - (2 / (3 * r))
        : 0;
}
