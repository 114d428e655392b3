using System.Numerics;
using System.Runtime.CompilerServices;

namespace LsFemMpi.Spaces;

/// <summary>Arithmetic on one rank's part of a vector.</summary>
internal static class Vectors
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        Vector<double> sums = default;
        int i = 0;
        for (; i + Vector<double>.Count <= first.Length; i += Vector<double>.Count)
            sums += new Vector<double>(first[i..]) * new Vector<double>(second[i..]);
        double sum = Vector.Sum(sums);
        for (; i < first.Length; i++)
            sum += first[i] * second[i];
        return sum;
    }

    /// <summary>Fills the target from the source, and returns its product with another vector, in one pass.</summary>
    public static double CopyAndDot(ReadOnlySpan<double> source, Span<double> target, ReadOnlySpan<double> other)
    {
        // What has just been copied is still in the cache.
        const int Chunk = 1024;
        double sum = 0;
        for (int start = 0; start < target.Length; start += Chunk)
        {
            ReadOnlySpan<double> part = source.Slice(start, Math.Min(Chunk, target.Length - start));
            part.CopyTo(target[start..]);
            sum += Dot(part, other[start..]);
        }

        return sum;
    }

    /// <summary>target += factor * source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= target.Length; i += Vector<double>.Count)
            (new Vector<double>(target[i..]) + factor * new Vector<double>(source[i..])).CopyTo(target[i..]);
        for (; i < target.Length; i++)
            target[i] += factor * source[i];
    }

    /// <summary>The sum of the weights times the squared values.</summary>
    public static double WeightedSquare(ReadOnlySpan<double> weights, ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int i = 0; i < weights.Length; i++)
            sum += weights[i] * values[i] * values[i];
        return sum;
    }
}
