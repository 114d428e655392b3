namespace LsFemMpi.Spaces;

/// <summary>The values that are the same at all points of one solve.</summary>
/// <param name="Time">The time at the end of the step.</param>
/// <param name="Step">The length of the time step.</param>
/// <param name="Load">The fraction of the load that is applied.</param>
internal sealed record Moment(double Time, double Step, double Load = 1)
{
    public double[] Values => [Time, Step, Load];
}
