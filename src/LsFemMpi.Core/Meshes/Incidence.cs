namespace LsFemMpi.Meshes;

/// <summary>The inverse of a table of indices: the slots of the table at which each index stands.</summary>
internal sealed class Incidence
{
    private readonly int[] starts;
    private readonly int[] slots;

    public Incidence(ReadOnlySpan<int> table, int indexCount)
    {
        starts = new int[indexCount + 1];
        foreach (int index in table)
            starts[index]++;
        for (int index = 0; index < indexCount; index++)
            starts[index + 1] += starts[index];
        slots = new int[table.Length];
        for (int slot = table.Length - 1; slot >= 0; slot--)
            slots[--starts[table[slot]]] = slot;
    }

    public ReadOnlySpan<int> Slots(int index) => slots.AsSpan(starts[index], starts[index + 1] - starts[index]);
}
