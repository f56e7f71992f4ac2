using BiasNotebooks.Geometry;

namespace BiasNotebooks.Observations;

/// <summary>
/// The true bias of a simulated instrument, which the methods never see. A number converts to a constant bias, and
/// biases add.
/// </summary>
/// <param name="bias">Gives the bias from the site, the model time and the true value observed.</param>
public sealed class InstrumentBias(Func<Site, double, double, double> bias)
{
    /// <summary>Whether it is known to depend on the time alone, so that one value serves every observation then.</summary>
    internal bool IsUniform { get; private init; }

    /// <summary>A constant bias.</summary>
    public static implicit operator InstrumentBias(double value)
    {
        Require.Finite(value, "A constant bias");
        return new((_, _, _) => value) { IsUniform = true };
    }

    /// <summary>The sum of two biases.</summary>
    public static InstrumentBias operator +(InstrumentBias a, InstrumentBias b) =>
        new((site, time, value) => a.At(site, time, value) + b.At(site, time, value))
        {
            IsUniform = a.IsUniform && b.IsUniform,
        };

    /// <summary>A constant bias for each station.</summary>
    public static InstrumentBias PerStation(IEnumerable<double> biases)
    {
        double[] values = [.. biases];
        Require.AllFinite(values, nameof(biases));
        return new((site, _, _) =>
        {
            if (site.Station >= values.Length)
            {
                throw Require.Error($"biases has {values.Length} values, but there is a station {site.Station}.");
            }

            return values[site.Station];
        });
    }

    /// <summary>A bias amplitude · sin(2π t / period + phase) that drifts in time.</summary>
    public static InstrumentBias Oscillating(double amplitude, double period, double phase = 0)
    {
        Require.Finite(amplitude);
        Require.Positive(period);
        Require.Finite(phase);
        return new((_, time, _) => amplitude * Math.Sin((Math.Tau * time / period) + phase)) { IsUniform = true };
    }

    /// <summary>A bias across the scan: the coefficients of the Legendre polynomials of degree 1, 2 ….</summary>
    public static InstrumentBias Scan(params IEnumerable<double> coefficients)
    {
        double[] values = [.. coefficients];
        Require.AllFinite(values, nameof(coefficients));
        return new((site, _, _) => values.Select((c, k) => c * Polynomials.Legendre(k + 1, site.Scan)).Sum());
    }

    /// <summary>
    /// A bias of <paramref name="slope"/> times the true value: a stand-in for one that depends on air mass.
    /// </summary>
    public static InstrumentBias Proportional(double slope)
    {
        Require.Finite(slope);
        return new((_, _, trueValue) => slope * trueValue);
    }

    /// <summary>A bias that is interpolated from a field on a domain.</summary>
    public static InstrumentBias Field(Domain domain, IEnumerable<double> values)
    {
        double[] field = [.. values];
        Require.Length(field.Length, domain.Size, nameof(values), "the domain");
        Require.AllFinite(field, nameof(values));
        return new((site, _, _) => domain.Interpolate(site.Location).Apply(field));
    }

    /// <summary>The bias of one observation.</summary>
    public double At(Site site, double time, double trueValue) => bias(site, time, trueValue);
}
