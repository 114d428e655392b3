using LsFemMpi.Meshes.Gmsh;

namespace LsFemMpi.Meshes.Drawing;

/// <summary>A hierarchy of boxes that each belong to a piece, for finding those of other pieces near a place.</summary>
internal sealed class BoxTree
{
    private const int Mixed = -1;

    // Node n has the children 2n and 2n + 1, which halve its range of items.
    private readonly Box[] hulls;
    private readonly int[] owners;
    private readonly int[] items;

    public BoxTree(Box[] boxes, int[] pieces)
    {
        items = [.. Enumerable.Range(0, boxes.Length)];
        int nodes = 2 * (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)boxes.Length);
        (hulls, owners) = (new Box[nodes], new int[nodes]);
        var keys = new double[boxes.Length];
        Build(1, 0, boxes.Length);

        void Build(int node, int start, int end)
        {
            (hulls[node], owners[node]) = (boxes[items[start]], pieces[items[start]]);
            for (int at = start + 1; at < end; at++)
                (hulls[node], owners[node]) =
                    (hulls[node].With(boxes[items[at]]), pieces[items[at]] == owners[node] ? owners[node] : Mixed);
            if (end - start == 1)
                return;
            Point sides = hulls[node].Sides;
            int axis = sides.X >= Math.Max(sides.Y, sides.Z) ? 0 : sides.Y >= sides.Z ? 1 : 2;
            for (int at = start; at < end; at++)
                keys[at] = boxes[items[at]].Low[axis] + boxes[items[at]].High[axis];
            Array.Sort(keys, items, start, end - start);
            Build(2 * node, start, (start + end) / 2);
            Build(2 * node + 1, (start + end) / 2, end);
        }
    }

    /// <summary>Adds the boxes that meet this one, but for those of one piece.</summary>
    public void Find(in Box box, int ownPiece, List<int> found) => Find(1, 0, items.Length, box, ownPiece, found);

    private void Find(int node, int start, int end, in Box box, int ownPiece, List<int> found)
    {
        if (owners[node] == ownPiece || !hulls[node].Meets(box))
            return;
        if (end - start == 1)
        {
            found.Add(items[start]);
            return;
        }

        Find(2 * node, start, (start + end) / 2, box, ownPiece, found);
        Find(2 * node + 1, (start + end) / 2, end, box, ownPiece, found);
    }
}
