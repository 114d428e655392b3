namespace Metis.Net;

/// <summary>Moves single vertices where METIS has left parts empty or overloaded, as it does on small graphs.</summary>
internal sealed class BalanceRepair(int parts, int[] adjacencyStarts, int[] adjacency, int[] weights, int[] owners)
{
    private const double AllowedImbalance = 1.03;

    private readonly long[] loads = new long[parts];
    private readonly int[] sizes = new int[parts];

    /// <summary>Every move lowers the sum of the squared loads, so this ends.</summary>
    public void Run()
    {
        long total = 0;
        for (int vertex = 0; vertex < owners.Length; vertex++)
        {
            loads[owners[vertex]] += Weight(vertex);
            sizes[owners[vertex]]++;
            total += Weight(vertex);
        }

        while (true)
        {
            // There are more vertices than parts, so some part has one to spare.
            int heaviest = -1, lightest = 0;
            for (int part = 0; part < parts; part++)
            {
                if (sizes[part] > 1 && (heaviest < 0 || loads[part] > loads[heaviest]))
                    heaviest = part;
                if (loads[part] < loads[lightest])
                    lightest = part;
            }

            bool balanced = sizes[lightest] > 0 && loads[heaviest] <= AllowedImbalance * total / parts;
            if (balanced || !MoveOne(heaviest, lightest))
                return;
        }
    }

    private int Weight(int vertex) => Math.Max(weights[vertex], 1);

    /// <summary>Of the vertices whose move narrows the gap, moves the one that cuts the fewest edges.</summary>
    private bool MoveOne(int from, int to)
    {
        int best = -1, bestGain = int.MinValue;
        for (int vertex = 0; vertex < owners.Length; vertex++)
        {
            if (owners[vertex] != from || Weight(vertex) >= loads[from] - loads[to])
                continue;
            int gain = 0;
            foreach (int neighbour in adjacency.AsSpan(adjacencyStarts[vertex]..adjacencyStarts[vertex + 1]))
                gain += owners[neighbour] == to ? 1 : owners[neighbour] == from ? -1 : 0;
            if (gain > bestGain)
                (best, bestGain) = (vertex, gain);
        }

        if (best < 0)
            return false;
        owners[best] = to;
        loads[from] -= Weight(best);
        loads[to] += Weight(best);
        sizes[from]--;
        sizes[to]++;
        return true;
    }
}
