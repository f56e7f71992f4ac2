namespace BiasNotebooks.Ensemble;

/// <summary>The taper that limits an observation's influence to its neighbourhood.</summary>
public static class Localization
{
    /// <summary>
    /// The fifth-order function of Gaspari and Cohn (1999): 1 at no distance, and 0 from twice the half-width.
    /// </summary>
    public static double GaspariCohn(double distance, double halfWidth)
    {
        double r = Math.Abs(distance) / halfWidth;
        if (r >= 2)
        {
            return 0;
        }

        // 1 − 5/3 r² + 5/8 r³ + 1/2 r⁴ − 1/4 r⁵
        if (r <= 1)
        {
            return 1 + (r * r * ((-5.0 / 3) + (r * ((5.0 / 8) + (r * (0.5 - (r / 4)))))));
        }

        // 4 − 5 r + 5/3 r² + 5/8 r³ − 1/2 r⁴ + 1/12 r⁵ − 2 / (3 r)
        double polynomial = 4 + (r * (-5 + (r * ((5.0 / 3) + (r * ((5.0 / 8) + (r * (-0.5 + (r * (1.0 / 12))))))))));
        return Math.Max(0, polynomial - (2 / (3 * r)));
    }
}
