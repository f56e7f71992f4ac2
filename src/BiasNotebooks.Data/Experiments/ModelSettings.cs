using BiasNotebooks.Models;

namespace BiasNotebooks.Data;

/// <summary>The tables [model] and [truth].</summary>
internal sealed class ModelSettings
{
    private const int MostVariables = 1_000_000;

    /// <summary>Each model's default spin-up, and how it is read. A new model is one more entry.</summary>
    private static readonly OrderedDictionary<string, (int SpinUpSteps, Func<Constants, (IModel Model, Func<double[]> Start)> Read)> Kinds = new()
    {
        ["lorenz63"] = (5000, ReadLorenz63),
        ["lorenz96"] = (5000, ReadLorenz96),
        ["lorenz-iii"] = (200_000, ReadLorenzIII),
        ["qg"] = (18 * 24, ReadQuasiGeostrophic),
    };

    private readonly SharedWork _work;
    private readonly Func<double[]> _start;
    private readonly int _spinUpSteps;

    public ModelSettings(Section root, SharedWork work)
    {
        Section model = root.Table("model"), truth = root.Table("truth");
        string name = model.Choice("name", null, [.. Kinds.Keys]);
        foreach (string other in Kinds.Keys.Where(kind => kind != name))
        {
            Section Unused(Section table) => table.When(false, "model.name", $"to be another model, such as \"{other}\"");
            Kinds[other].Read(new(Unused(model), Unused(truth)));
        }

        Constants ofModel = new(model, null), ofTruth = new(model, truth);
        _work = work;
        Model = root.Reader.Make(() => Kinds[name].Read(ofModel), "model.size", "model.name").Model;
        (Truth, _start) = root.Reader.Make(() => Kinds[name].Read(ofTruth), "truth");
        _spinUpSteps = truth.Integer("spin_up_steps", Kinds[name].SpinUpSteps, 0);
        ModelKey = name + SettingsText.Format(ofModel.Values.ToArray());
        TrueBias = ReadTrueBias(truth);
        root.Reader.Check((double)_spinUpSteps * Model.Size <= SharedWork.MostFreeRun, "truth.spin_up_steps × model.size is above the limit of 1e12.", "truth.spin_up_steps", "model.size");
        TruthKey = name + SettingsText.Format(new object[] { ofTruth.Values.ToArray(), _spinUpSteps });
    }

    public IModel Model { get; }

    public IModel Truth { get; }

    public double[]? TrueBias { get; }

    /// <summary>Equal for equal models, as a key to shared work.</summary>
    public string ModelKey { get; }

    /// <summary>Equal for equal true trajectories.</summary>
    public string TruthKey { get; }

    public double[] SpinUp(CancellationToken cancellation) =>
        _work.Once(("spin-up", TruthKey), () => SharedWork.FreeRun(Truth, _start(), 1, _spinUpSteps, "the truth's spin-up", cancellation)[0]);

    /// <summary>A given field, plus one drawn from a covariance if the file has that table.</summary>
    private double[]? ReadTrueBias(Section truth)
    {
        double[]? bias = truth.Field("model_bias", Model.Size);
        Section drawn = truth.Table("random_model_bias");
        drawn = drawn.When(drawn.IsGiven, drawn.Path, "to be given");
        var (covariance, seed) = (new CovarianceSettings(drawn, this, _work, allowClimatology: false).Outline, drawn.Integer("seed", 1, int.MinValue));
        return drawn.Applies ? [.. covariance.Sample(RandomStreams.For(seed, purpose: "model bias")).Select((value, i) => value + (bias?[i] ?? 0))] : bias;
    }

    private static (IModel, Func<double[]>) ReadLorenz63(Constants read)
    {
        var model = new Lorenz63(read.Physical("sigma", 10), read.Physical("rho", 28), read.Physical("beta", 8.0 / 3), read.TimeStep(0.01));
        return (model, () => model.SpinUp(0));
    }

    private static (IModel, Func<double[]>) ReadLorenz96(Constants read)
    {
        var model = new Lorenz96(read.Size(40), read.Physical("forcing", 8), read.TimeStep(0.05));
        return (model, () => model.SpinUp(0));
    }

    private static (IModel, Func<double[]>) ReadLorenzIII(Constants read)
    {
        int size = read.Size(960);
        var model = new LorenzIII(
            size,
            read.Physical("forcing", 15),
            (int)read.Physical("wave_width", 32, Bounds.Whole(1, size)),
            (int)read.Physical("smoothing", 12, Bounds.Whole(1, size)),
            read.Physical("small_scale_factor", 10),
            read.Physical("coupling", 2.5),
            read.TimeStep(0.001));
        return (model, () => model.SpinUp(0));
    }

    private static (IModel, Func<double[]>) ReadQuasiGeostrophic(Constants read)
    {
        var model = new QuasiGeostrophic(read.TimeStep(QuasiGeostrophic.Hour), read.Physical("upper_wind", 4), read.Physical("lower_wind", 1), read.Physical("hill_height", 5));
        return (model, () => model.SpinUp(0));
    }

    /// <summary>Reads a model's constants. The truth shares the grid and the step, and takes the model's physics unless it has its own.</summary>
    private sealed class Constants(Section model, Section? truth)
    {
        public List<double> Values { get; } = [];

        public int Size(int fallback) => (int)Keep(model.Integer("size", fallback, 4, MostVariables));

        public double TimeStep(double fallback) => Keep(model.Number("time_step", fallback, Bounds.Positive));

        public double Physical(string name, double fallback, Bounds? bounds = null)
        {
            double value = model.Number(name, fallback, bounds);
            return Keep(truth?.Number(name, value, bounds) ?? value);
        }

        private double Keep(double value)
        {
            Values.Add(value);
            return value;
        }
    }
}
