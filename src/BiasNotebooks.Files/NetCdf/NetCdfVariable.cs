using System.Globalization;
using System.Runtime.CompilerServices;

namespace BiasNotebooks.Files;

/// <summary>An array in a netCDF file, whose values are read when they are first wanted.</summary>
public sealed class NetCdfVariable
{
    // IODA's fills lie beyond this or are among these, and its older files do not declare them.
    private const double Vast = 1e30;
    private const int ManyValues = 2_000_000;
    private static readonly double[] UsualFills = [-2147483647, -2147483643, -9223372036854775806];

    private readonly string _path;
    private readonly NetCdfHeading _heading;
    private readonly Func<Array> _read;
    private float[]? _singles;
    private double[]? _doubles;

    /// <param name="path">The file, for messages.</param>
    /// <param name="heading">What the header says of it.</param>
    /// <param name="read">Gives the stored values, as doubles or as strings.</param>
    internal NetCdfVariable(string path, NetCdfHeading heading, Func<Array> read)
    {
        _path = path;
        _heading = heading;
        _read = read;
    }

    /// <summary>What the header says of it.</summary>
    internal NetCdfHeading Heading => _heading;

    /// <summary>Its dimensions, with that of a text's characters if it has one.</summary>
    public NetCdfDimension[] Dimensions => _heading.Dimensions();

    /// <summary>Its path within the file.</summary>
    public string Name => _heading.Name;

    /// <summary>The length of each dimension.</summary>
    public long[] Shape => _heading.Shape;

    /// <summary>Whether it holds text.</summary>
    public bool IsText => _heading.Kind == NetCdfKind.Char;

    /// <summary>Whether it holds real numbers, packed or not.</summary>
    public bool IsReal =>
        _heading.Kind.IsReal() || (!IsText && _heading.Attributes.ContainsKey("scale_factor"));

    /// <summary>The values, unpacked. Those that are missing or outside the valid range are NaN.</summary>
    public double[] Numbers => _doubles ??= Unpacked();

    /// <summary>The number of its <see cref="Numbers"/>, which are read.</summary>
    internal int Count => Held().Length;

    internal string[] Texts => field ??= [.. ((string[])_read()).Select(text => (text ?? "").Trim('\0', ' '))];

    private double Scale => List("scale_factor").FirstOrDefault(1);

    private double Offset => List("add_offset").FirstOrDefault(0);

    /// <summary>How many whole numbers its type can hold.</summary>
    private double WholeNumbers => Math.ScaleB(1, 8 * _heading.Kind.Size());

    /// <summary>netCDF-3 has no unsigned types, so an attribute says that a signed one is meant as such.</summary>
    private bool IsUnsigned =>
        _heading.Kind.IsUnsigned()
        || (!_heading.Kind.IsReal() && "true".Equals(Text("_Unsigned"), StringComparison.OrdinalIgnoreCase));

    /// <summary>One of the <see cref="Numbers"/>. Asked for in this way, they take half the room if they fit it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double At(int index) => _singles is { } singles ? singles[index] : _doubles?[index] ?? FirstAt(index);

