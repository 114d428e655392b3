using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>The cells or facets of a rank on which some data are rough at one time.</summary>
internal sealed class RoughRegion
{
    private readonly Domain domain;
    private readonly TimeLevel time;
    private readonly Subdivision pieces;
    private readonly List<(CellSet Set, List<int> Cells)> parts = [];

    /// <summary>Collective.</summary>
    public RoughRegion(Domain domain, GivenData data, TimeLevel time)
    {
        (this.domain, Data, this.time, pieces) = (domain, data, time, new Subdivision(data, domain.Space.Mesh, time));
        var counts = new double[data.Features.Length];
        foreach (CellSet set in SetsOf(domain, data))
        {
            var cells = new List<int>();
            foreach (int cell in pieces.Screening.Suspects(set.Cells))
            {
                if (!pieces.Enter(cell, set.Facet))
                    continue;
                cells.Add(cell);
                foreach (int feature in pieces.Roughness.Active)
                    counts[feature]++;
            }

            if (cells.Count > 0)
                parts.Add((set, cells));
        }

        domain.Space.World.Sum(counts);
        pieces.RoughCells = counts;
    }

    public GivenData Data { get; }

    /// <summary>Whether no rank has any.</summary>
    public bool IsEmpty => Array.TrueForAll(pieces.RoughCells, count => count == 0);

    public RoughCell[] Cells =>
        [.. parts.SelectMany(part => part.Cells.Select(cell => new RoughCell(Data, cell, part.Set.Facet)))];

    /// <summary>All cells or facets on which some data hold.</summary>
    public static IEnumerable<CellSet> SetsOf(Domain domain, GivenData data) => domain.Regions
        .Where(region => data == (data.IsInitial ? region.Material.InitialData : region.Material.Data))
        .Select(region => region.Cells)
        .Concat(domain.Boundaries.Where(part => part.Condition.Data == data).Select(part => part.Facets));

    /// <summary>The cells, each with what a rule of some degree misses on it.</summary>
    public IEnumerable<RoughCell> Measure(State state, int degree)
    {
        foreach ((CellSet all, List<int> cells) in parts)
        {
            var set = new CellSet(domain.Space, [.. cells], all.Facet, all.IsOfJumps);
            var unseen = new UnseenPart(domain.Forms, Data, set, state, set.Rule(degree).Rule);
            for (int index = 0; index < cells.Count; index++)
            {
                pieces.Enter(cells[index], set.Facet);
                pieces.Divide();
                yield return unseen.Measure(index, pieces);
            }
        }
    }

    /// <summary>This rank's largest values there of some functions of position, or 0.</summary>
    public double[] Largest(Node[] functions)
    {
        (var tape, Mesh mesh, double[] largest) =
            (new Tape(functions, Data.Inputs), domain.Space.Mesh, new double[functions.Length]);
        (double[] values, int[] slots) = (new double[tape.Length], Array.ConvertAll(functions, tape.SlotOf));
        foreach ((_, int cell, int facet) in Cells)
        {
            pieces.Enter(cell, facet);
            pieces.Divide();
            for (int point = 0; point < pieces.Count; point++)
            {
                new CellPoints(mesh, cell, facet, time).Evaluate(tape, pieces.Point(point), values);
                for (int index = 0; index < largest.Length; index++)
                    largest[index] = double.MaxNumber(largest[index], values[slots[index]]);
            }
        }

        return largest;
    }
}
