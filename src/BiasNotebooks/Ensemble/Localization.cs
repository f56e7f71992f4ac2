namespace BiasNotebooks.Ensemble;

/// <summary>The taper that limits an observation's influence to its neighbourhood.</summary>
public static class Localization
{
    /// <summary>The fifth-order function of Gaspari and Cohn (1999): 1 at no distance, and 0 from twice the half-width.</summary>
    public static double GaspariCohn(double distance, double halfWidth)
    {
        double r = Math.Abs(distance) / halfWidth;
        return r >= 2 ? 0
            : r <= 1 ? 1 + (r * r * ((-5.0 / 3) + (r * ((5.0 / 8) + (r * (0.5 - (r / 4)))))))
            : Math.Max(0, 4 + (r * (-5 + (r * ((5.0 / 3) + (r * ((5.0 / 8) + (r * (-0.5 + (r * (1.0 / 12)))))))))) - (2 / (3 * r)));
    }
}
