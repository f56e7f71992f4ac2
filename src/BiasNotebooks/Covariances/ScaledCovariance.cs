using System.Numerics.Tensors;

namespace BiasNotebooks.Covariances;

/// <summary>Another covariance with every standard deviation multiplied by one factor.</summary>
internal sealed class ScaledCovariance(Covariance inner, double sdFactor) : Covariance
{
    public override int Size => inner.Size;

    public override int Rank => inner.Rank;

    public override void ApplyRoot(ReadOnlySpan<double> control, Span<double> values)
    {
        inner.ApplyRoot(control, values);
        TensorPrimitives.Multiply(values, sdFactor, values);
    }

    public override void ApplyRootTranspose(ReadOnlySpan<double> values, Span<double> control)
    {
        inner.ApplyRootTranspose(values, control);
        TensorPrimitives.Multiply(control, sdFactor, control);
    }
}
