using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace LsFemMpi.Preconditioners;

/// <summary>An entry of a matrix on the vertices: a linear map of the lanes at one vertex to those at another.</summary>
/// <typeparam name="TSelf">The entry's own type.</typeparam>
internal interface ICoupling<TSelf> : IAdditionOperators<TSelf, TSelf, TSelf>, IMultiplyOperators<TSelf, double, TSelf>
    where TSelf : unmanaged, ICoupling<TSelf>
{
    TSelf Transposed { get; }

    /// <summary>Of a symmetric entry. Lanes that are not used stay zero.</summary>
    TSelf Inverse { get; }

    /// <summary>The diagonal of each row's sum of absolute values.</summary>
    TSelf RowNorms { get; }

    Lanes Times(Lanes values);

    Lanes TransposedTimes(Lanes values);
}

/// <summary>Each lane is a problem of its own.</summary>
internal readonly struct Separate(Lanes entries) : ICoupling<Separate>
{
    private readonly Lanes entries = entries;

    public Separate Transposed => this;

    public Separate Inverse => new((Lanes.One / entries) & Vector256.GreaterThan(entries, Lanes.Zero));

    public Separate RowNorms => new(Vector256.Abs(entries));

    public static Separate operator +(Separate left, Separate right) => new(left.entries + right.entries);

    public static Separate operator *(Separate left, double right) => new(left.entries * right);

    public Lanes Times(Lanes values) => entries * values;

    public Lanes TransposedTimes(Lanes values) => entries * values;
}

/// <summary>The lanes are the two or three components of a vector. The matrix is stored by columns.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Coupled(Lanes x, Lanes y, Lanes z) : ICoupling<Coupled>
{
    private readonly Lanes x = x;
    private readonly Lanes y = y;
    private readonly Lanes z = z;

    public Coupled Transposed
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get => new(Of(x[0], y[0], z[0]), Of(x[1], y[1], z[1]), Of(x[2], y[2], z[2]));
    }

    public Coupled Inverse
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            // By A = L D Lᵀ, whose pivots neither overflow nor underflow where a determinant would.
            static double Reciprocal(double pivot) => pivot > 0 ? 1 / pivot : 0;
            double first = Reciprocal(x[0]), a = x[1] * first, b = x[2] * first;
            double second = Reciprocal(y[1] - a * x[1]), c = (y[2] - a * x[2]) * second;
            double third = Reciprocal(z[2] - b * x[2] - c * (y[2] - a * x[2]));
            (Lanes u, Lanes v, Lanes w) = (Of(first, 0, 0), second * Of(-a, 1, 0), third * Of(a * c - b, -c, 1));
            return new(u - a * v + (a * c - b) * w, v - c * w, w);
        }
    }

    public Coupled RowNorms => Vector256.Abs(x) + Vector256.Abs(y) + Vector256.Abs(z) is var sums
        ? new(Of(sums[0], 0, 0), Of(0, sums[1], 0), Of(0, 0, sums[2]))
        : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Coupled operator +(Coupled left, Coupled right) => new(left.x + right.x, left.y + right.y, left.z + right.z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Coupled operator *(Coupled left, double right) => new(left.x * right, left.y * right, left.z * right);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Times(Lanes values) => x * values[0] + y * values[1] + z * values[2];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes TransposedTimes(Lanes values) =>
        Of(Vector256.Dot(x, values), Vector256.Dot(y, values), Vector256.Dot(z, values));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Of(double first, double second, double third) => Vector256.Create(first, second, third, 0);
}
