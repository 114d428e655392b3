using LsFemMpi.LeastSquares;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>A two-level cycle for a stiffness matrix: Chebyshev smoothing of the whole field around a solve in P_1.</summary>
/// <remarks>
/// P_1 locks in bending, but by a factor that depends on the cells' shapes and not on the body's. The smoother is of the fourth
/// kind (Lottes, 2023), on the blocks of the basis functions. All members are collective.
/// </remarks>
internal sealed class StiffnessCycle : IBlockCycle
{
    private const int Degree = 3;
    private const int LanczosSteps = 6;
    private const double Margin = 1.1;

    private readonly Functional functional;
    private readonly LinearizedTerm[] terms;
    private readonly Space space;
    private readonly IBlockCycle coarse;
    private readonly int first;
    private readonly int components;

    // The inverse of each function's block, without its fixed components.
    private readonly double[] inverses;

    // Vectors of the whole space, of which only this field's dofs are ever used.
    private readonly double[] direction;
    private readonly double[] product;
    private readonly double largest;

    public StiffnessCycle(DiscreteProblem problem, DofMap map, double[][] nodes, bool[] isFixed, IBlockCycle coarse)
    {
        (functional, space, this.coarse) = (problem.Functional, problem.Space, coarse);

        // Dead loads have no stiffness.
        terms = Array.FindAll(functional.Terms, term => term.Action.Form.Tests.Length > 0);
        (first, components) = (map.FirstOwned, map.Components);
        (Input, Output) = (new double[map.OwnedSize], new double[map.OwnedSize]);
        (direction, product) = (new double[space.Size], new double[space.Size]);
        Array.ForEach(nodes, column => space.Exchange.AddToOwners(column, 1));
        inverses = Invert(nodes, isFixed);
        largest = space.Order == 1 ? 0 : Margin * LargestEigenvalue();
    }

    public double[] Input { get; }

    public double[] Output { get; }

    private Span<double> Direction => direction.AsSpan(first, Input.Length);

    public void Apply()
    {
        Array.Clear(Output);
        Smooth(keepsResidual: true);
        for (int dof = 0; dof < coarse.Input.Length; dof++)
            coarse.Input[dof] = IsFixed(dof) ? 0 : Input[dof];
        coarse.Apply();
        Direction.Clear();
        for (int dof = 0; dof < coarse.Output.Length; dof++)
            direction[first + dof] = IsFixed(dof) ? 0 : coarse.Output[dof];
        Advance(keepsResidual: largest > 0);
        Smooth(keepsResidual: false);
    }

    public void Dispose() => coarse.Dispose();

    private bool IsFixed(int dof) => inverses[dof * components + dof % components] == 0;

    private void Smooth(bool keepsResidual)
    {
        for (int step = 0; step < Degree && largest > 0; step++)
        {
            Relax(step == 0 ? 0 : (2.0 * step - 1) / (2 * step + 3), (8.0 * step + 4) / (2 * step + 3) / largest, Input);
            Advance(keepsResidual || step < Degree - 1);
        }
    }

    // Moves along the direction. The input becomes the residual.
    private void Advance(bool keepsResidual)
    {
        Vectors.Add(Output, 1, Direction);
        if (keepsResidual)
            Vectors.Add(Input, -1, Multiply());
    }

    private Span<double> Multiply()
    {
        Span<double> owned = product.AsSpan(first, Input.Length);
        owned.Clear();
        product.AsSpan(space.OwnedSize).Clear();
        functional.AddProduct(terms, direction, product);
        return owned;
    }

    // direction = kept * direction + factor * D⁻¹ residual.
    private void Relax(double kept, double factor, double[] residual)
    {
        Span<double> target = Direction;
        for (int node = 0, at = 0; node < target.Length; node += components)
        {
            for (int row = node; row < node + components; row++)
            {
                double sum = 0;
                for (int column = node; column < node + components; column++)
                    sum += inverses[at++] * residual[column];
                target[row] = kept * target[row] + factor * sum;
            }
        }
    }

    // Gershgorin's bound on the matrix of a few Lanczos steps on D⁻¹A, which CG's coefficients give.
    private double LargestEigenvalue()
    {
        var random = new Random(1);
        for (int dof = 0; dof < Input.Length; dof++)
            Input[dof] = IsFixed(dof)
                ? 0
                : (random.NextDouble() - 0.5) / Math.Sqrt(Math.Abs(inverses[dof * components + dof % components]));
        (double bound, double before, double carried, double above) = (0, 0, 0, 0);
        for (int step = 0; ; step++)
        {
            Direction.CopyTo(Output);
            Relax(0, 1, Input);
            double now = space.World.Sum(Vectors.Dot(Input, Direction)), beta = step == 0 ? 0 : now / before;
            double below = Math.Sqrt(beta) * carried;
            bound = double.MaxNumber(bound, above + below);
            if (step == LanczosSteps || !(now > 1e-20 * before))
                return bound;
            Vectors.Add(Direction, beta, Output);
            Span<double> image = Multiply();
            double inverseAlpha = space.World.Sum(Vectors.Dot(Direction, image)) / now;
            Vectors.Add(Input, -1 / inverseAlpha, image);
            (above, carried, before) = (inverseAlpha + beta * carried + below, inverseAlpha, now);
        }
    }

    // Gauss-Jordan in place, skipping the fixed components.
    private double[] Invert(double[][] nodes, bool[] isFixed)
    {
        var result = new double[Input.Length * components];
        for (int node = 0; node < Input.Length; node += components)
        {
            Span<double> block = result.AsSpan(node * components, components * components);
            for (int entry = 0; entry < block.Length; entry++)
            {
                (int row, int column) = Math.DivRem(entry, components);
                block[entry] =
                    isFixed[first + node + row] || isFixed[first + node + column] ? 0 : nodes[column][first + node + row];
            }

            for (int pivot = 0; pivot < components; pivot++)
            {
                if (block[pivot * (components + 1)] == 0)
                    continue;
                double inverse = 1 / block[pivot * (components + 1)];
                block[pivot * (components + 1)] = 1;
                for (int column = 0; column < components; column++)
                    block[pivot * components + column] *= inverse;
                for (int row = 0; row < components; row++)
                {
                    double factor = row == pivot ? 0 : block[row * components + pivot];
                    block[row * components + pivot] -= factor;
                    for (int column = 0; column < components; column++)
                        block[row * components + column] -= factor * block[pivot * components + column];
                }
            }
        }

        return result;
    }
}
