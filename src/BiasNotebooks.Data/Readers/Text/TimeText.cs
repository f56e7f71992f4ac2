using System.Globalization;

namespace BiasNotebooks.Data;

/// <summary>The spellings of a date and time. One with no zone is in UTC.</summary>
internal static class TimeText
{
    private static readonly string[] DayNames = DateTimeFormatInfo.InvariantInfo.DayNames;
    private static readonly string[] MonthNames = DateTimeFormatInfo.InvariantInfo.MonthNames;

    /// <summary>Whether the text is a time in either order of day and month.</summary>
    public static bool IsTime(ReadOnlySpan<char> text) => (Parse(text, true) ?? Parse(text, false)) is not null;

    /// <summary>Reads a time, or returns null. With no order given, only spellings that need none are read.</summary>
    public static DateTime? Parse(ReadOnlySpan<char> text, bool? dayFirst)
    {
        if (Iso(text) is { } usual)
        {
            return usual;
        }

        var cursor = new Cursor(text.Trim());
        cursor.Name(DayNames);
        cursor.Skip(", ");
        ReadOnlySpan<char> first = cursor.Digits();
        int year, month, day;
        if (first.Length is 8 or 10 or 12 or 14)
        {
            (year, month, day) = (Value(first[..4]), Value(first[4..6]), Value(first[6..8]));
            cursor.Rest = text.Trim()[^(cursor.Rest.Length + first.Length - 8)..];

            // Seconds since 1970 have ten digits too.
            year = first.Length == 10 && year is < 1900 or > 2200 ? -1 : year;
        }
        else
        {
            cursor.SkipOrdinal();
            bool dotted = cursor.Rest is ['.', ..];
            cursor.Skip("-/. ");
            int named = cursor.Name(MonthNames) + 1;
            cursor.Skip("-/. ");
            ReadOnlySpan<char> second = named > 0 && !first.IsEmpty ? [] : cursor.Digits();
            cursor.SkipOrdinal();
            cursor.Skip("-/., ");
            ReadOnlySpan<char> last = cursor.Digits();
            year = last.Length == 4 ? Value(last) : last.Length == 2 ? 1950 + ((Value(last) + 50) % 100) : -1;
            if (first.Length == 4)
            {
                (year, month, day) = (Value(first), named > 0 ? named : Value(second), Value(last));
            }
            else if (named > 0)
            {
                (month, day) = (named, Value(first.IsEmpty ? second : first));
            }
            else if ((dayFirst ?? (dotted ? true : null)) is { } order)
            {
                (day, month) = order ? (Value(first), Value(second)) : (Value(second), Value(first));
            }
            else
            {
                return null;
            }
        }

        if (year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month) || Clock(ref cursor) is not { } clock)
        {
            return null;
        }

