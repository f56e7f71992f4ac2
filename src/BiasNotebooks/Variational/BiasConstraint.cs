namespace BiasNotebooks.Variational;

/// <summary>
/// Constrained VarBC for one group (Han and Bormann 2020): a penalty ½ α² |c − b₀|² / R_b on the correction c of each
/// of its observations. α = 0 is VarBC, and a very large α with b₀ = 0 makes the group an anchor.
/// </summary>
/// <param name="Group">The name of a group that has a bias model.</param>
/// <param name="Alpha">The strength α.</param>
public sealed record BiasConstraint(string Group, double Alpha)
{
    /// <summary>The strength α.</summary>
    public double Alpha { get; init => field = Require.NonNegative(value); } = Require.NonNegative(Alpha);

    /// <summary>b₀, the bias that calibration leads one to expect.</summary>
    public double ExpectedBias { get; init => field = Require.Finite(value); }

    /// <summary>R_b, the variance of the bias about b₀. The default is the observation's error variance.</summary>
    public double? BiasVariance { get; init => field = Require.PositiveOrNull(value); }
}
