namespace BiasNotebooks.Covariances;

/// <summary>
/// The sum of two covariances. Its root is their roots side by side, so its control vector is both of theirs.
/// </summary>
/// <remarks>It has room of its own to work in, and so serves one thread.</remarks>
internal sealed class SumCovariance(Covariance first, Covariance second) : Covariance
{
    private readonly double[] _part = new double[first.Size];

    public override int Size => first.Size;

    public override int Rank => first.Rank + second.Rank;

    public override void ApplyRoot(ReadOnlySpan<double> control, Span<double> values)
    {
        first.ApplyRoot(control[..first.Rank], values);
        second.ApplyRoot(control[first.Rank..], _part);
        Spans.AddScaled(values, 1, _part);
    }

    public override void ApplyRootTranspose(ReadOnlySpan<double> values, Span<double> control)
    {
        first.ApplyRootTranspose(values, control[..first.Rank]);
        second.ApplyRootTranspose(values, control[first.Rank..]);
    }
}
