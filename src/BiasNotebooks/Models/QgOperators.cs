using System.Runtime.Intrinsics;

namespace BiasNotebooks.Models;

/// <summary>The linear operators of the quasi-geostrophic channel, for fields that are zero on its walls.</summary>
internal static class QgOperators
{
    public const int Nx = 40, Ny = 20, Layer = Nx * Ny, Points = 2 * Layer;
    public const double Dx = 0.3, Beta = 1.5, F1 = 5.0 / 3, F2 = 2.5;

    // A padded layer has the columns −1 to 42 and the rows −2 to 22, so that every bicubic stencil is four contiguous runs.
    public const int PaddedWidth = Nx + 4, PaddedLayer = PaddedWidth * (Ny + 5), PaddedPoints = 2 * PaddedLayer;

    /// <summary>The Hartley transform: a real Fourier transform that is its own transpose and inverse.</summary>
    private static readonly double[] Hartley = [.. Enumerable.Range(0, Nx * Nx).Select(n => Math.Tau * (n / Nx * (n % Nx) % Nx) / Nx).Select(a => (Math.Cos(a) + Math.Sin(a)) / Math.Sqrt(Nx))];

    /// <summary>The reciprocal pivots of the tridiagonal systems in y, for each vertical mode, row and wavenumber.</summary>
    private static readonly double[] Pivots = MakePivots();

    /// <summary>Adds east · (the eastern neighbour) + west · (the western neighbour) to each point.</summary>
    public static void AddAlongX(ReadOnlySpan<double> field, Span<double> sum, double east, double west)
    {
        Spans.AddScaled(sum, east, field[1..]);
        Spans.AddScaled(sum[1..], west, field[..^1]);

        // That ran across the ends of the rows, which must wrap round instead.
        for (int first = 0, last = Nx - 1; first < Points; first += Nx, last += Nx)
        {
            sum[last] += east * (field[first] - (last + 1 < Points ? field[last + 1] : 0));
            sum[first] += west * (field[last] - (first > 0 ? field[first - 1] : 0));
        }
    }

    /// <summary>Adds north · (the northern neighbour) + south · (the southern neighbour) to each point.</summary>
    public static void AddAlongY(ReadOnlySpan<double> field, Span<double> sum, double north, double south)
    {
        for (int first = 0; first < Points; first += Layer)
        {
            Spans.AddScaled(sum[first..], north, field.Slice(first + Nx, Layer - Nx));
            Spans.AddScaled(sum[(first + Nx)..], south, field.Slice(first, Layer - Nx));
        }
    }

    /// <summary>Adds P ψ = ∇²ψ − F (ψ − the other layer's ψ) to q, or with <paramref name="transpose"/>, Pᵀ ψ.</summary>
    public static void AddVorticity(ReadOnlySpan<double> psi, Span<double> q, bool transpose = false)
    {
        const double C = 1 / (Dx * Dx);
        AddAlongX(psi, q, C, C);
        AddAlongY(psi, q, C, C);
        Spans.AddScaled(q, (-4 * C) - F1, psi[..Layer]);
        Spans.AddScaled(q, transpose ? F2 : F1, psi[Layer..]);
        Spans.AddScaled(q[Layer..], (-4 * C) - F2, psi[Layer..]);
        Spans.AddScaled(q[Layer..], transpose ? F1 : F2, psi[..Layer]);
    }

    /// <summary>Solves P ψ = q in place, or with <paramref name="transpose"/>, Pᵀ ψ = q: by vertical modes, a transform in x, and tridiagonal solves in y.</summary>
    public static void Invert(Span<double> field, bool transpose = false)
    {
        // The barotropic mode is the mean weighted by depth, and the baroclinic mode is the difference. Each mode's problem is symmetric.
        const double Upper = F2 / (F1 + F2), Lower = F1 / (F1 + F2);
        (double, double, double, double) toModes = transpose ? (1, 1, Lower, -Upper) : (Upper, Lower, 1, -1);
        (double, double, double, double) toLayers = transpose ? (Upper, 1, Lower, -1) : (1, Lower, 1, -Upper);
        MixLayers(field, toModes, Dx * Dx);
        Transform(field);
        for (int first = 0; first < Points; first += Layer)
        {
            SolveAlongY(field.Slice(first, Layer), Pivots.AsSpan(first, Layer));
        }

        Transform(field);
        MixLayers(field, toLayers, 1);
    }

