using System.Buffers;
using BiasNotebooks.Geometry;

namespace BiasNotebooks.Models;

/// <summary>
/// A small model of sea-surface temperature in a channel from pole to pole, with one step a day. Each step carries the
/// field along zonal currents, diffuses it, relaxes it towards a seasonal climatology and adds the weather, in that order.
/// Lengths are in grid cells, and times in days.
/// </summary>
public sealed class SurfaceOcean : ISpatialModel
{
    /// <summary>The days in a year.</summary>
    public const int Year = 365;

    // The weather has one travelling wave for each pair of these zonal and meridional wavenumbers.
    private const int ZonalWaves = 6, MeridionalWaves = 6, Waves = ZonalWaves * MeridionalWaves;
    private const double ShortestPeriod = 5, LongestPeriod = 30;

    private readonly Grid _grid;
    private readonly double _diffusion, _relaxation, _waveAmplitude;
    private readonly double[] _currents, _annualMean, _seasonal, _frequencies, _phases, _profiles;

    /// <summary>An ocean on a grid of one layer that is periodic in X.</summary>
    /// <param name="columns">The number of cells round the globe, from 13 to 1,000.</param>
    /// <param name="rows">The number of cells from pole to pole, from 6 to 1,000.</param>
    /// <param name="current">The greatest speed, at most one cell a day. The flow is westward at the equator and eastward in middle latitudes.</param>
    /// <param name="diffusion">The diffusivity, at most 0.25 cells² a day. Nothing passes through the poles.</param>
    /// <param name="relaxationTime">Each day removes one part in this many of the difference from the climatology. It may be infinite.</param>
    /// <param name="contrast">How much warmer the equator's climatology is than the poles', which is zero.</param>
    /// <param name="seasons">The amplitude of the climatology's annual cycle at the poles.</param>
    /// <param name="weather">The root mean square of a daily forcing with zero mean, made of waves with periods of 5 to 30 days.</param>
    /// <param name="seed">The seed of the waves' periods, directions and phases.</param>
    public SurfaceOcean(
        int columns = 36, int rows = 18, double current = 0.2, double diffusion = 0.02, double relaxationTime = 30,
        double contrast = 26, double seasons = 4, double weather = 0, int seed = 1)
    {
        Require.Between(columns, (2 * ZonalWaves) + 1, 1000);
        Require.Between(rows, MeridionalWaves, 1000);
        Require.Between(current, -1, 1);
        Require.Finite(contrast);
        Require.Finite(seasons);
        _grid = new(columns, rows, periodic: true);
        _diffusion = Require.Between(diffusion, 0, 0.25);
        _relaxation = 1 / Require.Between(relaxationTime, 1, double.PositiveInfinity);
        _waveAmplitude = Require.NonNegative(weather) * Math.Sqrt(2.0 / Waves);

        double Latitude(double row) => Math.PI * (((row + 0.5) / rows) - 0.5);
        _currents = [.. Enumerable.Range(0, rows).Select(row => -current * Math.Cos(4 * Latitude(row)))];
        _annualMean = _grid.Field(at => contrast * Math.Pow(Math.Cos(Latitude(at.Y)), 2) * (1 + (0.1 * Math.Cos(Math.Tau * at.X / columns))));
        _seasonal = _grid.Field(at => seasons * Math.Sin(Latitude(at.Y)));

        Random random = RandomStreams.For(seed, purpose: "weather");
        _frequencies = [.. Enumerable.Range(0, Waves).Select(_ =>
            ((2 * random.Next(2)) - 1) * Math.Tau / (ShortestPeriod + ((LongestPeriod - ShortestPeriod) * random.NextDouble())))];
        _phases = [.. Enumerable.Range(0, Waves).Select(_ => Math.Tau * random.NextDouble())];

        // Orthogonal profiles from pole to pole, each with a mean square of 1.
        _profiles = [.. from l in Enumerable.Range(0, MeridionalWaves)
                        from row in Enumerable.Range(0, rows)
                        select l == 0 ? 1 : Math.Sqrt(2) * Math.Cos(Math.PI * l * (row + 0.5) / rows)];
    }

    /// <summary>The grid, with unit spacing and row 0 in the south.</summary>
    public Grid Grid => _grid;

    /// <inheritdoc/>
    public Domain Domain => _grid;

    /// <inheritdoc/>
    public int Size => _grid.Size;

    /// <summary>The field that the ocean relaxes towards on a day. Day 0 is midwinter in the north.</summary>
    public double[] Climatology(double time) => [.. _annualMean.Zip(_seasonal, (mean, seasonal) => mean + (Season(time) * seasonal))];

    /// <inheritdoc/>
    public void Advance(Span<double> state, double time)
    {
        Require.Length(state.Length, Size, nameof(state), "the ocean");
        double[] carried = ArrayPool<double>.Shared.Rent(Size);
        Advect(state, carried);
        Diffuse(carried, state);
        ArrayPool<double>.Shared.Return(carried);

        double season = Season(time);
        for (int i = 0; i < state.Length; i++)
        {
            state[i] += _relaxation * (_annualMean[i] + (season * _seasonal[i]) - state[i]);
        }

        if (_waveAmplitude > 0)
        {
            AddWeather(state, time);
        }
    }

    private static double Season(double time) => -Math.Cos(Math.Tau * time / Year);

    // First-order upwind differences.
    private void Advect(ReadOnlySpan<double> from, Span<double> to)
    {
        int columns = _grid.Columns;
        for (int row = 0; row < _grid.Rows; row++)
        {
            int first = row * columns, upstream = _currents[row] > 0 ? columns - 1 : 1;
            double speed = Math.Abs(_currents[row]);
            for (int column = 0; column < columns; column++)
            {
                to[first + column] = ((1 - speed) * from[first + column]) + (speed * from[first + ((column + upstream) % columns)]);
            }
        }
    }

    private void Diffuse(ReadOnlySpan<double> from, Span<double> to)
    {
        int columns = _grid.Columns, rows = _grid.Rows;
        for (int row = 0, i = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++, i++)
            {
                double west = from[column == 0 ? i + columns - 1 : i - 1], east = from[column == columns - 1 ? i - column : i + 1];
                double south = from[row == 0 ? i : i - columns], north = from[row == rows - 1 ? i : i + columns];
                to[i] = from[i] + (_diffusion * (west + east + south + north - (4 * from[i])));
            }
        }
    }

    private void AddWeather(Span<double> state, double time)
    {
        int columns = _grid.Columns, rows = _grid.Rows;
        for (int l = 0; l < MeridionalWaves; l++)
        {
            for (int column = 0; column < columns; column++)
            {
                double sum = 0;
                for (int k = 1, wave = l * ZonalWaves; k <= ZonalWaves; k++, wave++)
                {
                    sum += Math.Cos((Math.Tau * k * column / columns) - (_frequencies[wave] * time) + _phases[wave]);
                }

                for (int row = 0; row < rows; row++)
                {
                    state[(row * columns) + column] += _waveAmplitude * sum * _profiles[(l * rows) + row];
                }
            }
        }
    }
}
