using BiasNotebooks.Covariances;
using MathNet.Numerics.LinearAlgebra;
using static BiasNotebooks.Theory.Matrices;

namespace BiasNotebooks.Theory;

/// <summary>
/// The expected errors of constrained VarBC at its equilibrium, as a function of α. A weak constraint lets model bias into β,
/// and a strong one imposes the error of b₀; between them lies a best α.
/// </summary>
/// <param name="System">The system without the constraint.</param>
/// <param name="Forecast">The linear model, and the error that it adds in a cycle.</param>
/// <param name="ExpectedBiasError">How wrong b₀ is, as coefficients: b₀ = C (βᵗ + this). For b₀ = 0 it is −βᵗ.</param>
public sealed record ConstraintDesign(VarBCSystem System, LinearForecast Forecast, Vector<double> ExpectedBiasError)
{
    private const double Weakest = 1e-3, Strongest = 1e2;

    /// <summary>The covariance of the error of b₀, where only its likely size is known. It counts towards the errors' covariance.</summary>
    public Covariance? ExpectedBiasCovariance { get; init; }

    /// <summary>R_b, the same for every observation. The default is each one's error variance.</summary>
    public double? BiasVariance { get; init => field = value is { } variance ? Require.Positive(variance, nameof(BiasVariance)) : null; }

    /// <summary>The settled errors of the analysis for one α, or null where there is no equilibrium.</summary>
    public ErrorStatistics? Errors(double alpha)
    {
        // The penalty and the prior on β merge into one prior: its covariance is S B_β, and its mean is S βᵇ + (I − S) b₀.
        int n = System.StateSize, r = System.CoefficientCount;
        Require.Length(ExpectedBiasCovariance?.Size ?? r, r, nameof(ExpectedBiasCovariance), "the system");
        double strength = Require.NonNegative(alpha) * alpha;
        double Weight(int i) => strength / (BiasVariance ?? System.BiasedErrorCovariance[i, i]);
        Matrix<double> weighted = System.Predictors.MapIndexed((i, _, value) => Weight(i) * value);
        Matrix<double> penalty = System.Predictors.TransposeThisAndMultiply(weighted);
        Matrix<double> kept = (Identity(r) + (System.CoefficientCovariance * penalty)).Solve(Identity(r));
        Matrix<double> prior = kept * System.CoefficientCovariance;

        VarBCSystem s = System.Condensed;
        var constrained = new VarBCSystem(
            s.StateCovariance,
            (prior + prior.Transpose()) / 2,
            s.BiasedOperator,
            s.AnchorOperator,
            s.Predictors,
            s.BiasedErrorCovariance,
            s.AnchorErrorCovariance);

        var (map, drift) = Forecast.Augmented(n, r);
        Matrix<double> pull = Zeros(n, r).Stack(Identity(r) - kept);
        var settled = new Equilibrium(constrained, BlockDiagonal(Identity(n), kept) * map, drift + (pull * VarBCSystem.CheckVector(ExpectedBiasError, r, nameof(ExpectedBiasError))));
        if (settled.Errors is null || ExpectedBiasCovariance is null)
        {
            return settled.Errors;
        }

        Matrix<double> response = settled.Response! * pull;
        return new(settled.Errors.Mean, settled.Errors.Covariance + (response * ExpectedBiasCovariance.ToMatrix()).TransposeAndMultiply(response), n);
    }

    /// <summary>The α from 0 to 100 with the least <see cref="ErrorStatistics.StateRmse"/>, or null if none has an equilibrium.</summary>
    public double? BestAlpha()
    {
        double Rmse(double alpha) => Errors(alpha)?.StateRmse ?? double.MaxValue;
        double[] alphas = [0, .. MathNet.Numerics.Generate.LogSpaced(21, Math.Log10(Weakest), Math.Log10(Strongest))], errors = [.. alphas.Select(Rmse)];
        int best = Array.IndexOf(errors, errors.Min());
        double alpha = alphas[best];
        for (double ratio = Math.Sqrt(alphas[2] / alphas[1]); alpha > 0 && ratio > 1.0005; ratio = Math.Sqrt(ratio))
        {
            alpha = new[] { alpha, alpha / ratio, Math.Min(alpha * ratio, Strongest) }.MinBy(Rmse);
        }

        return errors[best] == double.MaxValue ? null : alpha;
    }
}
