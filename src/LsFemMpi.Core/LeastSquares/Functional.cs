using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>
/// The least-squares functional on one mesh, its gradient, and the Gauss-Newton operator R'ᵀR' at the last iterate.
/// </summary>
/// <remarks>It knows nothing of boundary values. Its vectors hold ghosts; results are right in their owned part.</remarks>
internal sealed unsafe class Functional(Space space, IEnumerable<Term> terms, int degree)
{
    private readonly double[]?[] step = new double[]?[3];

    public Space Space => space;

    /// <summary>The degree of the quadrature rule.</summary>
    public int Degree => degree;

    public LinearizedTerm[] Terms { get; } = [.. terms.Select(term => new LinearizedTerm(term, degree))];

    /// <summary>The weight of the residuals that count in the mean, against that of the material law; 1 without any.</summary>
    public double WeightOfMeans { get; } =
        space.World.Max(terms.Where(term => term.InTheMean).Select(term => term.Material.Korn).DefaultIfEmpty(1).Max());

    /// <summary>The uniform values of the last linearisation.</summary>
    public double[] Uniform { get; private set; } = [];

    /// <summary>The relative changes of the Jacobian, added up over all linearisations. It is the same on all ranks.</summary>
    public double Drift { get; private set; }

    /// <summary>Collective. Linearises at an iterate, gives -R'ᵀR, and returns F.</summary>
    /// <param name="fields">
    /// The iterate, the state of the time step before, and for a part of the load the state without it.
    /// </param>
    /// <param name="moment">The time and the load.</param>
    /// <param name="descent">Takes -R'ᵀR.</param>
    public double Linearize(double[]?[] fields, Moment moment, double[] descent)
    {
        Array.Clear(descent);
        double value = Terms.Sum(term => term.Linearize(fields, moment, descent));
        Space.Exchange.AddToOwners(descent, Space.Components);
        double change = Space.World.Max(Terms.Select(term => term.Change).DefaultIfEmpty().Max());
        bool sameStep = Uniform.Length > 0 && Math.Abs(Uniform[1] - moment.Step) <= 1e-6 * moment.Step;
        Drift += change < 1 && sameStep ? change : 1;
        Uniform = moment.Values;
        return Space.World.Sum(value);
    }

    /// <summary>Collective. Multiplies by R'ᵀR'. The input's ghosts are updated first.</summary>
    public void Apply(double[] input, double[] product)
    {
        Space.UpdateGhosts(input);
        Array.Clear(product);
        step[2] = input;
        fixed (double* uniform = Uniform, target = product)
        {
            foreach (LinearizedTerm term in Terms)
                term.Apply(step, uniform, target);
        }

        Space.Exchange.AddToOwners(product, Space.Components);
    }
}
