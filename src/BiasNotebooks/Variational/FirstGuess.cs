using BiasNotebooks.Models;
using BiasNotebooks.Observations;

namespace BiasNotebooks.Variational;

/// <summary>A window's observations as the background sees them: what every term of the cost function is built from.</summary>
internal sealed class FirstGuess
{
    private FirstGuess(ObservationSet observations, double[] state)
    {
        Require.AllFinite(state, "background");
        Observations = observations;
        State = [.. state];
        Departures = new double[observations.Count];
        Bias = new(observations.Count);
        Weights = new double[observations.Count];
    }

    public ObservationSet Observations { get; }

    /// <summary>The background at the end of the window.</summary>
    public double[] State { get; }

    /// <summary>y − h(xᵇ) at each observation's own time, before bias correction.</summary>
    public double[] Departures { get; }

    public BiasOperator Bias { get; }

    /// <summary>1/σ for each observation, or 0 for one that is not assimilated directly.</summary>
    public double[] Weights { get; }

    /// <summary>Compares every observation with one state, whatever its time.</summary>
    public static FirstGuess At(ObservationSet observations, double[] state)
    {
        var guess = new FirstGuess(observations, state);
        for (int i = 0; i < observations.Count; i++)
        {
            guess.Visit(i, state, correctBias: true);
        }

        return guess;
    }

    /// <summary>Runs the model through the window from <paramref name="start"/>.</summary>
    public static FirstGuess Along(ObservationSet observations, IModel model, Window window, Unknowns start, bool correctBias = true)
    {
        var guess = new FirstGuess(observations, start.State);
        observations.Traverse(model, window, guess.State, start.ModelBias, (i, state) => guess.Visit(i, state, correctBias));
        return guess;
    }

    /// <summary>Stops both observations of each matchup from being assimilated directly, which would count them twice.</summary>
    public FirstGuess Withdraw(IEnumerable<Matchup> matchups)
    {
        foreach (Matchup matchup in matchups)
        {
            Weights[matchup.Biased] = Weights[matchup.Reference] = 0;
        }

        return this;
    }

    private void Visit(int index, double[] state, bool correctBias)
    {
        Departures[index] = Observations[index].Value - Observations.Observe(index, state);
        Weights[index] = 1 / Math.Sqrt(Observations.VarianceOf(index));
        Bias.AddNext(Observations, state, correctBias);
    }
}
