using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>A functional to be minimised over some fields, with some of their dofs fixed.</summary>
/// <param name="Functional">The functional.</param>
/// <param name="Fields">The fields that vary. The others are held.</param>
/// <param name="Boundary">The fixed dofs.</param>
/// <param name="IsLinear">Whether the Jacobian does not depend on the iterate.</param>
internal sealed record DiscreteProblem(
    Functional Functional, IReadOnlyList<Field> Fields, EssentialBoundary Boundary, bool IsLinear)
{
    /// <summary>The unknowns whose equations it holds, unless it is an auxiliary problem.</summary>
    public IReadOnlyList<Unknown> Unknowns { get; init; } = [];

    /// <summary>For each field with equations in the mean, their weight against that of its law.</summary>
    public IReadOnlyDictionary<Field, double> WeightsOfMeans { get; init; } = new Dictionary<Field, double>();

    /// <summary>The largest <see cref="Conductivity.Anisotropy"/> of its unknowns.</summary>
    public double Anisotropy { get; init; } = 1;

    /// <summary>Whether it minimises a potential energy, and has no residuals.</summary>
    public bool IsOfEnergy { get; init; }

    /// <summary>Whether the operator is only the symmetric part of the derivative. See <see cref="VirtualWork"/>.</summary>
    public bool IsSymmetrized { get; init; }

    /// <summary>What takes the free motions out of a step, if there are any.</summary>
    public MeanZero? MeanZero { get; init; }

    public Space Space => Functional.Space;

    /// <summary>Makes a block of the cells' matrices invertible, where free motions make it singular.</summary>
    public void Regularize(CellBlock block)
    {
        foreach ((int index, Field field) in Space.Fields.Index())
        {
            if (MeanZero is { HasFirstCell: true } && MeanZero.Fields.Contains(field))
                block.PinFirstCell(index, Space.Mesh.Corners);
        }
    }

    /// <summary>Collective. The problems that are solved in turn for some unknowns, with a rule of some degree.</summary>
    /// <remarks>An unknown with an energy has two of its own: its value minimises that, and then its flux F.</remarks>
    public static IEnumerable<DiscreteProblem> Stages(Domain domain, IReadOnlyList<Unknown> unknowns, int degree)
    {
        Model model = domain.Model;
        Unknown[] plain = [.. unknowns.Where(unknown => !model.Scales[unknown.Index].UsesEnergy)];
        if (plain.Length > 0)
            yield return Of(domain, plain, degree);
        foreach (Unknown unknown in unknowns.Except(plain))
        {
            bool isSymmetric = model.Work.All(work => work.Unknown != unknown || work.IsSymmetric);
            var work = new Functional(domain.Space, domain.WorkFor(unknown), degree);
            DiscreteProblem energy = Of(domain, [unknown], [unknown.Value], work, null);
            bool isLinear = energy.IsLinear && isSymmetric;
            yield return energy with { IsOfEnergy = true, IsSymmetrized = !isSymmetric, IsLinear = isLinear };
            var misfit = new Functional(domain.Space, domain.TermsFor([unknown], [unknown.Flux!]), degree);
            yield return Of(domain, [unknown], [unknown.Flux!], misfit, null);
        }
    }

    /// <summary>Collective. Some unknowns' equations, with a rule of some degree.</summary>
    /// <remarks>
    /// With <paramref name="held"/>, those dofs are fixed in place of the boundary's, and leave no motion free.
    /// </remarks>
    public static DiscreteProblem Of(Domain domain, IReadOnlyList<Unknown> unknowns, int degree, EssentialBoundary? held = null)
    {
        Field[] fields = Unknown.FieldsOf(unknowns);
        return Of(domain, unknowns, fields, new Functional(domain.Space, domain.TermsFor(unknowns, fields), degree), held);
    }

    private static DiscreteProblem Of(
        Domain domain, IReadOnlyList<Unknown> unknowns, Field[] fields, Functional functional, EssentialBoundary? held)
    {
        Model model = domain.Model;
        EssentialBoundary boundary = held ?? domain.Constrain(unknowns, fields);
        RigidMotion[] free =
            [.. model.FreeMotions.Where(motion => held is null && fields.Contains(model.Unknowns[motion.Unknown].Value))];
        return new(functional, fields, boundary, model.IsLinearIn(unknowns, fields))
        {
            MeanZero = free.Length == 0 ? null : new MeanZero(domain, free, boundary),
            Unknowns = unknowns,
            Anisotropy = unknowns.Max(unknown => model.Scales[unknown.Index].Conductivities?.Anisotropy ?? 1),
            WeightsOfMeans = unknowns
                .Where(unknown => model.Residuals.Any(residual => residual.InTheMean && residual.Unknown == unknown))
                .ToDictionary(unknown => unknown.Fields[^1], unknown => model.Scales[unknown.Index].Korn),
        };
    }
}