        long ticks = new DateTime(year, month, day).Ticks + clock;
        return ticks >= 0 && ticks <= DateTime.MaxValue.Ticks ? new DateTime(ticks, DateTimeKind.Utc) : null;
    }

    /// <summary>Whether a date that needs an order ends in a year of four digits. 24/01/31 could also start with its year.</summary>
    public static bool HasFullYear(ReadOnlySpan<char> text)
    {
        var cursor = new Cursor(text);
        for (int part = 0; part < 2; part++)
        {
            cursor.Digits();
            cursor.Skip("-/. ");
        }

        return cursor.Digits().Length == 4;
    }

    /// <summary>ISO 8601 in UTC, with a fraction of a second only if there is one.</summary>
    public static string Show(DateTime time) => Show(time, stackalloc char[32]).ToString();

    /// <inheritdoc cref="Show(DateTime)"/>
    public static ReadOnlySpan<char> Show(DateTime time, Span<char> room)
    {
        string format = time.Ticks % TimeSpan.TicksPerSecond == 0 ? "s" : "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF";
        time.TryFormat(room, out int length, format, CultureInfo.InvariantCulture);
        room[length] = 'Z';
        return room[..(length + 1)];
    }

    /// <summary>pandas writes 20240131.0 in a column that has gaps.</summary>
    public static ReadOnlySpan<char> WholeNumber(ReadOnlySpan<char> text) => text.Trim() is [.. var digits, '.', '0'] ? digits : text.Trim();

    /// <summary>The commonest spelling, 2024-01-31T06:00:00Z, read quickly. Null says only that the text is not just so.</summary>
    private static DateTime? Iso(ReadOnlySpan<char> text)
    {
        if (text is not [_, _, _, _, '-', _, _, '-', _, _, 'T' or ' ', _, _, ':', _, _, .. var rest] || rest is not ([] or "Z" or [':', _, _] or [':', _, _, 'Z']))
        {
            return null;
        }

        int year = Value(text[..4]), month = Value(text[5..7]), day = Value(text[8..10]);
        int hour = Value(text[11..13]), minute = Value(text[14..16]), second = rest.Length > 1 ? Value(rest[1..3]) : 0;
        bool isDate = year >= 1 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month);
        return isDate && (uint)hour < 24 && (uint)minute < 60 && (uint)second < 60 ? new(year, month, day, hour, minute, second, DateTimeKind.Utc) : null;
    }

    /// <summary>Ticks from the date's midnight in UTC.</summary>
    private static long? Clock(ref Cursor cursor)
    {
        cursor.Skip("Tt_, \u00A0");
        ReadOnlySpan<char> digits = cursor.Digits();
        int hour = 0, minute = 0, second = 0;
        bool hasSeconds = digits.Length == 6;
        if (digits.Length is 4 or 6)
        {
            (hour, minute, second) = (Value(digits[..2]), Value(digits[2..4]), hasSeconds ? Value(digits[4..]) : 0);
        }
        else if (!digits.IsEmpty)
        {
            hour = Value(digits);
            minute = cursor.Take(":") ? Value(cursor.Digits()) : 0;
            hasSeconds = cursor.Take(":");
            second = hasSeconds ? Value(cursor.Digits()) : 0;
        }

        long fraction = 0, place = TimeSpan.TicksPerSecond;
        if (hasSeconds && (cursor.Take(".") || cursor.Take(",")))
        {
            foreach (char digit in cursor.Digits())
            {
                fraction += (digit - '0') * (place /= 10);
            }
        }

        cursor.Skip(" \u00A0\u202F");
        bool afternoon = cursor.Take("PM") || cursor.Take("p.m.");
        if (afternoon || cursor.Take("AM") || cursor.Take("a.m."))
        {
            hour = hour is < 1 or > 12 ? -1 : (hour % 12) + (afternoon ? 12 : 0);
            cursor.Skip(" ");
        }

        _ = cursor.Take("Z") || cursor.Take("UTC") || cursor.Take("GMT");
        int sign = digits.IsEmpty ? 0 : cursor.Take("+") ? 1 : cursor.Take("-") || cursor.Take("\u2212") ? -1 : 0;
        int offsetHours = 0, offsetMinutes = 0;
        if (sign != 0)
        {
            digits = cursor.Digits();
            offsetHours = Value(digits.Length == 4 ? digits[..2] : digits);
            offsetMinutes = digits.Length == 4 ? Value(digits[2..]) : cursor.Take(":") ? Value(cursor.Digits()) : 0;
        }

        bool valid = cursor.Rest.IsEmpty && (hour is >= 0 and < 24 || (hour, minute, second) == (24, 0, 0))
            && minute is >= 0 and < 60 && second is >= 0 and <= 60 && offsetHours is >= 0 and <= 14 && offsetMinutes is >= 0 and < 60;
        return valid ? new TimeSpan(hour - (sign * offsetHours), minute - (sign * offsetMinutes), second).Ticks + fraction : null;
    }

    private static int Value(ReadOnlySpan<char> digits)
    {
        if (digits.Length is 0 or > 4)
        {
            return -1;
        }

        int value = 0;
        foreach (char digit in digits)
        {
            if (!char.IsAsciiDigit(digit))
            {
                return -1;
            }

            value = (10 * value) + (digit - '0');
        }

        return value;
    }

    private ref struct Cursor(ReadOnlySpan<char> text)
    {
        public ReadOnlySpan<char> Rest = text;

        public ReadOnlySpan<char> Digits()
        {
            int length = 0;
            while (length < Rest.Length && char.IsAsciiDigit(Rest[length]))
            {
                length++;
            }

            ReadOnlySpan<char> digits = Rest[..length];
            Rest = Rest[length..];
            return digits;
        }

        public void Skip(string characters) => Rest = Rest.TrimStart(characters);

        public void SkipOrdinal() => _ = Rest is [> '9', ..] && (Take("st") || Take("nd") || Take("rd") || Take("th"));

        public bool Take(ReadOnlySpan<char> word)
        {
            bool found = Rest.StartsWith(word, StringComparison.OrdinalIgnoreCase);
            Rest = found ? Rest[word.Length..] : Rest;
            return found;
        }

        /// <summary>Takes one of the names, whole or cut to three letters or more, and returns its index or −1.</summary>
        public int Name(string[] names)
        {
            int length = 0;
            while (length < Rest.Length && char.IsAsciiLetter(Rest[length]))
            {
                length++;
            }

            for (int i = 0; i < names.Length && length >= 3; i++)
            {
                if (names[i].AsSpan().StartsWith(Rest[..length], StringComparison.OrdinalIgnoreCase))
                {
                    Rest = Rest[length..];
                    return i;
                }
            }

            return -1;
        }
    }
}
