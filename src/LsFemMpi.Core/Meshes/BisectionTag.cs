namespace LsFemMpi.Meshes;

/// <summary>
/// Maubach's state of a cell: an order of its corners and a type g. The cell is cut between the 0th and the g-th corner.
/// </summary>
internal readonly record struct BisectionTag(ushort Bits)
{
    public int Type => Bits >> 8;

    public int Corner(int position) => (Bits >> (2 * position)) & 3;

    public static BisectionTag Of(ReadOnlySpan<int> corners, int type)
    {
        int bits = type << 8;
        for (int position = 0; position < corners.Length; position++)
            bits |= corners[position] << (2 * position);
        return new BisectionTag((ushort)bits);
    }
}

/// <summary>How a child comes from its parent: the corner that it loses, and which of its corners is the midpoint.</summary>
/// <param name="Lost">The parent's corner that the midpoint replaces.</param>
/// <param name="Kept">The other end of the bisected edge.</param>
/// <param name="Midpoint">The child's corner that is the midpoint.</param>
internal readonly record struct Child(int Lost, int Kept, int Midpoint)
{
    /// <summary>The child's corner that takes the place of a corner of the parent.</summary>
    public int CornerFor(int parentCorner)
    {
        if (parentCorner == Lost)
            return Midpoint;
        int remaining = parentCorner > Lost ? parentCorner - 1 : parentCorner;
        return remaining >= Midpoint ? remaining + 1 : remaining;
    }
}

/// <summary>One bisection, or none: a node in the family tree of a refined cell.</summary>
internal readonly record struct Cut(byte Bits)
{
    public Cut(Child first, Child second)
        : this((byte)(first.Lost | (second.Lost << 2) | (first.Midpoint << 4) | (second.Midpoint << 6)))
    {
    }

    public bool IsLeaf => Bits == 0;

    public Child First => new(Bits & 3, (Bits >> 2) & 3, (Bits >> 4) & 3);

    public Child Second => new((Bits >> 2) & 3, Bits & 3, Bits >> 6);
}