    /// <summary>Copies a field into a zeroed padded array. Rows on and beyond the walls take the values of <paramref name="walls"/>, if it has any.</summary>
    public static void Pad(ReadOnlySpan<double> field, Span<double> padded, ReadOnlySpan<double> walls)
    {
        for (int layer = 0; layer < 2; layer++)
        {
            for (int row = walls.IsEmpty ? 0 : -2, end = walls.IsEmpty ? Ny : Ny + 3; row < end; row++)
            {
                ReadOnlySpan<double> from = row is >= 0 and < Ny ? field.Slice((layer * Layer) + (row * Nx), Nx) : walls.Slice(((2 * layer) + (row < 0 ? 0 : 1)) * Nx, Nx);
                Span<double> to = padded.Slice(PaddedIndex(layer, -1, row), PaddedWidth);
                from.CopyTo(to[1..]);
                (to[0], to[Nx + 1], to[Nx + 2], to[Nx + 3]) = (from[Nx - 1], from[0], from[1], from[2]);
            }
        }
    }

    /// <summary>The transpose of <see cref="Pad"/> with no walls.</summary>
    public static void Unpad(ReadOnlySpan<double> padded, Span<double> field)
    {
        for (int row = 0; row < 2 * Ny; row++)
        {
            ReadOnlySpan<double> from = padded.Slice(PaddedIndex(row / Ny, -1, row % Ny), PaddedWidth);
            Span<double> to = field.Slice(row * Nx, Nx);
            from.Slice(1, Nx).CopyTo(to);
            (to[Nx - 1], to[0], to[1], to[2]) = (to[Nx - 1] + from[0], to[0] + from[Nx + 1], to[1] + from[Nx + 2], to[2] + from[Nx + 3]);
        }
    }

    public static int PaddedIndex(int layer, int column, int row) => (layer * PaddedLayer) + ((row + 2) * PaddedWidth) + column + 1;

    private static void MixLayers(Span<double> field, (double A, double B, double C, double D) m, double scale)
    {
        for (int p = 0; p < Layer; p += 4)
        {
            Vector256<double> first = scale * Vector256.Create<double>(field[p..]), second = scale * Vector256.Create<double>(field[(Layer + p)..]);
            ((m.A * first) + (m.B * second)).CopyTo(field[p..]);
            ((m.C * first) + (m.D * second)).CopyTo(field[(Layer + p)..]);
        }
    }

    // At 40 points a dense product, with a whole row of sums held in registers, beats a fast transform.
    private static void Transform(Span<double> field)
    {
        for (int first = 0; first < Points; first += Nx)
        {
            Span<double> row = field.Slice(first, Nx);
            Vector256<double> s0 = default, s1 = default, s2 = default, s3 = default, s4 = default, s5 = default, s6 = default, s7 = default, s8 = default, s9 = default;
            for (int k = 0; k < Nx; k++)
            {
                var value = Vector256.Create(row[k]);
                ref double h = ref Hartley[k * Nx];
                s0 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 0), s0);
                s1 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 4), s1);
                s2 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 8), s2);
                s3 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 12), s3);
                s4 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 16), s4);
                s5 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 20), s5);
                s6 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 24), s6);
                s7 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 28), s7);
                s8 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 32), s8);
                s9 = Vector256.MultiplyAddEstimate(value, Vector256.LoadUnsafe(ref h, 36), s9);
            }

            System.Runtime.InteropServices.MemoryMarshal.Cast<Vector256<double>, double>([s0, s1, s2, s3, s4, s5, s6, s7, s8, s9]).CopyTo(row);
        }
    }

    /// <summary>Thomas's algorithm for ψ_{j−1} + d ψ_j + ψ_{j+1} = q_j, for all wavenumbers at once.</summary>
    private static void SolveAlongY(Span<double> mode, ReadOnlySpan<double> pivots)
    {
        for (int p = 0; p < Layer; p += 4)
        {
            Vector256<double> below = p < Nx ? default : Vector256.Create<double>(mode[(p - Nx)..]);
            ((Vector256.Create<double>(mode[p..]) - below) * Vector256.Create(pivots[p..])).CopyTo(mode[p..]);
        }

        for (int p = Layer - Nx - 4; p >= 0; p -= 4)
        {
            (Vector256.Create<double>(mode[p..]) - (Vector256.Create(pivots[p..]) * Vector256.Create<double>(mode[(p + Nx)..]))).CopyTo(mode[p..]);
        }
    }

    private static double[] MakePivots()
    {
        var pivots = new double[Points];
        for (int p = 0; p < Points; p++)
        {
            double diagonal = (2 * Math.Cos(Math.Tau * (p % Nx) / Nx)) - 4 - (p < Layer ? 0 : (F1 + F2) * Dx * Dx);
            pivots[p] = 1 / (diagonal - (p % Layer < Nx ? 0 : pivots[p - Nx]));
        }

        return pivots;
    }
}
