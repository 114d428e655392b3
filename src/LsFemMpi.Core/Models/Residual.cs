using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>One equation's share of the functional: the weights times the sum of the squared entries.</summary>
/// <param name="Unknown">The unknown that the equation is for. Its weight against the others multiplies this one's.</param>
/// <param name="Entries">Left side minus right side.</param>
/// <param name="Weight">It does not depend on the iterate.</param>
internal sealed record Residual(Unknown Unknown, Node[] Entries, Node Weight)
{
    /// <summary>Whether only the entries' means over each cell count.</summary>
    public bool InTheMean { get; init; }

    /// <summary>Whether it has the divergence of its unknown's flux.</summary>
    public bool IsBalance { get; init; }

    /// <summary>For a balance whose weight was chosen: that weight over the squared length at which a source is felt.</summary>
    public Node? WeightPerArea { get; init; }

    /// <summary>Whether F itself weights its oscillation within a cell as the estimator does.</summary>
    /// <remarks>
    /// Otherwise the minimiser would shun a kink in a source, such as latent heat, since div σ cannot follow what comes of it.
    /// </remarks>
    public bool IsProjected { get; init; }

    /// <summary>Whether it is a sum of other equations, and so adds no coupling of its own.</summary>
    public bool IsImplied { get; init; }

    /// <summary>A factor of at most 1 on the entries, from <see cref="Concentration"/>. It may depend on the iterate.</summary>
    public Node? Damping { get; init; }

    /// <summary>The entries as the functional has them.</summary>
    public Node[] Damped => Damping is null ? Entries : Array.ConvertAll(Entries, entry => Damping * entry);

    /// <summary>Where the user wrote the equation, or chose its system.</summary>
    public Place Place { get; init; }

    /// <summary>The weight, times that of the unknown where there are several.</summary>
    public Node TotalWeight(Symbols symbols) => symbols.Weights.Length == 0 ? Weight : Weight * symbols.Weights[Unknown.Index];
}
