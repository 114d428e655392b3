using System.Runtime.InteropServices;
using LsFemMpi.Parallel;
using Petsc.Net;

namespace LsFemMpi.Tests.Parallel;

public partial class ParallelRuntimeTests
{
    [Fact]
    public void WithoutMpiexecTheProcessIsTheOnlyRank()
    {
        var options = new LaunchOptions
        {
            Environment = { ["PETSC_OPTIONS"] = "-from_environment 2", ["OPENBLAS_NUM_THREADS"] = null },
        };
        Ranks.Run(0, options, static () =>
        {
            using var runtime = ParallelRuntime.Start("-ksp_monitr", "-read", "1");
            Assert.Equal(1, runtime.World.Size);
            Assert.Contains("MPI", ParallelRuntime.MpiVersion);
            Assert.Equal("1", Options.Get("-read"));
            Assert.Equal(["-from_environment", "-ksp_monitr"], runtime.UnusedPetscOptions().Order());
            Assert.Equal("1", Marshal.PtrToStringUTF8(getenv("OPENBLAS_NUM_THREADS")));
            Assert.Equal(0, getenv("OMPI_MCA_ess_singleton_isolated"));
            Assert.Throws<InvalidOperationException>(() => ParallelRuntime.Start());

            // PETSc's signal handler would end the process here.
            Assert.Throws<NullReferenceException>(() => Options.Get("-absent")!.Length);

            runtime.Dispose();
            Assert.Throws<InvalidOperationException>(() => ParallelRuntime.Start());
        });
    }

    [Fact]
    public void MpiThatTheCallerStartedIsLeftRunning() => Ranks.Run(2, new LaunchOptions(), static () =>
    {
        string[] arguments = [];
        using var mpi = new MPI.Environment(ref arguments);
        for (int turn = 0; turn < 2; turn++)
        {
            using var runtime = ParallelRuntime.Start();
            LogStage.Push("Solve");
            LogStage.Pop();
            Assert.Equal(2, runtime.World.Size);
        }

        Assert.Equal(3, MPI.Communicator.world.Allreduce(MPI.Communicator.world.Rank + 1, MPI.Operation<int>.Add));

        // What the adapter does not provide is an error, not a crash.
        Assert.ThrowsAny<Exception>(() => MPI.Communicator.world.Group);
    });

    [Fact]
    public void OptionsThatPetscRefusesAreBadInput() => Ranks.Run(0, new LaunchOptions(), static () =>
    {
        var error = Assert.Throws<InputException>(() => ParallelRuntime.Start("-options_file", "absent.txt"));
        Assert.Contains("absent.txt", error.Message);
    });

    [Fact]
    public void AMissingLibraryNamesItsPackage()
    {
        var error = Assert.Throws<MissingLibraryException>(() => (NativeDependency.Petsc with { File = "libabsent.so" }).Load());
        Assert.Contains("libabsent.so", error.Message);
        Assert.Contains("libpetsc-real-dev", error.Message);
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_LOCAL_SIZE=4", true)]
    [InlineData("OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_LOCAL_SIZE=2", false)]
    [InlineData("OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_LOCAL_SIZE=4 OMPI_MCA_btl=tcp,self", false)]
    [InlineData("SLURM_PROCID=0 PMIX_RANK=0", false)]
    public void ShortcutsAreTakenOnlyOnOneHostAndNeverAgainstTheUser(string environment, bool taken)
    {
        var variables = environment.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(setting => setting.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]);
        Assert.Equal(taken, StartupEnvironment.OpenMpiShortcuts(variables.GetValueOrDefault).Count > 0);
    }

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint getenv(string name);
}
