namespace BiasNotebooks.Geometry;

/// <summary>A weighted sum of a few state variables: one row of an observation operator H.</summary>
public sealed class Stencil
{
    private readonly int[] _indices;
    private readonly double[] _weights;

    /// <summary>The sum of <c>weights[k] * state[indices[k]]</c>.</summary>
    public Stencil(ReadOnlySpan<int> indices, ReadOnlySpan<double> weights)
    {
        Require.Length(weights.Length, indices.Length, nameof(weights), nameof(indices));
        Require.AllFinite(weights);
        foreach (int index in indices)
        {
            LastIndex = Math.Max(LastIndex, Require.AtLeast(index, 0));
        }

        _indices = indices.ToArray();
        _weights = weights.ToArray();
    }

    /// <summary>The variables used.</summary>
    public ReadOnlySpan<int> Indices => _indices;

    /// <summary>Their weights.</summary>
    public ReadOnlySpan<double> Weights => _weights;

    internal int LastIndex { get; } = -1;

    /// <summary>A weight for every variable, such as a sounding channel's weighting function.</summary>
    public static Stencil Dense(ReadOnlySpan<double> weights) => new([.. Enumerable.Range(0, weights.Length)], weights);

    /// <summary>The weighted sum for a state.</summary>
    public double Apply(ReadOnlySpan<double> state)
    {
        double sum = 0;
        for (int k = 0; k < _indices.Length; k++)
        {
            sum += _weights[k] * state[_indices[k]];
        }

        return sum;
    }
}
