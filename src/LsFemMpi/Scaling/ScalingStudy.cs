using System.ComponentModel;
using System.Diagnostics;
using LsFemMpi.Adaptivity;
using LsFemMpi.Meshes;
using LsFemMpi.Problems;

namespace LsFemMpi.Cli.Scaling;

/// <summary>Starts the runs of a scaling study.</summary>
/// <param name="problem">The problem on the fewest ranks.</param>
/// <param name="launcher">The words that start ranks.</param>
/// <param name="problemWords">What names the problem on a command line.</param>
/// <param name="petscOptions">The user's options for PETSc.</param>
internal sealed class ScalingStudy(ResolvedProblem problem, string launcher, string[] problemWords, string[] petscOptions)
{
    /// <summary>Solves the problem, made larger by a factor, and returns the launcher's exit code.</summary>
    public int Run(int ranks, double growth, string folder)
    {
        string[] starter = launcher.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (starter.Length == 0)
            throw new InputException("--launcher is empty. Give one such as \"mpiexec\" or \"srun --mpi=pmix\".");

        // The user's own --set comes later, and so can ask for the fields after all.
        string[] words =
        [
            .. starter[1..], "-n", $"{ranks}", .. ThisProgram(), "run", "--quiet", "--fresh", "--output", folder,
            "--set", "output.fields=none", "--set", "checkpoint.at_end=false",
            .. problemWords, .. growth == 1 ? [] : new[] { "--set", Larger(growth) }, "--", .. petscOptions,
        ];
        var start = new ProcessStartInfo(starter[0], words);
        start.Environment.TryAdd("OMPI_MCA_rmaps_base_oversubscribe", "1");
        start.Environment.TryAdd("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe");
        try
        {
            using Process process = Process.Start(start)!;
            process.WaitForExit();
            return process.ExitCode;
        }
        catch (Win32Exception)
        {
            throw new InputException(
                $"--launcher: '{starter[0]}' cannot be started. Load MPI's module, or name another launcher.");
        }
    }

    // Under "dotnet LsFemMpi.dll" the process is not the program.
    private static string[] ThisProgram() => Path.GetFileName(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, typeof(ScalingStudy).Assembly.Location]
        : [Environment.ProcessPath!];

    // The key and value that multiply the unknowns by about this factor.
    private string Larger(double growth)
    {
        RefinementSettings limits = problem.Study.Refinement;
        if (limits.Mode != RefinementMode.None)
        {
            return limits is { MaxDofs: { } most, Tolerance: null, RelativeTolerance: null, Levels: null }
                ? $"refinement.max_dofs={Math.Round(most * growth):F0}"
                : throw new InputException(
                    "--weak raises refinement.max_dofs, so that must be the only limit. "
                        + "Leave out the tolerances and refinement.levels.");
        }

        if (problem.Study.Mesh is MeshShape shape)
            return $"mesh.divisions={Math.Round(shape.Divisions * Math.Pow(growth, 1.0 / shape.Dimension)):F0}";
        var file = (MeshFile)problem.Study.Mesh;
        int dimension = Meshes.Gmsh.GmshReader.Read(file.Read(), file.Name, _ => { }).Dimension;
        return $"mesh.refine={file.Refinements + Math.Round(Math.Log2(growth) / dimension):F0}";
    }
}
