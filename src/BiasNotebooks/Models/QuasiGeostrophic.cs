using BiasNotebooks.Geometry;
using static BiasNotebooks.Models.QgOperators;

namespace BiasNotebooks.Models;

/// <summary>
/// The two-layer quasi-geostrophic channel used at ECMWF: 40 × 20 points 300 km apart, periodic in x, with a hill under
/// the lower layer. The state is the streamfunction ψ, upper layer first, in units of 10⁷ m²/s; one unit of time is 10⁵ s.
/// A step advects the potential vorticity q (first-order semi-Lagrangian, bicubic) and inverts it for ψ.
/// </summary>
public sealed class QuasiGeostrophic : ISpatialModel, IDifferentiableModel
{
    /// <summary>One hour, in the model's unit of time.</summary>
    public const double Hour = 0.036;

    private readonly double[] _rest, _restVorticity, _wallVorticity, _northWall;

    /// <summary>Sets the step, the winds that the walls maintain (in units of 10 m/s), and the height of the hill.</summary>
    public QuasiGeostrophic(double timeStep = Hour, double upperWind = 4, double lowerWind = 1, double hillHeight = 5)
    {
        (TimeStep, hillHeight) = (Require.Positive(timeStep), Require.Finite(hillHeight));
        double[] winds = [Require.Finite(upperWind), Require.Finite(lowerWind)];
        _northWall = [.. winds.Select(wind => -wind * (Ny + 1) * Dx)];

        // The walls lie one row beyond the grid, so row j is at y = (j + 1) Δ. The hill is at the 10th column and the 15th row.
        double Y(Location at) => (at.Y / 1000) + Dx;
        double Hill(Location at) => hillHeight * Math.Exp(-Math.Pow(Grid.Distance(at, new(9 * 300, 14 * 300)) / 1000, 2));
        _rest = Grid.Field(at => -winds[(int)at.Z] * Y(at));
        _restVorticity = Grid.Field(at => (Beta * Y(at)) + (at.Z == 0 ? F1 * (winds[0] - winds[1]) * Y(at) : (F2 * (winds[1] - winds[0]) * Y(at)) + Hill(at)));

        // For each layer, the southern and then the northern wall's q, extrapolated from the state of rest.
        (int Edge, int Inner)[] rows = [(0, 1), (Ny - 1, Ny - 2), (Ny, Ny + 1), ((2 * Ny) - 1, (2 * Ny) - 2)];
        _wallVorticity = [.. rows.SelectMany(r => Enumerable.Range(0, Nx).Select(i => (2 * _restVorticity[(r.Edge * Nx) + i]) - _restVorticity[(r.Inner * Nx) + i]))];
    }

    /// <inheritdoc/>
    public int Size => Points;

    /// <inheritdoc/>
    public double TimeStep { get; }

    /// <summary>The grid, with distances in kilometres.</summary>
    public Grid Grid { get; } = new(Nx, Ny, layers: 2, spacing: 300, periodic: true);

    Domain ISpatialModel.Domain => Grid;

    /// <summary>The state after some steps from uniform winds. The flow takes about 18 days to become turbulent.</summary>
    public double[] SpinUp(int steps) => this.Forecast(_rest, steps);

    /// <summary>The potential vorticity q of a state.</summary>
    public double[] PotentialVorticity(ReadOnlySpan<double> state)
    {
        var q = new double[Points];
        ToVorticity(this.Forecast(state, 0), q);
        return q;
    }

    /// <inheritdoc/>
    public void Advance(Span<double> state, double time) => Step(state, null);

    /// <inheritdoc/>
    public ILinearStep Linearise(Span<double> state, double time, ReadOnlySpan<double> correction)
    {
        var linear = new QgLinearStep(TimeStep);
        Step(state, linear);
        Spans.AddScaled(state, TimeStep, correction);
        return linear;
    }

    /// <summary>Turns q into ψ in place.</summary>
    internal void ToStreamfunction(Span<double> field)
    {
        Spans.AddScaled(field, -1, _restVorticity);
        QgInversion.Invert(field);
        Spans.AddScaled(field, 1, _rest);
    }

    // The departure from rest is zero on the walls, which is what the linear operators assume.
    private void ToVorticity(ReadOnlySpan<double> state, Span<double> q)
    {
        Span<double> departure = stackalloc double[Points];
        state.CopyTo(departure);
        Spans.AddScaled(departure, -1, _rest);
        _restVorticity.CopyTo(q);
        AddVorticity(departure, q);
    }

    private void Step(Span<double> state, QgLinearStep? linear)
    {
        Require.Length(state.Length, Points, nameof(state), "the model");
        Span<double> q = stackalloc double[Points], shiftX = stackalloc double[Points], shiftY = stackalloc double[Points], padded = stackalloc double[PaddedPoints];
        ToVorticity(state, q);
        Pad(q, padded, _wallVorticity);

        // The air now at a point was −u Δt and −v Δt away, in cells, with u = −∂ψ/∂y and v = ∂ψ/∂x.
        double reach = TimeStep / (2 * Dx * Dx);
        AddAlongY(state, shiftX, reach, -reach);
        AddAlongX(state, shiftY, -reach, reach);
        for (int p = 0; p < Points; p++)
        {
            int layer = p / Layer, row = p % Layer / Nx;
            double x = (p % Nx) + shiftX[p] + (row == Ny - 1 ? reach * _northWall[layer] : 0);
            var point = new DeparturePoint(layer, x, row + shiftY[p]);
            state[p] = point.Interpolate(padded);
            linear?.Record(p, point, padded, reach);
        }

        ToStreamfunction(state);
    }
}
