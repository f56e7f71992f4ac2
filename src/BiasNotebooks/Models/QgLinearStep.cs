using System.Numerics.Tensors;
using static BiasNotebooks.Models.QgOperators;

namespace BiasNotebooks.Models;

/// <summary>
/// The derivative of one step of the channel. A perturbation changes the q that is carried, and the place that it is
/// carried from: δq′ = (δq at the departure point) + a (δψ_north − δψ_south) + b (δψ_east − δψ_west).
/// </summary>
internal sealed class QgLinearStep(double timeStep) : ILinearStep
{
    private readonly Bicubic[] _weights = new Bicubic[Points];
    private readonly double[] _a = new double[Points], _b = new double[Points];

    public void Record(int p, in DeparturePoint point, ReadOnlySpan<double> paddedVorticity, double reach)
    {
        var (x, y) = point.Slopes(paddedVorticity);
        (_weights[p], _a[p], _b[p]) = (point.Weights, reach * x, -reach * y);
    }

    public void Tangent(Span<double> state, ReadOnlySpan<double> correction)
    {
        Span<double> q = stackalloc double[Points], dy = stackalloc double[Points], dx = stackalloc double[Points], padded = stackalloc double[PaddedPoints];
        AddVorticity(state, q);
        Pad(q, padded, default);
        AddAlongY(state, dy, 1, -1);
        AddAlongX(state, dx, 1, -1);
        for (int p = 0; p < Points; p++)
        {
            state[p] = _weights[p].Gather(padded) + (_a[p] * dy[p]) + (_b[p] * dx[p]);
        }

        QgInversion.Invert(state);
        Spans.AddScaled(state, timeStep, correction);
    }

    public void Adjoint(Span<double> state, Span<double> correction)
    {
        Span<double> q = stackalloc double[Points], dy = stackalloc double[Points], dx = stackalloc double[Points], padded = stackalloc double[PaddedPoints];
        Spans.AddScaled(correction, timeStep, state[..correction.Length]);
        QgInversion.Invert(state, transpose: true);
        TensorPrimitives.Multiply(_a, state, dy);
        TensorPrimitives.Multiply(_b, state, dx);

        // Neighbours scatter into overlapping blocks, and would wait for each other's stores. Points five apart do not.
        for (int first = 0; first < 5; first++)
        {
            for (int p = first; p < Points; p += 5)
            {
                _weights[p].Scatter(padded, state[p]);
            }
        }

        Unpad(padded, q);
        state.Clear();
        AddVorticity(q, state, transpose: true);
        AddAlongY(dy, state, -1, 1);
        AddAlongX(dx, state, -1, 1);
    }
}
