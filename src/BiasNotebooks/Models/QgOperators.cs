namespace BiasNotebooks.Models;

/// <summary>The linear operators of the quasi-geostrophic channel, for fields that are zero on its walls.</summary>
internal static class QgOperators
{
    public const int Nx = 40, Ny = 20, Layer = Nx * Ny, Points = 2 * Layer;
    public const double Dx = 0.3, Beta = 1.5, F1 = 5.0 / 3, F2 = 2.5;

    // A padded layer has the columns −1 to 42 and the rows −2 to 22, so that every bicubic stencil is four contiguous runs.
    public const int PaddedWidth = Nx + 4, PaddedLayer = PaddedWidth * (Ny + 5), PaddedPoints = 2 * PaddedLayer;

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
}
