namespace LsFemMpi.Models;

/// <summary>The sizes of a domain, held as one unknown's boundary conditions say, from which its weights are chosen.</summary>
/// <param name="Length">The longest side of the box around it.</param>
/// <param name="FriedrichsSquared">
/// A length squared that bounds ‖u‖² / ‖∇u‖², or ‖u‖² / ‖ε(u)‖². It is a balance law's weight against the flux's.
/// </param>
/// <param name="Korn">The ‖∇u‖² / ‖ε(u)‖² of the softest mode, where the near-null space holds rotations; else 1.</param>
internal sealed record DomainScales(double Length, double FriedrichsSquared, double Korn)
{
    /// <summary>The largest modulus of the unknown's law, if its potential energy is in the functional; else 0.</summary>
    public double Modulus { get; init; }

    /// <summary>2 ‖φ‖²/‖∇φ‖² of the softest mode, with κ in both norms. Unlike C_F², it may be less than L².</summary>
    public double? SoftestSquared { get; init; }

    /// <summary>Set where the weights follow a conductivity that varies with the place or the direction.</summary>
    public ConductivityRange? Conductivities { get; init; }

    public bool UsesEnergy => Modulus > 0;

    /// <summary>Those of a stocky domain, which serve until they are measured.</summary>
    public static DomainScales Provisional(double length) => new(length, length * length, 1);
}

/// <summary>What the weights need to know of a <see cref="Conductivity"/> over the whole domain.</summary>
/// <param name="Reference">Its geometric mean, which gives the energy the unit that F has for a uniform one.</param>
/// <param name="Least">The smallest that the weights follow.</param>
/// <param name="Anisotropy">The largest.</param>
/// <param name="Floating">The most by which a contrast lengthens the squared reach.</param>
internal sealed record ConductivityRange(double Reference, double Least, double Anisotropy, double Floating);
