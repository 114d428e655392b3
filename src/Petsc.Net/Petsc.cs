using System.Runtime.InteropServices;
using static Petsc.Net.Native;

namespace Petsc.Net;

/// <summary>The library as a whole. Only one thread may use it.</summary>
internal static unsafe class Petsc
{
    public static string Version => Text(shim_version())!;

    /// <summary>32 or 64: the width of the global indices that PETSc was built with.</summary>
    public static int IndexBits => shim_index_bits();

    /// <summary>The wrappers that have been made and not yet disposed.</summary>
    public static int LiveObjects { get; internal set; }

    /// <summary>Collective over all ranks. MPI must have been started; PETSc then leaves it running.</summary>
    public static void Initialize(IEnumerable<string> options)
    {
        // PETSc's signal handler would turn a null reference, which .NET handles, into the end of the process.
        string[] words = [Environment.ProcessPath ?? "dotnet", "-no_signal_handler", .. options];

        // PETSc keeps these pointers, so they are never freed.
        byte** argv = (byte**)NativeMemory.AllocZeroed((nuint)words.Length + 1, (nuint)sizeof(byte*));
        for (int i = 0; i < words.Length; i++)
            argv[i] = (byte*)Marshal.StringToCoTaskMemUTF8(words[i]);
        Check(shim_initialize(words.Length, argv, new Callbacks.Table()));
    }

    /// <summary>Collective over all ranks.</summary>
    public static void Finish()
    {
        LogStage.Forget();
        Check(PetscFinalize());
    }

    public static bool IsKspType(string name)
    {
        Check(shim_is_ksp_type(name, out int known));
        return known != 0;
    }

    public static bool IsPcType(string name)
    {
        Check(shim_is_pc_type(name, out int known));
        return known != 0;
    }
}
