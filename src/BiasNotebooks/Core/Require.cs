using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace BiasNotebooks.Core;

/// <summary>Argument checks. Each message names the argument, or the property being set, and the cause.</summary>
public static class Require
{
    /// <summary>A refusal, whose numbers are written the same in every locale.</summary>
    public static ArgumentException Error(FormattableString message) => new(FormattableString.Invariant(message));

    /// <summary>Refuses with the message unless the condition holds. The message is always built, so keep this out of hot loops.</summary>
    public static void That([DoesNotReturnIf(false)] bool condition, FormattableString otherwise)
    {
        if (!condition)
        {
            throw Error(otherwise);
        }
    }

    /// <summary>The value, if it is finite.</summary>
    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "", [CallerMemberName] string member = "") =>
        double.IsFinite(value) ? value : throw Error($"{Label(name, member)} must be a finite number, but is {value}.");

    /// <summary>The value, if it is finite and above zero.</summary>
    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "", [CallerMemberName] string member = "") =>
        Finite(value, name, member) > 0 ? value : throw Error($"{Label(name, member)} must be positive, but is {value}.");

    /// <summary>The value, if it is positive or absent.</summary>
    public static double? PositiveOrNull(double? value, [CallerMemberName] string member = "") =>
        value is { } given ? Positive(given, member) : null;

    /// <summary>Positive infinity stands for no limit.</summary>
    internal static double PositiveOrInfinite(double value, [CallerMemberName] string member = "") =>
        double.IsPositiveInfinity(value) ? value : Positive(value, member);

    /// <summary>The value, if it is finite and not below zero.</summary>
    public static double NonNegative(double value, [CallerArgumentExpression(nameof(value))] string name = "", [CallerMemberName] string member = "") =>
        Finite(value, name, member) >= 0 ? value : throw Error($"{Label(name, member)} must not be negative, but is {value}.");

    /// <summary>The value, if it lies between two others, both included.</summary>
    public static double Between(double value, double low, double high, [CallerArgumentExpression(nameof(value))] string name = "", [CallerMemberName] string member = "") =>
        value >= low && value <= high ? value : throw Error($"{Label(name, member)} must be between {low} and {high}, but is {value}.");

    /// <summary>The value, if it is no less than another.</summary>
    public static int AtLeast(int value, int least, [CallerArgumentExpression(nameof(value))] string name = "", [CallerMemberName] string member = "") =>
        value >= least ? value : throw Error($"{Label(name, member)} must be at least {least}, but is {value}.");

    /// <summary>Refuses a size that is not the one that something else needs.</summary>
    public static void Length(int actual, int expected, string name, string because)
    {
        if (actual != expected)
        {
            throw WrongSize(actual, expected, name, because);
        }
    }

    internal static void AllFinite(ReadOnlySpan<double> values, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                throw NotFinite(name, i, values[i]);
            }
        }
    }

    /// <summary>A checked copy of a bias model's coefficients.</summary>
    internal static double[] Coefficients(IReadOnlyList<double> values, int count, string name)
    {
        double[] copy = [.. values];
        Length(copy.Length, count, name, "the list of predictors");
        AllFinite(copy, name);
        return copy;
    }

    internal static void AllFinite(Matrix<double> matrix, [CallerArgumentExpression(nameof(matrix))] string name = "")
    {
        if (matrix.Find(v => !double.IsFinite(v)) is { } bad)
        {
            throw Error($"{name}[{bad.Item1}, {bad.Item2}] must be a finite number, but is {bad.Item3}.");
        }
    }

    /// <summary>Tries a value on the setting that it is for, so that a file or a flag need not know its range.</summary>
    /// <returns>What the value breaks, as in "must be positive, but is 0.", or null if it is taken.</returns>
    public static string? Broken(double value, Func<double, object?> set)
    {
        try
        {
            set(value);
            return null;
        }
        catch (ArgumentException refusal)
        {
            return refusal.Message[(refusal.Message.IndexOf(" must ", StringComparison.Ordinal) + 1)..];
        }
    }

    private static ArgumentException WrongSize(int actual, int expected, string name, string because) =>
        Error($"{name} has size {actual}, but {because} needs {expected}.");

    private static ArgumentException NotFinite(string name, int index, double value) =>
        Error($"{name}[{index}] must be a finite number, but is {value}.");

    private static string Label(string name, string member) => name == "value" ? member : name;
}
