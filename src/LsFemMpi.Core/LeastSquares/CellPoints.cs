using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Gives the <see cref="GivenData.Inputs"/> at any point of a cell or of one of its facets.</summary>
internal readonly record struct CellPoints(Mesh Mesh, int Cell, int Facet, TimeLevel Time)
{
    /// <summary>Of the cell or the facet.</summary>
    public int Dimension => Facet == Patch.WholeCell ? Mesh.Dimension : Mesh.Dimension - 1;

    /// <summary>Bounds how far the cell lies from the straight one along any axis.</summary>
    public double Bulge
    {
        get
        {
            double sum = 0;
            foreach (double coefficient in Mesh.Bulge(Cell))
                sum += Math.Abs(coefficient);
            return sum / 4;
        }
    }

    /// <summary>The cell's number for a corner of the cell or the facet.</summary>
    public int Corner(int index) => Facet == Patch.WholeCell || index < Facet ? index : index + 1;

    /// <summary>Fills in the first slots of a tape, and evaluates it.</summary>
    public void Evaluate(Tape tape, ReadOnlySpan<double> barycentric, Span<double> values)
    {
        int dimension = Mesh.Dimension;
        Patch.Position(Mesh, Cell, barycentric, values[..dimension]);
        if (Facet != Patch.WholeCell)
            CellMap.At(Mesh, Cell, barycentric).Facet(Facet, values.Slice(dimension, dimension));
        (values[2 * dimension], values[2 * dimension + 1]) = (Time.Time, Time.Step);
        tape.Evaluate(values);
    }
}
