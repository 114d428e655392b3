using LsFemMpi.Meshes;
using LsFemMpi.Output.Vtk;
using LsFemMpi.Parallel;
using LsFemMpi.Problems;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;
using LsFemMpi.Studies;
using LsFemMpi.Systems;
using LsFemMpi.TimeStepping;

namespace LsFemMpi.Output.Checkpoints;

/// <summary>Saves a run when that is due, and takes a saved one up again. All members are collective.</summary>
internal sealed class Checkpointing(Communicator world, string output, ResolvedProblem problem, Action<string> warn)
{
    private readonly CheckpointFiles files = new(output);
    private long firstMesh;
    private long curves;
    private int generation;
    private double secondsAtLastSave;
    private FieldFiles? fieldsAtLastLevel;

    /// <summary>Whether there is a checkpoint that was written with this problem's keys.</summary>
    public bool HasSameKeys() => Read() is { } manifest && Identity.Change(manifest.Keys, Identity.KeysOf(problem)) is null;

    /// <summary>The checkpoint to go on from, if there is one.</summary>
    /// <exception cref="InputException">It is damaged, or of another problem.</exception>
    public Manifest? Find()
    {
        if (Read() is not { } manifest)
            return null;
        if (Identity.Change(manifest.Keys, Identity.KeysOf(problem)) is { } change)
            throw Changed(change);
        FieldDeclaration[] fields = problem.Study.Physics.Fields;
        if (manifest.State.Scales.Count != fields.Length
            || manifest.State.Scales.Where((scales, field) => scales.UsesEnergy && fields[field].Law is null).Any()
            || manifest.State.Time.IsSteady != problem.Study.Time is null)
            throw Manifest.Inconsistent(files.ManifestPath);
        return problem.Study.Time is { } time && manifest.State.Time.Time > time.End * (1 + TimeSettings.RoundOff)
            ? throw time.Place.Error(
                $"{files.ManifestPath} is at t = {manifest.State.Time.Time:G6}, beyond time.end. Raise time.end.")
            : manifest;
    }

    /// <exception cref="InputException">A new run would destroy the checkpoint of one that has not ended.</exception>
    public void ProtectUnfinished()
    {
        if (Read() is { HasEnded: false })
        {
            throw new InputException(
                $"{files.ManifestPath}: this is the checkpoint of an unfinished run. "
                + "Go on with --resume, discard it with --fresh, or choose another folder with --output.");
        }
    }

    /// <summary>Takes note of the run's first mesh, before anything is saved or loaded.</summary>
    public void Begin(Mesh first) => (firstMesh, curves) = (Identity.Of(first), Identity.OfCurves(first));

    /// <summary>The saved level, which takes its equations from <paramref name="first"/>.</summary>
    /// <exception cref="InputException">A piece is damaged, or the first mesh has changed.</exception>
    public Level Load(Manifest manifest, Level first)
    {
        if (manifest.FirstMesh != firstMesh || manifest.Curves != curves)
            throw Changed(
                $"the mesh that {problem.Study.Mesh.Place.Key} gives has changed, or which of its boundaries [quantities] names");
        (generation, secondsAtLastSave, fieldsAtLastLevel) =
            (manifest.Generation, manifest.State.Result.Seconds, manifest.Fields);

        int pieces = manifest.Pieces.Length;
        int ReaderOf(int piece) => (int)((long)piece * world.Size / pieces);
        // Beside the state's own vectors there is at most one for each level, to compare with an overkill solution.
        int earlier = manifest.Vectors - (first.State.Previous is null ? 1 : 2);
        if (earlier < 0 || earlier > manifest.State.Result.Levels.Count)
            throw Manifest.Inconsistent(files.ManifestPath);
        var values = new CellCoefficients(first.Mesh, first.Space.Order, first.Space.Fields, manifest.Vectors, []);
        long[][] parcels = world.Together(() => Enumerable.Range(0, pieces)
            .Where(piece => ReaderOf(piece) == world.Rank && manifest.Pieces[piece].Words > 0)
            .Select(piece =>
                files.ReadPiece(manifest, piece, words => PieceLayout.IsSound(words, first.Mesh, values.Width, pieces)))
            .ToArray());
        (Mesh mesh, double[] merged) = Parcels.Unpack(first.Mesh, parcels, values.Width, ReaderOf);
        values = values with { Mesh = mesh, Values = merged };
        State state = first.State with { Time = manifest.State.Time, Weights = manifest.State.Weights };
        return (first with { State = state }).With(pieces == world.Size ? values : values.Rebalanced());
    }

