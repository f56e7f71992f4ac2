namespace BiasNotebooks.Benchmarks;

/// <summary>A slip that a programmer could make in the numerics, and that some claim should notice.</summary>
/// <param name="Name">Its name on the command line.</param>
/// <param name="File">The file, within <see cref="Library"/>.</param>
/// <param name="Right">Text that the file holds once.</param>
/// <param name="Wrong">What takes its place.</param>
/// <param name="Notebooks">The numbers of the notebooks that teach that code.</param>
internal sealed record PlantedFault(string Name, string File, string Right, string Wrong, params int[] Notebooks)
{
    public const string Library = "src/BiasNotebooks";

    public static IReadOnlyList<PlantedFault> All { get; } =
    [
        new("gain-sign", "Theory/VarBCSystem.cs", "= -CoefficientGain * xz", "= CoefficientGain * xz", 3, 4),
        new("gain-term", "Theory/VarBCSystem.cs", "schur = w - xz.TransposeAndMultiply(x)", "schur = w", 3, 4),
        new(
            "transposed-h",
            "Theory/VarBCSystem.cs",
            "bh1 = bx.TransposeAndMultiply(h1)",
            "bh1 = m1 == n ? bx * h1 : bx.TransposeAndMultiply(h1)",
            3, 4, 5),
        new("transposed-m", "Theory/LinearForecast.cs", "(Propagator, state", "(Propagator.Transpose(), state", 7, 8),
        new("noise-term", "Theory/VarBCSystem.cs", "(ErrorMap) + ObservationNoise", "(ErrorMap)", 7, 8),
        new("noise-sd", "Experiments/Nature.cs", "=> Math.Sqrt(TrueVarianceOf", "=> (TrueVarianceOf", 8, 9),
        new("ring-end", "Models/Lorenz96.cs", "(x[0] - x[n - 3]) * x[n - 2]", "(x[1] - x[n - 3]) * x[n - 2]", 8),
        new("coupling-term", "Models/LorenzIIIKernel.cs", "scale * _model.Coupling", "0 * _model.Coupling", 10),
        new("eakf-root", "Ensemble/SerialUpdate.cs", "Math.Sqrt(1 / (variance + 1))", "(1 / (variance + 1))", 9),
        new("taper-width", "Ensemble/Localization.cs", "(distance) / halfWidth", "(distance) * 2 / halfWidth", 9),
        new("inflation-slope", "Ensemble/InflationField.cs", "(2 * expected * expected", "(expected * expected", 9),
        new(
            "floor-sd",
            "Ensemble/EnsembleAnalysis.cs",
            "FloorOf(row) / variance",
            "Math.Sqrt(FloorOf(row) / variance)",
            9, 12),
        new("letkf-mean", "Ensemble/EnsembleTransform.cs", "_solver.Shift([1]);", "_solver.Shift([0.5]);", 25),
        new(
            "matchups-twice",
            "Variational/VariationalAssimilation.cs",
            "method.Matchups, leftOut)",
            "method.Matchups, [.. leftOut])",
            18),
        new("alpha-root", "Variational/CoefficientTerm.cs", "constraint.Alpha /", "Math.Sqrt(constraint.Alpha) /", 22),
        new("adjoint-eta", "Models/DifferentiableOdeModel.cs", "(correction, 1, Rate", "(correction, 0, Rate", 15),
        new("qg-beta", "Models/QuasiGeostrophic.cs", "(Beta * Y(at)) + ", "", 16),
        new("memory-term", "../BiasNotebooks.Departures/Estimation/NormalEquations.cs", "Scale(Vector, factor)", "Scale(Vector, 1)", 31),
    ];

    /// <summary>The file's text with this fault in it.</summary>
    public string PlantIn(string text)
    {
        string[] around = text.Split(Right);
        if (around.Length != 2)
        {
            throw new InvalidOperationException($"{Name}: {File} holds \"{Right}\" {around.Length - 1} times.");
        }

        return string.Join(Wrong, around);
    }
}
