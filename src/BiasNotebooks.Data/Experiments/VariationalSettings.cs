using BiasNotebooks.Covariances;
using BiasNotebooks.Experiments;
using BiasNotebooks.Variational;

namespace BiasNotebooks.Data;

/// <summary>The table [variational].</summary>
internal sealed class VariationalSettings : IMethodSettings
{
    /// <summary>The values of method.name that this family answers to.</summary>
    public static readonly OrderedDictionary<string, BiasCorrection> Names = new()
    {
        ["3dvar"] = BiasCorrection.None,
        ["static"] = BiasCorrection.Static,
        ["offline"] = BiasCorrection.Offline,
        ["varbc"] = BiasCorrection.VarBC,
    };

    private readonly Section _calibration;
    private readonly ModelSettings _models;
    private readonly CovarianceSettings _background;
    private readonly VariationalMethod _method;
    private readonly int _passes, _cycles, _realisations, _seed;
    private readonly double _cutoff;

    public VariationalSettings(Section table, string name, int cycles, ModelSettings models, SharedWork work)
    {
        bool chosen = Names.TryGetValue(name, out BiasCorrection correction);
        double training = table.When(!chosen || correction == BiasCorrection.Static, "method.name", "= \"static\"").Number("training_fraction", 0, Bounds.Fraction);
        _calibration = table.Table("calibration").When(table.Flag("calibrate"), table["calibrate"], "= true");
        (_models, _background) = (models, new(table.Table("background"), models, work));
        _passes = _calibration.Integer("passes", 2, 1, 100);
        _cycles = _calibration.Integer("cycles", 700, 2);
        _realisations = _calibration.Integer("realisations", 15, 1);
        _cutoff = _calibration.Number("cutoff", double.PositiveInfinity, new("a number that is not negative, or inf", x => x >= 0));
        _seed = _calibration.Integer("seed", 1, int.MinValue);

        Section minimiser = table.Table("minimiser");
        var usual = new Minimiser();
        _method = new(_background.Outline)
        {
            Correction = correction,
            TrainingCycles = training == 0 ? 0 : Math.Max(1, ExperimentFile.ShareOf(cycles, training)),
            Minimiser = new()
            {
                Tolerance = minimiser.Number("tolerance", usual.Tolerance, new("a number between 0 and 1", x => x is > 0 and < 1)),
                InnerIterations = minimiser.Integer("inner_iterations", usual.InnerIterations, 1, 1_000_000),
                AllowTruncation = minimiser.Flag("allow_truncation"),
            },
        };
    }

    public IMethod Method => _method;

    public bool UsesBiasModels => _method.Correction != BiasCorrection.None || _calibration.Applies;

    public void Check(TwinExperiment outline)
    {
        SettingsReader reader = _calibration.Reader;
        reader.Check(_method.Correction == BiasCorrection.None || outline.Network.CoefficientCount > 0,
            "method.name names a bias correction, which needs a group with a table [observations.NAME.bias_model].", "method.name");
        if (_calibration.Applies)
        {
            reader.Check(outline.Network.Groups.Select(group => group.BiasModel?.Count ?? 0).Append(outline.Model.Size).Max() <= DenseCovariance.SizeLimit,
                $"variational.calibrate is limited to {DenseCovariance.SizeLimit} variables, and as many coefficients in a group.", "variational.calibrate", "model.size");
            ExperimentFile.Validate(Trial(outline, _method) with { KeepFields = true }, reader, _calibration["cycles"], _calibration["realisations"], "variational.calibrate");
        }
    }

    public TwinExperiment Complete(TwinExperiment experiment, RunOptions options)
    {
        VariationalMethod method = _method with { BackgroundCovariance = _background.Complete(options.Cancellation) };
        if (_calibration.Applies)
        {
            TwinExperiment trial = Trial(experiment, method);
            for (int pass = 0; pass < _passes; pass++)
            {
                trial = Calibrate(trial with { Seed = unchecked(_seed + pass) }, options with { Progress = null });
            }

            method = method with { BackgroundCovariance = trial.InitialError! };
            experiment = experiment with { Network = trial.Network };
        }

        return experiment with { Method = method, InitialError = experiment.InitialError ?? method.BackgroundCovariance };
    }

    /// <summary>Calibration is always by VarBC with a perfect model, so that methods and model biases are compared under the same B.</summary>
    private TwinExperiment Trial(TwinExperiment experiment, VariationalMethod method) =>
        new(_models.Truth, experiment.Network, method with { Correction = BiasCorrection.VarBC, TrainingCycles = 0 }, experiment.InitialTruth)
        {
            Cycles = _cycles,
            Realisations = _realisations,
            StepsPerCycle = experiment.StepsPerCycle,
            InitialError = method.BackgroundCovariance,
            PerturbCoefficients = true,
        };

    private TwinExperiment Calibrate(TwinExperiment trial, RunOptions options)
    {
        try
        {
            return _calibration.Reader.Make(() => Climatology.Calibrate(trial, _cutoff, options), _calibration["cutoff"], _calibration["cycles"], _calibration["realisations"]);
        }
        catch (AssimilationException failure)
        {
            throw new AssimilationException($"The calibration failed. {failure.Message}");
        }
    }
}
