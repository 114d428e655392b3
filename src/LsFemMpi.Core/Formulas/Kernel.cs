using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LsFemMpi.Formulas;

/// <summary>The nodes that a kernel loads, in the order of its arrays. Any node may be one; it is then not computed.</summary>
/// <param name="Varying">Laid out as [index][point][lane].</param>
/// <param name="Stored">Laid out as [index][point][lane].</param>
/// <param name="PerCell">Laid out as [index][lane].</param>
/// <param name="PerPoint">Laid out as [index][point].</param>
/// <param name="Uniform">Laid out as [index].</param>
internal sealed record KernelInputs(
    IReadOnlyList<Node> Varying,
    IReadOnlyList<Node> Stored,
    IReadOnlyList<Node> PerCell,
    IReadOnlyList<Node> PerPoint,
    IReadOnlyList<Node> Uniform);

/// <summary>Expressions compiled to SIMD code that runs over the points of a batch of cells, on one thread at a time.</summary>
internal sealed unsafe class Kernel
{
    /// <summary>The cells in a batch.</summary>
    public const int Lanes = 16;

    private const string BitsVariable = "LSFEMMPI_SIMD_BITS";
    private const int CacheLine = 64;

    private readonly Stage[] stages;
    private readonly int vectorBytes;
    private readonly byte[] scratch;

    private Kernel(Schedule schedule, VectorMethods vectors)
    {
        vectorBytes = vectors.Bytes;
        stages = [.. schedule.Stages.Select(instructions => new StageEmitter(schedule, vectors).Compile(instructions))];
        scratch = GC.AllocateArray<byte>(schedule.ScratchSlots * vectorBytes + CacheLine, pinned: true);
    }

    /// <summary>The widest vectors that the processor runs well, unless the environment asks for others.</summary>
    public static int VectorBits => Environment.GetEnvironmentVariable(BitsVariable)?.Trim() switch
    {
        null or "" => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128,
        "128" => 128,
        "256" => 256,
        "512" => 512,
        var other => throw new Place("environment", BitsVariable).Error(
            $"{Site.Quote(other)} is not a vector width. Use 128, 256 or 512, or unset it."),
    };

    public static Kernel Compile(IReadOnlyList<Node> outputs, KernelInputs inputs, int? vectorBits = null) =>
        new(new Schedule(outputs, inputs), VectorMethods.OfWidth(vectorBits ?? VectorBits));

    /// <summary>Writes the outputs as [index][point][lane]. They must not overlap an input. Unused arrays may be null.</summary>
    public void Run(
        int points, double* varying, double* stored, double* perCell, double* perPoint, double* uniform, double* results)
    {
        nint size = (nint)points * Lanes * sizeof(double);
        nint aligned = (Marshal.UnsafeAddrOfPinnedArrayElement(scratch, 0) + CacheLine - 1) & -CacheLine;

        // Several stages take turns on each vector, so that what they pass on stays in the first-level cache.
        nint step = stages.Length == 1 ? size : vectorBytes;
        for (nint begin = 0; begin < size; begin += step)
        {
            foreach (Stage stage in stages)
                stage(varying, stored, perCell, perPoint, uniform, results, (double*)aligned, size, begin, begin + step);
        }
    }
}
