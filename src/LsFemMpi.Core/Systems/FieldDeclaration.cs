using LsFemMpi.Formulas;

namespace LsFemMpi.Systems;

/// <summary>The changes of a field that its law does not feel, and that only boundary conditions prevent.</summary>
internal enum NearNullSpace
{
    /// <summary>Errors and the softest mode are measured by the gradient.</summary>
    Constants,

    /// <summary>They are measured by the symmetric part of the gradient.</summary>
    RigidMotions,
}

/// <summary>What decides whether a field's potential energy joins the functional, and with which weight.</summary>
/// <param name="Modulus">The flux for a unit of the softest strain.</param>
/// <param name="Contrast">The stiffest strain's modulus over that. Where it is large, the energy would lock.</param>
/// <param name="Constants">The parameters that must not depend on the field, or else the law has no energy.</param>
internal sealed record StoredEnergy(Formula Modulus, Formula Contrast, IReadOnlyList<Formula> Constants);

/// <summary>A field that a system solves for, in P_k, with its flux in RT_(k-1).</summary>
/// <param name="Name">Its name in formulas, keys and output.</param>
/// <param name="Flux">The name of its flux, if it has one.</param>
/// <param name="IsVector">Whether it has a component for each dimension.</param>
internal sealed record FieldDeclaration(string Name, string? Flux, bool IsVector = false)
{
    /// <summary>Where the user declared it.</summary>
    public Place Place { get; init; }

    /// <summary>The flux as a formula of the fields, where no equation has the flux alone on one side.</summary>
    public Formula? Law { get; init; }

    /// <summary>Set where the <see cref="Law"/> is the derivative of a stored energy.</summary>
    public StoredEnergy? Energy { get; init; }

    public NearNullSpace NearNullSpace { get; init; }

    /// <summary>Whether pictures show the mesh moved by it.</summary>
    public bool MovesMesh { get; init; }

    /// <summary>What to do if it locks, where nothing in the functional sees its rotations. Null if it cannot lock.</summary>
    public string? LockingRemedy { get; init; }

    /// <summary>The names that it brings into formulas.</summary>
    public IEnumerable<string> Names => Flux is null ? [Name] : [Name, Flux];

    public string OldName => $"{Name}_old";
}
