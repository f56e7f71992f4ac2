namespace BiasNotebooks.Variational;

/// <summary>The three things that a cost function depends on. Any of them may be empty.</summary>
/// <param name="State">The state x: at the analysis time in 3D-Var, and at the start of the window in 4D-Var.</param>
/// <param name="Coefficients">The observation-bias coefficients β.</param>
/// <param name="ModelBias">The model bias η, as the correction to each variable's tendency.</param>
public sealed record Unknowns(double[] State, double[] Coefficients, double[] ModelBias)
{
    internal Unknowns Zeros() =>
        new(new double[State.Length], ZerosLike(Coefficients), ZerosLike(ModelBias));

    internal bool IsSizedAs(Unknowns other) =>
        State.Length == other.State.Length
        && Coefficients.Length == other.Coefficients.Length
        && ModelBias.Length == other.ModelBias.Length;

    internal void Clear()
    {
        State.AsSpan().Clear();
        Coefficients.AsSpan().Clear();
        ModelBias.AsSpan().Clear();
    }

    private static double[] ZerosLike(double[] values) => values.Length == 0 ? values : new double[values.Length];
}
