using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.Validation;

/// <summary>Some cells or boundary facets, and the problem's entries that hold on them.</summary>
/// <param name="Name">The name of a group or of an entry. Null for those in no group, and for a group without a name.</param>
/// <param name="Number">The physical tag of a group.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Measure">Their length, area or volume.</param>
/// <param name="Entries">Indices into the problem's regions or boundaries, -1 for none, and whether each holds on all.</param>
internal sealed record GroupRow(string? Name, int? Number, double Count, double Measure, (int Index, bool IsOnAll)[] Entries);

/// <summary>A mesh's groups with their sizes, and what a problem sets on each.</summary>
internal sealed class GroupCensus
{
    /// <summary>Collective.</summary>
    /// <param name="physics">The problem.</param>
    /// <param name="mesh">The mesh with its own groups.</param>
    /// <param name="labelled">The same, from <see cref="BoundaryParts.Label"/>.</param>
    /// <param name="finer">The counts are given for a mesh whose edges are this many times shorter.</param>
    public GroupCensus(Physics physics, Mesh mesh, Mesh labelled, double finer)
    {
        MeshGroups groups = mesh.Groups;
        var cells = new Tally(groups.Regions.Length + 1, physics.Regions.Count);
        int[][] entriesOfLabel = RegionParameters.EntriesOfLabels(physics, groups);
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            (int label, double measure) = (mesh.CellLabels[cell], Patch.Measure(mesh, cell, Patch.WholeCell));
            foreach (int row in groups.CellLabels[label].DefaultIfEmpty(groups.Regions.Length))
                cells.Add(row, measure, entriesOfLabel[label].DefaultIfEmpty(-1));
        }

        // After the mesh's groups come the facets in none, and then each entry of the problem.
        IReadOnlyList<BoundaryEntry> entries = physics.Boundaries;
        int firstEntry = groups.Boundaries.Length + 1;
        var facets = new Tally(firstEntry + entries.Count, entries.Count);
        int[][] rulings = Array.ConvertAll(physics.Fields, field => BoundaryParts.Ruling(entries, labelled.Groups, field.Name));
        int[] Ruling(int label) =>
            [.. rulings.Select(ruling => ruling[label]).Where(entry => entry >= 0).Distinct().DefaultIfEmpty(-1)];
        foreach (int facet in mesh.BoundaryFacets())
        {
            int label = labelled.FacetLabels[facet];
            double measure = Patch.Measure(mesh, facet / mesh.Corners, facet % mesh.Corners);
            IEnumerable<int> ownParts =
                labelled.Groups.FacetLabels[label].Where(entry => entries.ElementAtOrDefault(entry)?.Where is not null);
            foreach (int row in groups.FacetLabels[mesh.FacetLabels[facet]].DefaultIfEmpty(firstEntry - 1))
                facets.Add(row, measure, Ruling(label));
            foreach (int entry in ownParts)
                facets.Add(firstEntry + entry, measure, Ruling(label));
        }

        // Without a condition, an inner facet has none, not even zero flux.
        foreach (int facet in mesh.InnerFacets().Where(mesh.IsFront))
        {
            int label = labelled.FacetLabels[facet];
            double measure = Patch.Measure(mesh, facet / mesh.Corners, facet % mesh.Corners);
            foreach (int row in groups.FacetLabels[mesh.FacetLabels[facet]])
                facets.Add(row, measure, label == MeshGroups.Interior ? [] : Ruling(label).Where(entry => entry >= 0));
        }

        Regions = cells.Rows(mesh, groups.Regions, [], Math.Pow(finer, mesh.Dimension));
        string[] names = [.. entries.Select(entry => entry.Name)];
        Boundaries = facets.Rows(mesh, groups.Boundaries, names, Math.Pow(finer, mesh.Dimension - 1));
    }

    public GroupRow[] Regions { get; }

    public GroupRow[] Boundaries { get; }

    // For each row: the count, the measure, and how often no entry and each entry was met.
    private sealed class Tally(int rows, int entries)
    {
        private readonly int width = entries + 3;
        private readonly double[] sums = new double[rows * (entries + 3)];

        public void Add(int row, double measure, IEnumerable<int> met)
        {
            sums[row * width]++;
            sums[row * width + 1] += measure;
            foreach (int entry in met)
                sums[row * width + 3 + entry]++;
        }

        // Collective. Only the mesh's own groups are listed when they are empty.
        public GroupRow[] Rows(Mesh mesh, PhysicalGroup[] groups, string[] names, double scale)
        {
            mesh.World.Sum(sums);
            return
            [
                .. sums.Chunk(width).Select((sum, row) => new GroupRow(
                        row < groups.Length ? groups[row].Name : names.ElementAtOrDefault(row - groups.Length - 1),
                        groups.ElementAtOrDefault(row)?.Number,
                        Math.Round(sum[0] * scale),
                        sum[1],
                        [.. Enumerable.Range(-1, entries + 1).Where(entry => sum[3 + entry] > 0)
                            .Select(entry => (entry, sum[3 + entry] == sum[0]))]))
                    .Where(row => row.Number is not null || row.Count > 0),
            ];
        }
    }
}
