using BiasNotebooks.Geometry;

namespace BiasNotebooks.Observations;

/// <summary>Where, when and how one observation is made.</summary>
/// <param name="Location">Where it is, for localization, matchups and bias fields.</param>
/// <param name="Stencil">The weighted sum of state variables that it measures.</param>
public sealed record Site(Location Location, Stencil Stencil)
{
    /// <summary>How many model steps before the analysis time it is made.</summary>
    public int Lag { get; init => field = Require.AtLeast(value, 0); }

    /// <summary>Its position across a satellite's scan, from −1 to 1.</summary>
    public double Scan { get; init => field = Require.Between(value, -1, 1); }

    /// <summary>The number of its station within the group, from 0.</summary>
    public int Station { get; init => field = Require.AtLeast(value, 0); }

    /// <summary>An observation interpolated to a location.</summary>
    public static Site At(Domain domain, Location location) => new(location, domain.Interpolate(location));

    /// <summary>A direct observation of one variable.</summary>
    public static Site OfVariable(Domain domain, int index) => new(domain.LocationOf(index), new Stencil([index], [1]));
}
