namespace BiasNotebooks.Variational;

/// <summary>
/// A cost function linearised at one control vector χ: what the inner loop minimises. Its arrays serve one
/// linearisation after another, of any cost function of the same sizes.
/// </summary>
internal sealed class QuadraticModel
{
    // Up to this many control variables for β, the preconditioner is worth the products that it takes to find.
    private const int PreconditionedCoefficients = 64;

    private readonly List<LinearTerm> _terms = [];
    private readonly Unknowns _increment, _gradient;
    private readonly double[] _preconditioner;
    private readonly ConjugateGradients _solver;
    private CostFunction _cost;
    private double[] _misfit = [];

    public QuadraticModel(CostFunction cost)
    {
        _cost = cost;
        _increment = cost.Background.Zeros();
        _gradient = cost.Background.Zeros();
        _preconditioner = new double[cost.ControlSize];
        _solver = new(cost.ControlSize, MultiplyByHessian);
        Gradient = new double[cost.ControlSize];
    }

    public double Cost { get; private set; }

    /// <summary>χ + Lᵀ Gᵀ r.</summary>
    public double[] Gradient { get; }

    public bool IsExact { get; private set; }

    /// <summary>Whether its arrays have the sizes that a cost function needs.</summary>
    public bool Fits(CostFunction cost) => cost.ControlSize == Gradient.Length && cost.Background.IsSizedAs(_gradient);

    /// <param name="cost">The cost function.</param>
    /// <param name="control">χ.</param>
    /// <param name="point">vᵇ + L χ.</param>
    public QuadraticModel Linearise(CostFunction cost, ReadOnlySpan<double> control, Unknowns point)
    {
        (_cost, Cost, IsExact) = (cost, 0, true);
        _terms.Clear();
        _gradient.Clear();
        for (int t = 0; t < cost.Terms.Count; t++)
        {
            LinearTerm term = cost.Terms[t].Linearise(point);
            _terms.Add(term);
            _misfit = term.Misfit.Length > _misfit.Length ? new double[term.Misfit.Length] : _misfit;
            term.Misfit.CopyTo(_misfit.AsSpan());
            term.Adjoint(_misfit.AsSpan(0, term.Misfit.Length), _gradient);
            Cost += term.Cost;
            IsExact &= term.IsExact;
        }

        Cost += Spans.Dot(control, control) / 2;
        cost.ApplyRootTranspose(_gradient, Gradient);
        Spans.AddScaled(Gradient, 1, control);
        return this;
    }

    /// <summary>The way from its minimum to χ, until the next call.</summary>
    public (double[] Solution, double Residual, int Iterations) Uphill(double target, int mostIterations) =>
        _solver.Solve(Gradient, Preconditioner(), target, mostIterations);

    /// <summary>Writes (I + Lᵀ Gᵀ G L) p to <paramref name="product"/>.</summary>
    public void MultiplyByHessian(ReadOnlySpan<double> direction, Span<double> product)
    {
        _cost.ApplyRoot(direction, _increment);
        _gradient.Clear();
        foreach (LinearTerm term in _terms)
        {
            Span<double> misfit = _misfit.AsSpan(0, term.Misfit.Length);
            term.Tangent(_increment, misfit);
            term.Adjoint(misfit, _gradient);
        }

        _cost.ApplyRootTranspose(_gradient, product);
        Spans.AddScaled(product, 1, direction);
    }

    /// <summary>
    /// An estimate of the inverse of the Hessian's diagonal. A bias coefficient is seen by every observation of its
    /// group, so its curvature can exceed the state's by orders of magnitude; everything else keeps the value 1.
    /// </summary>
    private double[] Preconditioner()
    {
        double[] inverse = _preconditioner;
        inverse.AsSpan().Fill(1);
        if (_cost.CoefficientCovariance is not { Rank: > 0 and <= PreconditionedCoefficients } prior)
        {
            return inverse;
        }

        // The diagonal of GᵀG for β.
        int room = prior.Rank + (2 * prior.Size);
        Span<double> work = room <= Spans.MostOnStack ? stackalloc double[room] : new double[room];
        Span<double> unit = work[..prior.Rank], column = work[prior.Rank..^prior.Size], curvature = work[^prior.Size..];
        foreach (LinearTerm term in _terms)
        {
            term.CoefficientJacobian?.AddSquaresOfColumns(curvature);
        }

        for (int k = 0; k < unit.Length; k++)
        {
            unit[k] = 1;
            column.Clear();
            prior.ApplyRoot(unit, column);
            unit[k] = 0;
            double diagonal = 0;
            for (int c = 0; c < column.Length; c++)
            {
                diagonal += column[c] * column[c] * curvature[c];
            }

            inverse[_cost.OnState.Rank + k] = 1 / (1 + diagonal);
        }

        return inverse;
    }
}
