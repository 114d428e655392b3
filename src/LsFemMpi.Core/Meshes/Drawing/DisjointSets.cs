namespace LsFemMpi.Meshes.Drawing;

/// <summary>Union-find on the numbers below a size. Each set is known by its lowest member.</summary>
internal sealed class DisjointSets
{
    private readonly int[] parents;

    public DisjointSets(int size)
    {
        (parents, Count) = (new int[size], size);
        for (int member = 0; member < size; member++)
            parents[member] = member;
    }

    public int Count { get; private set; }

    public int Root(int member)
    {
        while (parents[member] != member)
            member = parents[member] = parents[parents[member]];
        return member;
    }

    public void Join(int first, int second)
    {
        (first, second) = (Root(first), Root(second));
        parents[Math.Max(first, second)] = Math.Min(first, second);
        Count -= first == second ? 0 : 1;
    }
}
