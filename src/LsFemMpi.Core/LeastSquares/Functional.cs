using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>
/// The least-squares functional F = ‖R‖² on one mesh, its gradient, and the Gauss-Newton operator R'ᵀR' at the last iterate.
/// </summary>
/// <remarks>It knows nothing of boundary values. Its vectors hold ghosts; results are right in their owned part.</remarks>
internal sealed unsafe class Functional(Space space, IEnumerable<FunctionalTerm> terms, int degree)
{
    private State? linearizedAt;

    public Space Space => space;

    /// <summary>The degree of the quadrature rule.</summary>
    public int Degree => degree;

    public LinearizedTerm[] Terms { get; } = [.. terms.Select(term => new LinearizedTerm(term, degree))];

    /// <summary>The uniform values of the last linearisation.</summary>
    public double[] Uniform { get; private set; } = [];

    /// <summary>The relative changes of the Jacobian, added up over all linearisations. It is the same on all ranks.</summary>
    public double Drift { get; private set; }

    /// <summary>Collective. Linearises at an iterate, gives -R'ᵀR, and returns F.</summary>
    /// <param name="state">The iterate. For a part of the load, the other vector is the state without any.</param>
    /// <param name="descent">Takes -R'ᵀR.</param>
    public double Linearize(State state, double[] descent)
    {
        Array.Clear(descent);
        double value = Terms.Sum(term => term.Linearize(state, descent));
        Space.Exchange.AddToOwners(descent, 1);
        double change = Space.World.Max(Terms.Select(term => term.Change).DefaultIfEmpty().Max());
        bool isAlike = linearizedAt is { } last && last.Weights == state.Weights
            && Math.Abs(last.Time.Step - state.Time.Step) <= 1e-6 * state.Time.Step;
        Drift += change < 1 && isAlike ? change : 1;
        (linearizedAt, Uniform) = (new State([], state.Time) { Weights = state.Weights }, state.Uniform);
        return Space.World.Sum(value);
    }

    /// <summary>Collective. Multiplies by R'ᵀR'. The input's ghosts are updated first.</summary>
    public void Apply(double[] input, double[] product)
    {
        Array.Clear(product);
        AddProduct(Terms, input, product);
    }

    /// <summary>Collective. Adds the product with some of the terms. The product's ghosts must be zero, and are spoilt.</summary>
    public void AddProduct(LinearizedTerm[] some, double[] input, double[] product)
    {
        Space.UpdateGhosts(input);
        State step = linearizedAt! with { Other = input };
        fixed (double* uniform = Uniform, target = product)
        {
            foreach (LinearizedTerm term in some)
                term.Apply(step, uniform, target);
        }

        Space.Exchange.AddToOwners(product, 1);
    }
}
