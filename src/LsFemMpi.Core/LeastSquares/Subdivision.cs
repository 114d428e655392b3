using System.Runtime.CompilerServices;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Bisects a cell or a facet until some data are no longer rough, and makes a rule of the pieces.</summary>
/// <remarks>
/// Along a layer the rough pieces keep doubling. A random few then stand for the others of their kind (Russian roulette), so the
/// work grows only as the logarithm of the layer's width. The cell seeds that choice, so it does not depend on the ranks.
/// </remarks>
internal sealed class Subdivision(GivenData data, Mesh mesh, TimeLevel time)
{
    private const int MostHalvings = 20;

    // Of the numbers kept for the vertices of one cell.
    private const int MostNumbers = 1 << 21;

    // The corners move inwards by this share, off a switch that follows the cell's faces.
    private const double Inset = 1e-9;

    // Pieces are fine enough when the switches that make them rough are plain on this share of their measure.
    private const double PlainEnough = 0.2;

    // The rough pieces of one kind that go on, over all cells of the mesh and in each.
    private const int Budget = 8192;
    private const int Fewest = 6;
    private const int Most = 256;

    // A vertex is its barycentric coordinates, its weight in the rule, and the slots of the features' arguments.
    private const int WeightAt = 4;
    private const int SlotsAt = 5;

    private readonly int stride = SlotsAt + data.Tape.LeadingLength;
    private readonly Screening screening = new(data, mesh, time);
    private readonly Dictionary<long, double> plainShares = [];
    private double[] vertices = [];
    private double[] rule = [];
    private Piece[] rough = new Piece[16];
    private Piece[] parents = new Piece[16];
    private CellPoints where;
    private int vertexEnd;
    private int ruleEnd;
    private int roughCount;
    private int extraBisections;
    private long random;
    private double bulge;

    public Screening Screening => screening;

    public Roughness Roughness => field ??= new(data);

    /// <summary>For each feature, how many cells of all ranks it makes rough. Those with few are searched in full.</summary>
    public double[] RoughCells { get; set; } = [];

    /// <summary>The points of the last rule.</summary>
    public int Count => ruleEnd / SlotsAt;

    /// <summary>The feature that stayed rough the longest.</summary>
    public int Narrowest { get; private set; }

    private int CornerCount => where.Dimension + 1;

    /// <summary>The barycentric coordinates of a point of the rule.</summary>
    public ReadOnlySpan<double> Point(int index) => rule.AsSpan(index * SlotsAt, mesh.Corners);

    /// <summary>The weights add up to 1.</summary>
    public double Weight(int index) => rule[index * SlotsAt + WeightAt];

    /// <summary>Takes up a cell or a facet, and tells whether it is rough.</summary>
    public bool Enter(int cell, int facet)
    {
        (where, vertexEnd, ruleEnd, roughCount) = (new CellPoints(mesh, cell, facet, time), 0, 0, 0);
        (random, bulge) = (mesh.CellId(cell), where.Bulge);
        plainShares.Clear();
        Roughness.Enter(screening.Around(cell));
        var whole = new Piece { Share = 1 };
        Span<double> point = stackalloc double[4];
        for (int corner = 0; corner < CornerCount; corner++)
        {
            for (int other = 0; other < CornerCount; other++)
                point[where.Corner(other)] = other == corner ? 1 - where.Dimension * Inset : Inset;
            whole.Corners[corner] = AddVertex(point);
        }

        Classify(whole);
        return roughCount > 0;
    }

    /// <summary>Makes the rule for a rough cell. Each piece is halved <paramref name="more"/> times more than it needs.</summary>
    public void Divide(int more = 0)
    {
        extraBisections = more * where.Dimension;
        for (int generation = 0; roughCount > 0; generation++)
        {
            (parents, rough, int count, roughCount) = (rough, parents, roughCount, 0);
            bool isLast = generation == MostHalvings * where.Dimension || vertexEnd > MostNumbers;
            Narrowest = parents[0].Rarest;
            for (int first = 0, end; first < count; first = end)
            {
                end = Gather(first, count);
                Advance(parents.AsSpan(first..end), isLast);
            }
        }

        for (int vertex = 0; vertex < vertexEnd; vertex += stride)
        {
            if (vertices[vertex + WeightAt] > 0)
                AddPoint(vertices.AsSpan(vertex, WeightAt), vertices[vertex + WeightAt]);
        }
    }

    private static void Reserve<T>(ref T[] array, int length)
    {
        if (length > array.Length)
            Array.Resize(ref array, 2 * length);
    }

    // Brings the pieces of one kind together, and returns where they end.
    private int Gather(int first, int count)
    {
        int end = first + 1;
        for (int index = end; index < count; index++)
        {
            if (parents[index].Kind != parents[first].Kind)
                continue;
            (parents[index], parents[end]) = (parents[end], parents[index]);
            end++;
        }

        return end;
    }

