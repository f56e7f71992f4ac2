using System.Numerics.Tensors;

namespace BiasNotebooks.Covariances;

/// <summary>
/// An ensemble's covariance, multiplied element by element by a correlation C = U Uᵀ. Its root gives each member a
/// smooth field of weights: L χ = Σ x′_m ∘ (U χ_m) / √(N − 1), where x′_m is the member's anomaly (Lorenc 2003).
/// </summary>
/// <remarks>It has room of its own to work in, and so serves one thread.</remarks>
internal sealed class LocalizedCovariance : Covariance
{
    private readonly double[][] _anomalies;
    private readonly Covariance _localization;
    private readonly double[] _field;

    public LocalizedCovariance(double[][] members, double[] mean, Covariance localization)
    {
        _anomalies = Array.ConvertAll(members, member => Spans.Difference(member, mean));
        Array.ForEach(_anomalies, anomaly => Spans.Scale(anomaly, 1 / Math.Sqrt(members.Length - 1)));
        _localization = localization;
        _field = new double[mean.Length];
    }

    public override int Size => _field.Length;

    public override int Rank => _anomalies.Length * _localization.Rank;

    public override void ApplyRoot(ReadOnlySpan<double> control, Span<double> values)
    {
        int rank = _localization.Rank;
        values.Clear();
        for (int m = 0; m < _anomalies.Length; m++)
        {
            _localization.ApplyRoot(control.Slice(m * rank, rank), _field);
            TensorPrimitives.MultiplyAdd(_field, _anomalies[m], values, values);
        }
    }

    public override void ApplyRootTranspose(ReadOnlySpan<double> values, Span<double> control)
    {
        int rank = _localization.Rank;
        for (int m = 0; m < _anomalies.Length; m++)
        {
            TensorPrimitives.Multiply(values, _anomalies[m], _field);
            _localization.ApplyRootTranspose(_field, control.Slice(m * rank, rank));
        }
    }
}
