using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static BiasNotebooks.Models.QgOperators;

namespace BiasNotebooks.Models;

/// <summary>Where the air at a grid point of the channel came from, and cubic Lagrange interpolation to that place in a padded field.</summary>
internal readonly struct DeparturePoint
{
    private readonly double _x, _y;
    private readonly int _corner;
    private readonly bool _onWall;

    /// <summary>The point at column <paramref name="x"/> and row <paramref name="y"/>. One beyond a wall is moved onto it.</summary>
    public DeparturePoint(int layer, double x, double y)
    {
        if (!(Math.Abs(x) + Math.Abs(y) < 1e6))
        {
            throw new AssimilationException("the model's winds overflowed");
        }

        _onWall = y is < -1 or > Ny;
        y = Math.Clamp(y, -1, Ny);
        double column = Math.Floor(x), row = Math.Floor(y);
        (_x, _y) = (x - column, y - row);
        _corner = PaddedIndex(layer, ((((int)column % Nx) + Nx) % Nx) - 1, (int)row - 1);
    }

    public Bicubic Weights => new(_corner, Cubic(_x), Cubic(_y));

    public double Interpolate(ReadOnlySpan<double> padded) => Weights.Gather(padded);

    /// <summary>The derivatives of the interpolated value with respect to the point's column and row.</summary>
    public (double X, double Y) Slopes(ReadOnlySpan<double> padded) =>
        (new Bicubic(_corner, CubicSlope(_x), Cubic(_y)).Gather(padded), _onWall ? 0 : new Bicubic(_corner, Cubic(_x), CubicSlope(_y)).Gather(padded));

    // The Lagrange polynomials for the nodes −1, 0, 1 and 2, by their coefficients of t³, t², t and 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Cubic(double t) =>
        (((((t * Vector256.Create(-1.0 / 6, 0.5, -0.5, 1.0 / 6)) + Vector256.Create(0.5, -1, 0.5, 0)) * t) + Vector256.Create(-1.0 / 3, -0.5, 1, -1.0 / 6)) * t) + Vector256.Create(0.0, 1, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> CubicSlope(double t) =>
        (((t * Vector256.Create(-0.5, 1.5, -1.5, 0.5)) + Vector256.Create(1.0, -2, 1, 0)) * t) + Vector256.Create(-1.0 / 3, -0.5, 1, -1.0 / 6);
}

/// <summary>A weighted sum of a 4 × 4 block of a padded field.</summary>
internal readonly struct Bicubic(int corner, Vector256<double> alongX, Vector256<double> alongY)
{
    private const int Extent = (3 * PaddedWidth) + 4;
    private readonly double _y0 = alongY[0], _y1 = alongY[1], _y2 = alongY[2], _y3 = alongY[3];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Gather(ReadOnlySpan<double> padded)
    {
        ref double block = ref MemoryMarshal.GetReference(padded.Slice(corner, Extent));
        return Vector256.Dot(alongX, (_y0 * Vector256.LoadUnsafe(ref block)) + (_y1 * Vector256.LoadUnsafe(ref block, PaddedWidth))
            + ((_y2 * Vector256.LoadUnsafe(ref block, 2 * PaddedWidth)) + (_y3 * Vector256.LoadUnsafe(ref block, 3 * PaddedWidth))));
    }

    /// <summary>The transpose of <see cref="Gather"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Scatter(Span<double> padded, double value)
    {
        ref double block = ref MemoryMarshal.GetReference(padded.Slice(corner, Extent));
        Vector256<double> run = value * alongX;
        (Vector256.LoadUnsafe(ref block) + (_y0 * run)).StoreUnsafe(ref block);
        (Vector256.LoadUnsafe(ref block, PaddedWidth) + (_y1 * run)).StoreUnsafe(ref block, PaddedWidth);
        (Vector256.LoadUnsafe(ref block, 2 * PaddedWidth) + (_y2 * run)).StoreUnsafe(ref block, 2 * PaddedWidth);
        (Vector256.LoadUnsafe(ref block, 3 * PaddedWidth) + (_y3 * run)).StoreUnsafe(ref block, 3 * PaddedWidth);
    }
}
