using System.Collections.Frozen;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Files;

/// <summary>
/// Tells the fills in one column from real values that look like them, by how far they lie from the rest.
/// </summary>
public sealed class FillColumn(FillValues fills, FillColumn.Kind kind)
{
    private const double Least = 99, Vast = 1e30;

    // In single precision, since -999.9 is often written as -999.900024.
    private static readonly FrozenSet<float> Usual = UsualFills().ToFrozenSet();

    private readonly List<Extent> _extents = [new()];
    private readonly HashSet<(int Group, double Value, bool IsFill)> _verdicts = [];

    /// <summary>What a column holds, which decides what may be a fill.</summary>
    public enum Kind
    {
        /// <summary>A measured or modelled value.</summary>
        Quantity,

        /// <summary>A coordinate, in which 99 is nothing special.</summary>
        Place,

        /// <summary>A counter or a code, in which any positive number may be real.</summary>
        Label,
    }

    /// <summary>The values that are taken for fills.</summary>
    internal IEnumerable<double> Found =>
        _verdicts.Where(verdict => verdict.IsFill).Select(verdict => verdict.Value).Distinct();

    /// <summary>Whether the last value read was a fill.</summary>
    public bool WasFill { get; private set; }

    /// <summary>Whether a number is one that people use for a missing value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool LooksLikeFill(double value) =>
        Math.Abs(value) is >= Least and (< 100 or >= 999) and var size
        && (size is (>= Vast and < 3.5e38) or > 1e308 || Usual.Contains((float)size));

    /// <summary>
    /// Whether a value that looks like a fill lies far from others that run from the least to the most.
    /// </summary>
    internal static bool IsFar(double value, double least, double most)
    {
        double size = Math.Abs(value), gap = Math.Max(least - value, value - most);
        bool isOnlyNegative = value < 0 && least > value / 10;
        return gap > size / 2 && (gap > most - least || isOnlyNegative);
    }

    /// <summary>The number in a cell of the current row, or NaN if it is missing or a fill.</summary>
    /// <param name="rows">The file.</param>
    /// <param name="column">The cell's column.</param>
    /// <param name="group">The row's group, where groups may measure different things.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal double Read(Rows rows, int column, int group = 0)
    {
        foreach (string word in fills.Words)
        {
            if (rows.Text(column).Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                WasFill = true;
                return double.NaN;
            }
        }

        return Pass(rows.Number(column), group);
    }

    /// <summary>The value, or NaN if it is a fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Pass(double value, int group = 0)
    {
        // Nearly every value is like no fill, and lies among those that its group has had.
        bool isFamiliar = group < _extents.Count && _extents[group].Holds(value);
        if (isFamiliar && !LooksLikeFill(value) && !fills.IsNamed(value))
        {
            WasFill = false;
            return value;
        }

        return Judged(value, group);
    }

    /// <summary>Forgets the verdicts that the whole column overturns, and counts them.</summary>
    internal int Reconsider() =>
        _verdicts.RemoveWhere(verdict => verdict.IsFill != IsFill(verdict.Value, verdict.Group));

    private double Judged(double value, int group)
    {
        WasFill = fills.IsNamed(value);
        if (WasFill || double.IsNaN(value) || !fills.IsSearching)
        {
            return WasFill ? double.NaN : value;
        }

        if (LooksLikeFill(value)
            && kind switch
            {
                Kind.Place => Math.Abs(value) > 360,
                Kind.Label => value < 0,
                _ => true,
            })
        {
            WasFill = IsFill(value, group);
            _verdicts.Add((group, value, WasFill));
            return WasFill ? double.NaN : value;
        }

        if (fills is { IsSettled: false, IsLearning: true })
        {
            while (_extents.Count <= group)
            {
                _extents.Add(new Extent());
            }

            _extents[0].Include(value);
            _extents[group].Include(value);
        }

        return value;
    }

    /// <summary>Runs of nines and of eights, large powers of ten, and the ends of the integers' ranges.</summary>
    private static List<float> UsualFills()
    {
        static float Digits(char digit, int count, int exponent) =>
            float.Parse($"{digit}.{new string(digit, count - 1)}e{exponent}", CultureInfo.InvariantCulture);

        List<float> usual = [777777, 32767, 32768, 65535, int.MaxValue, uint.MaxValue, long.MaxValue];
        for (int exponent = 1; exponent < 30; exponent++)
        {
            // 990 is an ordinary number, and 9.9e9 is not.
            usual.AddRange(
                Enumerable
                    .Range(2, 8)
                    .Where(count => count > exponent || exponent >= 8)
                    .Select(count => Digits('9', count, exponent)));
            usual.AddRange(
                exponent >= 9 ? [Digits('1', 1, exponent)]
                : exponent >= 3 ? [Digits('8', exponent + 1, exponent)]
                : []);
        }

        return usual;
    }

    /// <summary>With nothing to compare it with, 99 or 999 may well be real.</summary>
    private bool IsFill(double value, int group)
    {
        Extent rest = group < _extents.Count && !_extents[group].IsEmpty ? _extents[group] : _extents[0];
        return rest.IsEmpty ? value is <= -999 or >= 9999 : IsFar(value, rest.Least, rest.Most);
    }

    private sealed class Extent
    {
        public double Least { get; private set; } = double.PositiveInfinity;

        public double Most { get; private set; } = double.NegativeInfinity;

        public bool IsEmpty => Least > Most;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Holds(double value) => value >= Least && value <= Most;

        public void Include(double value)
        {
            Least = value < Least ? value : Least;
            Most = value > Most ? value : Most;
        }
    }
}
