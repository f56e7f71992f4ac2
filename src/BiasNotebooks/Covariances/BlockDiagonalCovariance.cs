namespace BiasNotebooks.Covariances;

/// <summary>Consecutive blocks of variables whose errors are independent of the other blocks'.</summary>
internal sealed class BlockDiagonalCovariance(Covariance[] blocks) : Covariance
{
    public override int Size { get; } = blocks.Sum(b => b.Size);

    public override int Rank { get; } = blocks.Sum(b => b.Rank);

    public override void ApplyRoot(ReadOnlySpan<double> control, Span<double> values)
    {
        foreach (Covariance block in blocks)
        {
            block.ApplyRoot(control[..block.Rank], values[..block.Size]);
            control = control[block.Rank..];
            values = values[block.Size..];
        }
    }

    public override void ApplyRootTranspose(ReadOnlySpan<double> values, Span<double> control)
    {
        foreach (Covariance block in blocks)
        {
            block.ApplyRootTranspose(values[..block.Size], control[..block.Rank]);
            control = control[block.Rank..];
            values = values[block.Size..];
        }
    }
}
