using System.Runtime.CompilerServices;

namespace LsFemMpi.Meshes;

/// <summary>
/// Starts bisection on any mesh, after Diening, Gehring and Storn: no edge joins two vertices of one colour, and each cell
/// orders its corners by colour. Refinement then stays local.
/// </summary>
/// <remarks>
/// The edges from each corner to the next in that order come back, halved, in all descendants of a cell. So the colours are
/// chosen to make those edges short, which leaves the long ones to be cut first.
/// </remarks>
internal sealed class Colouring
{
    // The first colours stand this far apart. Their number stays bounded, as the proof of locality needs.
    private const int Spacing = 3;

    private const int Sweeps = 4;

    private readonly Mesh mesh;
    private readonly Incidence cellsAround;
    private readonly int[] colours;

    // For each cell, the squared distances of its corners for its size, rounded so that round-off decides nothing.
    private readonly ushort[] squares;

    private Colouring(Mesh mesh)
    {
        (this.mesh, cellsAround) = (mesh, new Incidence(mesh.Cells, mesh.VertexCount));
        (colours, squares) = (new int[mesh.VertexCount], Squares(mesh));
    }

    /// <summary>Sets the bisection tags of a mesh that is whole on this rank.</summary>
    public static void Tag(Mesh mesh)
    {
        var colouring = new Colouring(mesh);
        colouring.Improve(colouring.ColourGreedily());
        Span<int> corners = stackalloc int[mesh.Corners];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            colouring.Order(cell, -1, corners);
            mesh.Tags[cell] = BisectionTag.Of(corners, mesh.Dimension);
        }
    }

    private static ushort[] Squares(Mesh mesh)
    {
        int corners = mesh.Corners;
        var squares = new ushort[mesh.Cells.Length * corners];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            double size = new CellMap(mesh, cell).Size;
            foreach (int[] edge in Simplex.Parts(mesh.Dimension, 1))
            {
                ReadOnlySpan<double> from = mesh.Vertex(mesh.Cell(cell)[edge[0]]), to = mesh.Vertex(mesh.Cell(cell)[edge[1]]);
                double square = 0;
                for (int axis = 0; axis < mesh.Dimension; axis++)
                    square += (to[axis] - from[axis]) * (to[axis] - from[axis]);

                // The offset keeps the simple ratios of structured meshes away from where the rounding jumps.
                var rounded = (ushort)Math.Min(16 * square / (size * size) + 0.382, ushort.MaxValue);
                int first = cell * corners * corners;
                squares[first + edge[0] * corners + edge[1]] = squares[first + edge[1] * corners + edge[0]] = rounded;
            }
        }

        return squares;
    }

    // Returns the number of colours, with the free ones that it leaves between those in use.
    private int ColourGreedily()
    {
        Array.Fill(colours, -1);
        var barredFor = new List<int>();
        for (int vertex = 0; vertex < colours.Length; vertex++)
        {
            foreach (int slot in cellsAround.Slots(vertex))
            {
                foreach (int other in mesh.Cell(slot / mesh.Corners))
                {
                    if (colours[other] >= 0)
                        barredFor[colours[other] / Spacing] = vertex;
                }
            }

            int colour = 0;
            while (colour < barredFor.Count && barredFor[colour] == vertex)
                colour++;
            if (colour == barredFor.Count)
                barredFor.Add(-1);
            colours[vertex] = colour * Spacing + Spacing / 2;
        }

        return barredFor.Count * Spacing;
    }

    // Gives one vertex after another the colour that suits its cells best.
    private void Improve(int colourCount)
    {
        (long[] costs, bool[] taken) = (new long[colourCount], new bool[colourCount]);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int vertex = 0; vertex < colours.Length; vertex++)
            {
                Array.Clear(costs);
                Array.Clear(taken);
                foreach (int slot in cellsAround.Slots(vertex))
                    AddCosts(slot / mesh.Corners, slot % mesh.Corners, costs, taken);

                // Of the free colours that cost least, the middle one leaves the neighbours most room.
                (long cost, long least, int first, int last) = (0, long.MaxValue, 0, 0);
                for (int colour = 0; colour < colourCount; colour++)
                {
                    cost += costs[colour];
                    if (!taken[colour] && cost < least)
                        (least, first, last) = (cost, colour, colour);
                    else if (!taken[colour] && cost == least && last == colour - 1)
                        last = colour;
                }

                colours[vertex] = (first + last) / 2;
            }
        }
    }

    // Adds the cell's cost for each colour of one corner, as the change from the colour before.
    private void AddCosts(int cell, int corner, long[] changes, bool[] taken)
    {
        Span<int> path = [0, 0, 0, 0];
        path[0] = corner;
        Order(cell, corner, path[1..]);
        (int corners, int colour, long before) = (mesh.Corners, 0, 0L);
        for (int place = 0; place < corners; place++)
        {
            if (place > 0)
            {
                (path[place - 1], path[place]) = (path[place], corner);
                taken[colour = colours[mesh.Cells[cell * corners + path[place - 1]]]] = true;
            }

            long length = 0;
            for (int step = 1; step < corners; step++)
                length += squares[(cell * corners + path[step - 1]) * corners + path[step]];

            // The cube makes the worst cells count most.
            long cost = length * length * length;
            changes[colour] += cost - before;
            before = cost;
        }
    }

    // The corners of a cell by ascending colour, without one of them or -1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Order(int cell, int without, Span<int> corners)
    {
        ReadOnlySpan<int> vertices = mesh.Cell(cell);
        for (int corner = 0; corner < vertices.Length; corner++)
        {
            int place = 0;
            for (int other = 0; other < vertices.Length; other++)
                place += other != without && colours[vertices[other]] < colours[vertices[corner]] ? 1 : 0;
            if (corner != without)
                corners[place] = corner;
        }
    }
}
