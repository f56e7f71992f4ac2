using BiasNotebooks.Experiments;

namespace BiasNotebooks.Data;

/// <summary>The table of one family of methods.</summary>
internal interface IMethodSettings
{
    /// <summary>The method, but for the parts that take model runs to make.</summary>
    IMethod Method { get; }

    /// <summary>Whether the groups' bias models affect the result.</summary>
    bool UsesBiasModels { get; }

    /// <summary>Checks the settings against the rest of an experiment, whose truth is not yet spun up.</summary>
    void Check(TwinExperiment outline);

    /// <summary>Adds the parts that take model runs to make.</summary>
    TwinExperiment Complete(TwinExperiment experiment, RunOptions options);
}