    /// <summary>The meaning of each value of a flag, or null if it has no such list.</summary>
    internal Dictionary<double, string>? Meanings()
    {
        string[] words = Text("flag_meanings")?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) ?? [];
        double[] values = List("flag_values");
        bool areListed =
            words.Length > 0 && words.Length == values.Length && values.Distinct().Count() == values.Length;
        return areListed ? values.Zip(words).ToDictionary() : null;
    }

    /// <summary>An attribute's text, or null.</summary>
    public string? Text(string attribute) => _heading.Attributes.GetValueOrDefault(attribute) as string;

    /// <summary>A new array of the values as they are stored.</summary>
    public Array ReadStored() => _read();

    /// <summary>The least and the greatest value that it declares valid, unpacked.</summary>
    public (double Least, double Most) ValidRange()
    {
        var (least, most) = StoredRange();
        double one = (least * Scale) + Offset;
        double other = (most * Scale) + Offset;
        return (Math.Min(one, other), Math.Max(one, other));
    }

    /// <summary>Gives what to store for a value, and refuses one that the variable's type cannot hold.</summary>
    public Func<double, double> Packer()
    {
        var (scale, offset) = (Scale, Offset);
        bool isWhole = !_heading.Kind.IsReal();
        double realLimit = _heading.Kind == NetCdfKind.Float ? float.MaxValue : double.MaxValue;
        double half = isWhole ? WholeNumbers / 2 : realLimit;
        var (least, most) = IsUnsigned ? (0, WholeNumbers - 1) : (-half, half - 1);
        double[] fills = Fills();
        return value =>
        {
            double stored = isWhole ? Math.Round((value - offset) / scale) : (value - offset) / scale;
            if (!(stored >= least && stored <= most && !fills.Contains(stored)))
            {
                FormattableString cause = $"its type cannot hold the new value {value:G6}";
                throw Error(FormattableString.Invariant(cause) + ". Unpack it with: ncpdq -U FILE NEW.nc");
            }

            return stored;
        };
    }

    /// <summary>An error that names the file and the variable.</summary>
    public InputException Error(string cause) => new($"{_path}, variable {InputFile.Quote(Name)}: {cause}.");

    private static float[]? Narrowed(double[] values)
    {
        float[] singles = GC.AllocateUninitializedArray<float>(values.Length);
        bool areExact = true;
        InParts(values.Length, part =>
        {
            if (!Spans.TryNarrow(values.AsSpan(part), singles.AsSpan(part)))
            {
                areExact = false;
            }
        });
        return areExact ? singles : null;
    }

    /// <summary>Cuts many values into parts, for all the cores to work on.</summary>
    private static void InParts(int count, Action<Range> work)
    {
        int parts = 1 + (count / ManyValues);
        int StartOf(int part) => (int)((long)count * part / parts);
        Parallelism.For(parts, Environment.ProcessorCount, part => work(StartOf(part)..StartOf(part + 1)));
    }

    private double FirstAt(int index) => Held() is float[] singles ? singles[index] : _doubles![index];

    private Array Held()
    {
        if (_singles is null && _doubles is null)
        {
            _doubles = Unpacked();
            _singles = Narrowed(_doubles);
            _doubles = _singles is null ? _doubles : null;
            if (_singles?.Length > ManyValues)
            {
                // The next variable can then be unpacked in the same memory.
                GC.Collect();
            }
        }

        return _singles ?? (Array)_doubles!;
    }

    /// <summary>An attribute's numbers. Some files hold them as text.</summary>
    private double[] List(string attribute)
    {
        double Parse(string word)
        {
            if (!double.TryParse(word.TrimEnd('f', 'F'), CultureInfo.InvariantCulture, out double number))
            {
                throw Error($"its {attribute} is {InputFile.Quote(Text(attribute))}, and not a number");
            }

            return number;
        }

        return _heading.Attributes.GetValueOrDefault(attribute) switch
        {
            NetCdfNumbers numbers => numbers.Values,
            string text => [.. text.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries).Select(Parse)],
            _ => [],
        };
    }

    /// <summary>An attribute's number as the values have it. It may be given in another precision, or signed.</summary>
    private double AsStored(double number) =>
        _heading.Kind == NetCdfKind.Float ? (float)number : IsUnsigned && number < 0 ? number + WholeNumbers : number;

    private double[] Fills()
    {
        // A byte has too few values to give one up unasked, so netCDF's own tools do not.
        bool usesDefault = !_heading.Attributes.ContainsKey("_FillValue") && _heading.Kind.Size() > 1;
        double[] given = [.. usesDefault ? [_heading.Fill] : List("_FillValue"), .. List("missing_value")];
        IEnumerable<double> inSingle = given.Where(_ => _heading.Kind.IsReal()).Select(fill => (double)(float)fill);
        return [.. given.Select(AsStored), .. inSingle, .. UsualFills];
    }

    private (double Least, double Most) StoredRange()
    {
        double[] range = List("valid_range");
        IEnumerable<double> least = range.Length == 2 ? [range[0]] : List("valid_min");
        IEnumerable<double> most = range.Length == 2 ? [range[1]] : List("valid_max");
        return (
            least.Select(AsStored).FirstOrDefault(double.NegativeInfinity),
            most.Select(AsStored).FirstOrDefault(double.PositiveInfinity));
    }

    private double[] Unpacked()
    {
        if (IsText)
        {
            throw Error("it holds text, and numbers are needed");
        }

        double[] fills = Fills();
        double leastFill = fills.Where(fill => !double.IsNaN(fill)).Min(Math.Abs);
        var (least, most) = StoredRange();
        var (scale, offset) = (Scale, Offset);
        double belowZero = IsUnsigned ? WholeNumbers : 0;
        var values = (double[])_read();
        InParts(values.Length, part =>
        {
            foreach (ref double value in values.AsSpan(part))
            {
                double stored = value < 0 ? value + belowZero : value;
                bool isValid = stored >= least
                    && stored <= most
                    && (Math.Abs(stored) < leastFill || !fills.AsSpan().Contains(stored));
                value = (stored * scale) + offset;
                value = isValid && Math.Abs(value) < Vast ? value : double.NaN;
            }
        });
        return values;
    }
}
