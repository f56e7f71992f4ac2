namespace BiasNotebooks.Variational;

/// <summary>A cost function linearised at one control vector χ: what the inner loop minimises.</summary>
internal sealed class QuadraticModel
{
    // Up to this many control variables for β, the preconditioner is worth the products that it takes to find.
    private const int PreconditionedCoefficients = 64;

    private readonly CostFunction _cost;
    private readonly LinearTerm[] _terms;
    private readonly double[] _misfit;
    private readonly Unknowns _increment, _gradient;

    public QuadraticModel(CostFunction cost, double[] control)
    {
        _cost = cost;
        Unknowns point = cost.At(control);
        _terms = [.. cost.Terms.Select(term => term.Linearise(point))];
        _misfit = new double[_terms.Select(term => term.Misfit.Length).DefaultIfEmpty().Max()];
        (_increment, _gradient) = (point.Zeros(), point.Zeros());
        Cost = (Spans.Dot(control, control) / 2) + _terms.Sum(term => term.Cost);

        foreach (LinearTerm term in _terms)
        {
            term.Misfit.CopyTo(_misfit, 0);
            term.Adjoint(_misfit.AsSpan(0, term.Misfit.Length), _gradient);
        }

        Gradient = new double[control.Length];
        cost.ApplyRootTranspose(_gradient, Gradient);
        Spans.AddScaled(Gradient, 1, control);
    }

    public double Cost { get; }

    /// <summary>χ + Lᵀ Gᵀ r.</summary>
    public double[] Gradient { get; }

    public bool IsExact => _terms.All(term => term.IsExact);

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
    /// An estimate of the inverse of the Hessian's diagonal. A bias coefficient is seen by every observation of its group,
    /// so its curvature can exceed the state's by orders of magnitude; everything else keeps the value 1.
    /// </summary>
    public double[] Preconditioner()
    {
        var inverse = new double[Gradient.Length];
        Array.Fill(inverse, 1);
        if (_cost.CoefficientCovariance is { Rank: > 0 and <= PreconditionedCoefficients } prior)
        {
            double[] curvature = new double[prior.Size], unit = new double[prior.Rank], column = new double[prior.Size];
            Array.ForEach(_terms, term => term.AddCoefficientCurvature(curvature));
            for (int k = 0; k < prior.Rank; k++)
            {
                unit[k] = 1;
                prior.ApplyRoot(unit, column);
                unit[k] = 0;
                inverse[_cost.RankOf(0) + k] = 1 / (1 + column.Zip(curvature, (l, c) => l * l * c).Sum());
            }
        }

        return inverse;
    }
}