    /// <summary>Deletes the checkpoint, unless this run has loaded or saved it. Only rank 0 calls this.</summary>
    public void DiscardEarlier()
    {
        if (generation == 0)
            files.Delete();
    }

    public void LevelFinished(RestartPoint point, FieldFiles fields)
    {
        fieldsAtLastLevel = fields;
        if (point.State.Result.Seconds - secondsAtLastSave < problem.Checkpoints.Every)
            return;
        secondsAtLastSave = point.State.Result.Seconds;
        SaveOrWarn(point, fields, hasEnded: false);
    }

    /// <exception cref="InputException">The run was interrupted, and cannot be saved.</exception>
    public void RunEnded(RunResult result, RestartPoint point, FieldFiles fields)
    {
        // The rows are to stay as result.json has them. Whatever else came after the level is done again.
        RunState state = point.State;
        RunResult kept = state.Result with { Levels = result.Levels, Seconds = result.Seconds };
        point = point with { State = state with { Result = kept } };
        fields = state.IsReported ? fieldsAtLastLevel! : fields;
        if (result.Status == RunStatus.Interrupted)
            Save(point, fields, hasEnded: false);
        else if (problem.Checkpoints.AtEnd)
            SaveOrWarn(point, fields, hasEnded: true);
        else
            world.OnRoot(files.Delete);
    }

    private Manifest? Read()
    {
        byte[]? bytes = world.Together(() => world.IsRoot ? files.ReadManifest() : null);
        return world.BroadcastValue(bytes is not null) ? Manifest.Read(world.Broadcast(bytes), files.ManifestPath) : null;
    }

    private InputException Changed(string change) => new(
        $"{files.ManifestPath}: the checkpoint is of another problem: {change}. --resume takes changes only to "
        + $"{Identity.FreeKeys}. Undo the change, or start again with --fresh in place of --resume.");

    // A disk that is full now may have room later, and the run itself is sound.
    private void SaveOrWarn(RestartPoint point, FieldFiles fields, bool hasEnded)
    {
        try
        {
            Save(point, fields, hasEnded);
        }
        catch (InputException failure)
        {
            warn($"No checkpoint was written{(generation > 0 ? ", but the last one stands" : "")}. {failure.Message}");
        }
    }

    private void Save(RestartPoint point, FieldFiles fields, bool hasEnded)
    {
        try
        {
            Level level = point.Level;
            CellCoefficients values = level.ByCell();
            PieceEntry own = world.Together(() => level.Mesh.CellCount == 0
                ? default
                : files.WritePiece(generation + 1, world.Rank, Parcels.PackAll(level.Mesh, values.Values, values.Width)));
            PieceEntry[] pieces = world.AllGatherValue(own);
            world.OnRoot(() => files.WriteManifest(new Manifest
            {
                Generation = generation + 1,
                HasEnded = hasEnded,
                Keys = Identity.KeysOf(problem),
                FirstMesh = firstMesh,
                Pieces = pieces,
                Vectors = values.VectorCount,
                Curves = curves,
                State = point.State,
                Fields = fields,
            }));
            generation++;
        }
        catch (InputException)
        {
            world.OnRoot(() => files.KeepOnly(generation));
            throw;
        }

        world.OnRoot(() => files.KeepOnly(generation));
    }
}