    private void Advance(Span<Piece> kind, bool isLast)
    {
        (double all, double kept) = (0, 0);
        foreach (ref Piece piece in kind)
            all += piece.Share;
        if (isLast || plainShares.GetValueOrDefault(kind[0].Kind) >= PlainEnough * all)
        {
            foreach (ref Piece piece in kind)
                AddLeaf(piece, extraBisections);
            return;
        }

        // Where several features meet there may be a spot, which must not be dropped.
        int most = (int)Math.Clamp(Budget / RoughCells[kind[0].Rarest], Fewest, Most) * Math.Clamp(kind[0].Features - 1, 1, 8);
        int count = Math.Min(kind.Length, most);
        for (int index = 0; index < count; index++)
        {
            int chosen =
                count == kind.Length ? index : index + (int)((random = Mesh.CombineIds(random, 0)) % (kind.Length - index));
            (kind[index], kind[chosen]) = (kind[chosen], kind[index]);
            kept += kind[index].Share;
        }

        foreach (ref Piece piece in kind[..count])
        {
            piece.Share *= all / kept;
            (Piece one, Piece other) = Bisect(piece);
            Classify(one);
            Classify(other);
        }
    }

    private (Piece One, Piece Other) Bisect(in Piece piece)
    {
        (int first, int second, double longest) = (0, 1, 0);
        for (int i = 0; i < CornerCount; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double squared = SquaredDistance(piece.Corners[i] + SlotsAt, piece.Corners[j] + SlotsAt, mesh.Dimension);
                (first, second, longest) = squared > longest ? (i, j, squared) : (first, second, longest);
            }
        }

        Span<double> middle = stackalloc double[4];
        for (int i = 0; i < middle.Length; i++)
            middle[i] = (vertices[piece.Corners[first] + i] + vertices[piece.Corners[second] + i]) / 2;
        Piece one = piece with { Share = piece.Share / 2 }, other = one;
        one.Corners[first] = other.Corners[second] = AddVertex(middle);
        return (one, other);
    }

    private void Classify(Piece piece)
    {
        // A piece bulges by the square of its size.
        double extent = 0;
        Span<int> slots = stackalloc int[CornerCount];
        for (int i = 0; i < slots.Length; i++)
        {
            slots[i] = piece.Corners[i] + SlotsAt;
            for (int j = 0; bulge > 0 && j < i; j++)
                extent = Math.Max(extent, SquaredDistance(piece.Corners[i], piece.Corners[j], WeightAt));
        }

        bool isRough = Roughness.IsRough(vertices, slots, bulge * extent);
        (piece.Kind, piece.Features, piece.Rarest) = (0, Roughness.Active.Length, -1);
        foreach (int feature in Roughness.Active)
        {
            piece.Kind = Mesh.CombineIds(piece.Kind, feature);
            if (piece.Rarest < 0 || (RoughCells.Length > 0 && RoughCells[feature] < RoughCells[piece.Rarest]))
                piece.Rarest = feature;
        }

        // An interpolant misses even a plain jump, and no residual tells.
        if (isRough || (data.IsInitial && piece.Features > 0 && piece.Share > PlainEnough))
        {
            Reserve(ref rough, roughCount + 1);
            rough[roughCount++] = piece;
            return;
        }

        if (piece.Features > 0)
            plainShares[piece.Kind] = plainShares.GetValueOrDefault(piece.Kind) + piece.Share;
        AddLeaf(piece, piece.Share < 1 ? extraBisections : 0);
    }

    // The corners and the centre make a rule of degree 2, which is sure to see both sides of a plain switch.
    private void AddLeaf(in Piece piece, int bisections)
    {
        if (bisections > 0)
        {
            (Piece one, Piece other) = Bisect(piece);
            AddLeaf(one, bisections - 1);
            AddLeaf(other, bisections - 1);
            return;
        }

        double ofCorner = Roughness.HasSingularity ? 0 : piece.Share / (CornerCount * (CornerCount + 1));
        Span<double> centre = stackalloc double[4];
        for (int corner = 0; corner < CornerCount; corner++)
        {
            vertices[piece.Corners[corner] + WeightAt] += ofCorner;
            for (int i = 0; i < centre.Length; i++)
                centre[i] += vertices[piece.Corners[corner] + i] / CornerCount;
        }

        AddPoint(centre, piece.Share - CornerCount * ofCorner);
    }

    private void AddPoint(ReadOnlySpan<double> point, double weight)
    {
        Reserve(ref rule, ruleEnd + SlotsAt);
        point.CopyTo(rule.AsSpan(ruleEnd));
        rule[ruleEnd + WeightAt] = weight;
        ruleEnd += SlotsAt;
    }

    private int AddVertex(ReadOnlySpan<double> point)
    {
        Reserve(ref vertices, vertexEnd + stride);
        point.CopyTo(vertices.AsSpan(vertexEnd));
        vertices[vertexEnd + WeightAt] = 0;
        where.Evaluate(data.Tape, point, vertices.AsSpan(vertexEnd + SlotsAt, stride - SlotsAt));
        return (vertexEnd += stride) - stride;
    }

    private double SquaredDistance(int one, int other, int length)
    {
        double sum = 0;
        for (int i = 0; i < length; i++)
            sum += (vertices[one + i] - vertices[other + i]) * (vertices[one + i] - vertices[other + i]);
        return sum;
    }

    // Pieces are of one kind if the same features are not smooth on them.
    private struct Piece
    {
        public Four Corners;
        public double Share;
        public long Kind;
        public int Features;
        public int Rarest;
    }

    [InlineArray(4)]
    private struct Four
    {
        private int first;
    }
}
