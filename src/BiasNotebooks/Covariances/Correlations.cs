using BiasNotebooks.Geometry;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Covariances;

/// <summary>Builds a correlation that depends on distance, in the cheapest form that its domain allows.</summary>
/// <param name="Name">What errors call it.</param>
/// <param name="OfDistance">The correlation at a distance.</param>
/// <param name="Distance">How distance is measured.</param>
/// <param name="Separable">Whether it is the product of its values along X and along Y.</param>
internal sealed record Correlations(string Name, Func<double, double> OfDistance, DistanceKind Distance, bool Separable)
{
    private const int LongAxis = 128;

    public Covariance On(Domain domain, double betweenLayers)
    {
        Require.Between(betweenLayers, -1, 1, "layerCorrelation");
        if (domain is not Grid grid)
        {
            return betweenLayers == 0 ? Horizontal(domain) : throw Require.Error($"layerCorrelation is {betweenLayers}, but the domain has no layers.");
        }

        Covariance vertical = Covariance.Dense(Matrix<double>.Build.Dense(grid.Layers, grid.Layers, (a, b) => Math.Pow(betweenLayers, Math.Abs(a - b))));
        Covariance[] axes = Separable || grid.Rows == 1
            ? [Horizontal(grid.AlongX), Horizontal(new Grid(grid.Rows, spacing: grid.Spacing)), vertical]
            : [Horizontal(new Grid(grid.Columns, grid.Rows, 1, grid.Spacing, grid.AlongX is Ring)), vertical];
        return new KroneckerCovariance([axes[0], .. axes.Skip(1).Where(axis => axis.Size > 1)]);
    }

    private Covariance Horizontal(Domain domain)
    {
        double Between(int i, int j) => OfDistance(Distance == DistanceKind.Arc
            ? domain.Distance(domain.LocationOf(i), domain.LocationOf(j))
            : domain.ChordalDistance(domain.LocationOf(i), domain.LocationOf(j)));

        if (domain is (Ring or Grid { Rows: 1 }) and { Size: > LongAxis } && ConvolutionCovariance.TryCreate(domain.Size, domain is Ring, lag => Between(0, lag)) is { } banded)
        {
            return banded;
        }

        DenseCovariance.CheckSize(domain.Size, Name);
        string advice = Distance == DistanceKind.Arc ? " Distance along the arc is valid only at short length-scales: use DistanceKind.Chordal." : "";
        return DenseCovariance.Factorise(Matrix<double>.Build.Dense(domain.Size, domain.Size, Between), Name, advice);
    }
}
