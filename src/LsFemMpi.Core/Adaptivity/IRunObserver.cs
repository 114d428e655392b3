namespace LsFemMpi.Adaptivity;

/// <summary>Hears of a run's progress, on every rank.</summary>
internal interface IRunObserver
{
    void Warn(string message);

    void Note(string message);

    void LevelFinished(Progress progress, Level level);

    /// <summary>Called after each time step, and for the initial state.</summary>
    void StepFinished(RunResult soFar, ILevelView level);
}

/// <summary>The solution on one level.</summary>
internal interface ILevelView
{
    double? Time { get; }

    /// <summary>Collective.</summary>
    Snapshot Sample();

    /// <summary>Collective. The value of u at a point.</summary>
    /// <exception cref="InputException">The point is not in the mesh.</exception>
    double[] Evaluate(double[] point);
}
