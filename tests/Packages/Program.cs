using System.Globalization;
using BiasNotebooks.Models;

// A uniform Lorenz-96 state obeys dx/dt = F - x, so from rest it is F (1 - exp(-t)).
var model = new Lorenz96(size: 40, forcing: 8, timeStep: 0.01);
double forecast = model.Forecast(new double[model.Size], steps: 100)[0];
double exact = 8 * (1 - Math.Exp(-1));
Console.WriteLine($"Forecast {forecast:F6}, exact {exact:F6}, in the culture '{CultureInfo.CurrentCulture}'.");
return Math.Abs(forecast - exact) < 1e-8 ? 0 : 1;
