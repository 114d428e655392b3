using System.Runtime.Intrinsics;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using LsFemMpi;
using LsFemMpi.Kernels;
using LsFemMpi.Parallel;
using Perfolizer.Horology;

using var runtime = ParallelRuntime.Start();
using var world = new Communicator(runtime.World);
OperatorBenchmarks.World = world;

// MPI starts once in a process, so the benchmarks run in this one.
IConfig config = DefaultConfig.Instance.AddJob(Job.Default
    .WithToolchain(InProcessNoEmitToolchain.Instance)
    .WithIterationTime(TimeInterval.FromMilliseconds(120))
    .WithWarmupCount(2)
    .WithIterationCount(5));
Summary machine = BenchmarkRunner.Run<MachineBenchmarks>(config);
Summary kernels = BenchmarkRunner.Run<OperatorBenchmarks>(config);

double bandwidth = MachineBenchmarks.BytesRead / Nanoseconds(machine, nameof(MachineBenchmarks.Read));
double peak = MachineBenchmarks.Flops / Nanoseconds(machine, nameof(MachineBenchmarks.MultiplyAdd));
Console.WriteLine($"\nOne core reads {bandwidth:F1} GB/s and does {peak:F1} Gflop/s.");
if (!Vector512.IsHardwareAccelerated)
    Console.WriteLine("It has no 512-bit vectors, so that path is emulated.");
Console.WriteLine("\n| Case | Bits | Operator, ns an unknown | Gflop/s | Of peak | GB/s | Of bandwidth | Linearising, ns |");
Console.WriteLine("|---|---|---|---|---|---|---|---|");
foreach ((string name, (double unknowns, double flops, double bytes)) in OperatorBenchmarks.Work)
{
    foreach (int bits in (int[])[512, 256, 128])
    {
        double time = Nanoseconds(kernels, nameof(OperatorBenchmarks.Apply), name, bits);
        double linearizing = Nanoseconds(kernels, nameof(OperatorBenchmarks.Linearize), name, bits);
        Console.WriteLine(
            $"| {name} | {bits} | {time / unknowns:F1} | {flops / time:F1} | {flops / time / peak:P0} "
            + $"| {bytes / time:F1} | {bytes / time / bandwidth:P0} | {linearizing / unknowns:F1} |");
    }
}

static double Nanoseconds(Summary summary, string method, params object[] parameters) => summary.Reports
    .Single(report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name == method
        && parameters.All(report.BenchmarkCase.Parameters.Items.Select(item => item.Value).Contains))
    .ResultStatistics!.Median;
