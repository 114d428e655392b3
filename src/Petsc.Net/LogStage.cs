using static Petsc.Net.Native;

namespace Petsc.Net;

/// <summary>The phases by which -log_view divides its table. All ranks must enter the same ones, in the same order.</summary>
internal static class LogStage
{
    private static readonly Dictionary<string, int> Registered = [];

    public static void Push(string name)
    {
        if (!Registered.TryGetValue(name, out int stage))
        {
            Check(shim_register_stage(name, out stage));
            Registered.Add(name, stage);
        }

        Check(shim_push_stage(stage));
    }

    public static void Pop() => Check(shim_pop_stage());

    /// <summary>Stages end with PETSc, which may be started again.</summary>
    internal static void Forget() => Registered.Clear();
}
