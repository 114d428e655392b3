using System.ComponentModel;
using System.Runtime.InteropServices;

namespace LsFemMpi.Parallel;

/// <summary>Environment variables that the native libraries read as they start. Those that the user has set win.</summary>
internal static partial class StartupEnvironment
{
    private static readonly string[] ThreadCounts =
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"];

    private static readonly string[] TransportChoices =
        ["OMPI_MCA_pml", "OMPI_MCA_btl", "OMPI_MCA_mtl", "OMPI_MCA_mca_base_param_files"];

    private static readonly string[] LauncherMarks =
        ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD", "SLURM_PROCID", "FLUX_JOB_ID", "ALPS_APP_PE"];

    /// <summary>A rank has one core, so threads in BLAS would only compete with it and with the other ranks.</summary>
    public static void LimitThreads()
    {
        foreach (string name in ThreadCounts)
            Check(setenv(name, "1", overwrite: 0));
    }

    /// <summary>Starts MPI with <see cref="OpenMpiShortcuts"/>, and removes them so that no child inherits them.</summary>
    public static MPI.Environment StartMpi()
    {
        var shortcuts = OpenMpiShortcuts(Environment.GetEnvironmentVariable);
        foreach (var (name, value) in shortcuts)
            Check(setenv(name, value, overwrite: 0));

        string[]? noArguments = null;
        var mpi = new MPI.Environment(ref noArguments, MPI.Threading.Serialized);
        foreach (string name in shortcuts.Keys)
            Check(unsetenv(name));
        return mpi;
    }

    /// <summary>Settings that spare ranks on one host Open MPI's search for networks, and a lone rank its daemon.</summary>
    internal static Dictionary<string, string> OpenMpiShortcuts(Func<string, string?> variable)
    {
        bool alone = !Array.Exists(LauncherMarks, IsSet);
        bool oneHost = variable("OMPI_COMM_WORLD_SIZE") is { } ranks && ranks == variable("OMPI_COMM_WORLD_LOCAL_SIZE");
        bool userHasChosen = Array.Exists(TransportChoices, IsSet) || File.Exists($"{variable("HOME")}/.openmpi/mca-params.conf");

        Dictionary<string, string> shortcuts = [];
        if (userHasChosen || !(alone || oneHost))
            return shortcuts;

        Add("OMPI_MCA_pml", "ob1");
        Add("OMPI_MCA_btl", alone ? "self" : "self,vader");
        if (alone)
        {
            Add("OMPI_MCA_ess_singleton_isolated", "1");

            // Lone ranks would all use one scratch folder, and delete it under each other.
            Add("OMPI_MCA_orte_create_session_dirs", "0");
        }

        return shortcuts;

        bool IsSet(string name) => variable(name) is not null;

        void Add(string name, string value)
        {
            if (!IsSet(name))
                shortcuts.Add(name, value);
        }
    }

    private static void Check(int result)
    {
        if (result != 0)
            throw new Win32Exception(Marshal.GetLastPInvokeError());
    }

    // Environment.SetEnvironmentVariable changes only .NET's own copy.
    [LibraryImport("libc", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int setenv(string name, string value, int overwrite);

    [LibraryImport("libc", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int unsetenv(string name);
}
