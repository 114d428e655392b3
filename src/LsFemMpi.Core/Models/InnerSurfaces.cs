using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>Refuses conditions on an inner surface that would mean one thing from one side, and another from the other.</summary>
internal static class InnerSurfaces
{
    private const string Inside = "this group has facets inside the domain";

    /// <summary>What can be told without the formulas' values, given the groups from <see cref="BoundaryParts.Label"/>.</summary>
    /// <exception cref="InputException">A kind of condition needs an outward normal.</exception>
    public static void Examine(Physics physics, MeshGroups groups, Action<string> warn)
    {
        foreach (FieldCondition given in
            physics.Boundaries.Where((_, index) => groups.IsInner(index)).SelectMany(entry => entry.Conditions.Values))
        {
            if (given.Pressure is { } pressure)
                throw pressure.Place.Error(
                    $"{Inside}, where a pressure has no direction. Give the load as a vector, with 'flux'.");
            if (given.Slide is { } slide)
                throw slide.Place.Error($"{Inside}, where nothing can slide. Hold one component instead, as in [0, \"free\"].");
            if (given.Flux is { } flux && flux.Is("exact"))
                throw flux.Place.Error($"{Inside}, where the flux is the sum of two sides'. Write that sum as a formula.");
        }

        foreach (QuantityEntry quantity in physics.Quantities.Where(quantity => Scope.NamesIn(quantity.Value).Contains("n")))
        {
            int group = Array.FindIndex(groups.Boundaries, group => group.Name == quantity.Over);
            if (groups.IsInner(group) && !(physics.Boundaries.ElementAtOrDefault(group)?.Conditions.Count > 0))
            {
                warn($"{quantity.Place}: {Inside}, where a formula with n is taken from both sides, and their fluxes cancel. "
                    + "For what passes through, write out the direction in place of n.");
            }
        }
    }

    /// <summary>Collective. Each pair of different cell labels that meet on a facet with conditions, both ways round.</summary>
    public static Joint[] Joints(Mesh mesh)
    {
        if (!mesh.Groups.HasJumps)
            return [];
        (var facets, List<int> sides) = (new Entities(mesh, mesh.Dimension - 1), mesh.InnerFacets());
        var sums = new double[facets.Count];
        sides.ForEach(slot => sums[facets.OfCells[slot]] += mesh.CellLabels[slot / mesh.Corners]);
        facets.Exchange.ShareSums(sums, 1);
        Joint At(int slot) => new(
            mesh.FacetLabels[slot],
            mesh.CellLabels[slot / mesh.Corners],
            (int)sums[facets.OfCells[slot]] - mesh.CellLabels[slot / mesh.Corners]);
        Joint[] own = [.. sides.Select(At).Where(joint => joint.Here != joint.Across).Distinct()];
        return [.. mesh.World.AllGather(own).SelectMany(ofRank => ofRank).Distinct().OrderBy(joint => joint.Across)];
    }

    /// <exception cref="InputException">A formula has two values on an inner surface.</exception>
    public static void RequireOneValue(Model model, Mesh mesh, Joint[] joints)
    {
        if (!mesh.Groups.HasJumps)
            return;
        Symbols symbols = model.Symbols;
        Node[] sided =
        [
            .. symbols.Normal,
            .. new[] { symbols.Current, symbols.Previous }.SelectMany(vector =>
                vector.All.Except(model.Unknowns.SelectMany(unknown => vector[unknown.Value].Values))),
        ];
        foreach (Unknown unknown in model.Unknowns)
        {
            int[] ruling = BoundaryParts.Ruling(model.Physics.Boundaries, mesh.Groups, unknown.Name);
            foreach (int entry in ruling.Where((entry, label) => entry >= 0 && mesh.Groups.Sides[label] == FacetSide.Jump)
                .Distinct())
            {
                FieldCondition given = model.Physics.Boundaries[entry].Conditions[unknown.Name];
                BoundaryCondition[] byCellLabel =
                    [.. mesh.Groups.CellLabels.Select((_, label) => model.ConditionOf(unknown, label, ruling.IndexOf(entry)))];
                void Require(Formula? formula, Func<BoundaryCondition, IEnumerable<Node>> read)
                {
                    // An exact solution has a formula for each region, but is continuous.
                    if (formula is null || Scope.NamesIn(formula).Contains("exact"))
                        return;
                    Node[][] data = Array.ConvertAll(byCellLabel, condition => read(condition).ToArray());
                    if (Graph.DependsOn(data.SelectMany(its => its), sided))
                    {
                        throw formula.Place.Error($"{Inside}, where n, gradients and fluxes differ between the two sides. "
                            + "Write this in the position, the time and the fields' values.");
                    }

                    if (joints.Any(joint => ruling[joint.Label] == entry && !data[joint.Here].SequenceEqual(data[joint.Across])))
                    {
                        throw formula.Place.Error("this group lies between regions that give this formula different parameters. "
                            + "Give it a parameter of its own, under [parameters].");
                    }
                }

                Require(given.Flux, condition => condition.Fluxes);
                Require(given.Value, condition =>
                    condition.Constraints.Where(each => each.Field == unknown.Value).Select(each => each.Data.Expression));
            }
        }
    }

    /// <summary>A facet's label, and those of its cell and of the cell across it.</summary>
    internal readonly record struct Joint(int Label, int Here, int Across);
}
