namespace LsFemMpi.Formulas;

/// <summary>Past these a formula is refused, before it can exhaust the stack, the memory or the user's patience.</summary>
internal static class FormulaLimits
{
    /// <summary>Characters in one formula.</summary>
    public const int Length = 500_000;

    /// <summary>Brackets, signs and powers inside each other.</summary>
    public const int Nesting = 200;

    /// <summary>Parameters of which each uses the next.</summary>
    public const int ParameterChain = 200;

    /// <summary>Scalar operations that one formula, with its parameters and derivatives, adds to the graph.</summary>
    public const int Operations = 200_000;

    /// <summary>Scalar operations that all <c>grad</c> and <c>div</c> of one formula act on, counted anew for each.</summary>
    public const int DifferentiatedOperations = 200_000;
}
