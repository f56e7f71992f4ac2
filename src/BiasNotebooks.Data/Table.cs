using System.Reflection;
using Deedle;

namespace BiasNotebooks.Data;

/// <summary>Makes Deedle frames from rows.</summary>
public static class Table
{
    /// <summary>A frame with a row for each anonymous object or record, and a column of the same name and type for each property.</summary>
    /// <example><c>Table.Of(runs.Select(r => new { r.Method, prior_rmse = r.PriorRmse }))</c></example>
    public static Frame<int, string> Of<T>(IEnumerable<T> rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        object?[] items = [.. rows];
        Type type = typeof(T) == typeof(object) && items is [{ } first, ..] ? first.GetType() : typeof(T);
        int odd = Array.FindIndex(items, item => !type.IsInstanceOfType(item));
        if (odd >= 0)
        {
            throw Require.Error($"rows[{odd}] is null or has other properties than the first row.");
        }

        PropertyInfo[] properties = [.. type.GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .Where(p => p.CanRead && p.GetIndexParameters().Length == 0)
            .OrderBy(p => p.MetadataToken)];
        if (type == typeof(string) || (properties.Length == 0 && items.Length > 0))
        {
            throw Require.Error($"rows must be anonymous objects or records, such as new {{ method, rmse }}, but are {type.Name}.");
        }

        MethodInfo column = typeof(Table).GetMethod(nameof(Column), BindingFlags.NonPublic | BindingFlags.Static)!;
        return new Frame<int, string>(
            [.. properties.Select(p => p.Name)],
            [.. properties.Select(p => (ISeries<int>)column.MakeGenericMethod(p.PropertyType).Invoke(null, [items.Select(p.GetValue).ToArray()])!)]);
    }

    private static Series<int, TValue> Column<TValue>(object?[] values) =>
        new([.. Enumerable.Range(0, values.Length)], [.. values.Select(v => (TValue)v!)]);
}
