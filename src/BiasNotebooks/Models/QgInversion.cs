using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static BiasNotebooks.Models.QgOperators;

namespace BiasNotebooks.Models;

/// <summary>Finds the channel's streamfunction from its potential vorticity, for fields that are zero on the walls.</summary>
internal static class QgInversion
{
    private const int Half = Nx / 2;

    /// <summary>
    /// The Hartley transform, a real and orthogonal Fourier transform, in two halves: the even wavenumbers come from the sums of
    /// opposite points, and the odd ones from their differences. The inverse uses the transposes.
    /// </summary>
    private static readonly double[] Forward = Hartley(transpose: false), Backward = Hartley(transpose: true);

    /// <summary>The reciprocal pivots of the tridiagonal systems in y, for each vertical mode, row and wavenumber.</summary>
    private static readonly double[] Pivots = MakePivots();

    /// <summary>Solves P ψ = q in place, or with <paramref name="transpose"/>, Pᵀ ψ = q: by vertical modes, a transform in x, and tridiagonal solves in y.</summary>
    public static void Invert(Span<double> field, bool transpose = false)
    {
        // The barotropic mode is the mean weighted by depth, and the baroclinic mode is the difference. Each mode's problem is symmetric.
        const double Upper = F2 / (F1 + F2), Lower = F1 / (F1 + F2);
        (double, double, double, double) toModes = transpose ? (1, 1, Lower, -Upper) : (Upper, Lower, 1, -1);
        (double, double, double, double) toLayers = transpose ? (Upper, 1, Lower, -1) : (1, Lower, 1, -Upper);
        MixLayers(field, toModes, Dx * Dx);
        Butterfly(field);
        MultiplyHalves(field, Forward);
        for (int first = 0; first < Points; first += Layer)
        {
            SolveAlongY(field.Slice(first, Layer), Pivots.AsSpan(first, Layer));
        }

        MultiplyHalves(field, Backward);
        Butterfly(field);
        MixLayers(field, toLayers, 1);
    }

    private static void MixLayers(Span<double> field, (double A, double B, double C, double D) m, double scale)
    {
        for (int p = 0; p < Layer; p += 4)
        {
            Vector256<double> first = scale * Vector256.Create<double>(field[p..]), second = scale * Vector256.Create<double>(field[(Layer + p)..]);
            ((m.A * first) + (m.B * second)).CopyTo(field[p..]);
            ((m.C * first) + (m.D * second)).CopyTo(field[(Layer + p)..]);
        }
    }

    /// <summary>Replaces the two halves of each row by their sum and their difference.</summary>
    private static void Butterfly(Span<double> field)
    {
        for (int first = 0; first < Points; first += Nx)
        {
            ref double row = ref field.Slice(first, Nx)[0];
            for (nuint i = 0; i < Half; i += 4)
            {
                Vector256<double> near = Vector256.LoadUnsafe(ref row, i), far = Vector256.LoadUnsafe(ref row, i + Half);
                (near + far).StoreUnsafe(ref row, i);
                (near - far).StoreUnsafe(ref row, i + Half);
            }
        }
    }

    // At this size, dense products beat a fast transform. Two rows go at once, so that each load of the matrix serves both.
    private static void MultiplyHalves(Span<double> field, double[] matrices)
    {
        for (int block = 0; block < Points / Nx; block++)
        {
            ref double a = ref field.Slice((block / 2 * 2 * Nx) + (block % 2 * Half), Nx + Half)[0], b = ref Unsafe.Add(ref a, Nx);
            ref double matrix = ref matrices.AsSpan(block % 2 * Half * Half, Half * Half)[0];
            Vector256<double> a0 = default, a1 = default, a2 = default, a3 = default, a4 = default, b0 = default, b1 = default, b2 = default, b3 = default, b4 = default;
            for (int k = 0; k < Half; k++)
            {
                ref double row = ref Unsafe.Add(ref matrix, k * Half);
                Vector256<double> x = Vector256.Create(Unsafe.Add(ref a, k)), y = Vector256.Create(Unsafe.Add(ref b, k)), m = Vector256.LoadUnsafe(ref row, 0);
                a0 = Vector256.MultiplyAddEstimate(x, m, a0);
                b0 = Vector256.MultiplyAddEstimate(y, m, b0);
                m = Vector256.LoadUnsafe(ref row, 4);
                a1 = Vector256.MultiplyAddEstimate(x, m, a1);
                b1 = Vector256.MultiplyAddEstimate(y, m, b1);
                m = Vector256.LoadUnsafe(ref row, 8);
                a2 = Vector256.MultiplyAddEstimate(x, m, a2);
                b2 = Vector256.MultiplyAddEstimate(y, m, b2);
                m = Vector256.LoadUnsafe(ref row, 12);
                a3 = Vector256.MultiplyAddEstimate(x, m, a3);
                b3 = Vector256.MultiplyAddEstimate(y, m, b3);
                m = Vector256.LoadUnsafe(ref row, 16);
                a4 = Vector256.MultiplyAddEstimate(x, m, a4);
                b4 = Vector256.MultiplyAddEstimate(y, m, b4);
            }

            Store(ref a, a0, a1, a2, a3, a4);
            Store(ref b, b0, b1, b2, b3, b4);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(ref double to, Vector256<double> v0, Vector256<double> v1, Vector256<double> v2, Vector256<double> v3, Vector256<double> v4)
    {
        v0.StoreUnsafe(ref to, 0);
        v1.StoreUnsafe(ref to, 4);
        v2.StoreUnsafe(ref to, 8);
        v3.StoreUnsafe(ref to, 12);
        v4.StoreUnsafe(ref to, 16);
    }

    /// <summary>The wavenumber in a column of a transformed row: the even ones first, then the odd.</summary>
    private static int Wavenumber(int column) => (2 * (column % Half)) + (column / Half);

    private static double[] Hartley(bool transpose) =>
    [
        .. from parity in Enumerable.Range(0, 2)
           from row in Enumerable.Range(0, Half)
           from column in Enumerable.Range(0, Half)
           let angle = Math.Tau * ((transpose ? column : row) * Wavenumber((parity * Half) + (transpose ? row : column)) % Nx) / Nx
           select (Math.Cos(angle) + Math.Sin(angle)) / Math.Sqrt(Nx),
    ];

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
            double diagonal = (2 * Math.Cos(Math.Tau * Wavenumber(p % Nx) / Nx)) - 4 - (p < Layer ? 0 : (F1 + F2) * Dx * Dx);
            pivots[p] = 1 / (diagonal - (p % Layer < Nx ? 0 : pivots[p - Nx]));
        }

        return pivots;
    }
}
