namespace LsFemMpi.Tests.Formulas;

/// <summary>Formulas that between them use every operation and function.</summary>
internal static class Samples
{
    /// <summary>Scalars that are smooth almost everywhere for a, b and c between 0.2 and 0.8.</summary>
    public static readonly string[] Scalars =
    [
        "a + b - c", "-a - b", "a*b*c - 2*a*c", "-(a*b) - c", "a/b/c", "3/a - b/4", "a^2*b^-3", "(-a)^5", "(-a)^41",
        "a^1.5 + b^-0.5", "a^0.3", "a^b", "2^a",
        "sin(a*b)", "cos(a - c)", "sin(9*a)*cos(9*a)", "tan(a*c)", "asin(a*b)", "acos(a*b)", "atan(a/b)",
        "atan2(a - 0.5, b - 0.5)", "sinh(a*b)", "cosh(a + b)", "tanh(a - b)", "exp(-a*b)", "log(a + b)", "sqrt(a + b*c)",
        "abs(a - b)", "min(a, b*c)", "max(a*a, b)", "max(0.5, a)", "if(a < b, a*c, sin(b))", "if(a >= b or c < 0.4, a*c, -b)",
        "if(a > 0.5, log(a - 0.5)*(a - 0.5)^3, b)", "(a < b)*c", "(a == a)*b + (a != b)*c",
    ];

    /// <summary>Tensors of a vector u and its sigma, in 2D and 3D.</summary>
    public static readonly string[] Tensors =
    [
        "sym(grad(u))*u", "skew(sigma)*dev(grad(u))", "tr(sigma*transpose(grad(u)))", "det(sigma)", "inv(4*I + sigma)",
        "dot(u, sigma)", "inner(sigma, grad(u))", "outer(u, position)", "norm(u)*u", "norm(grad(u))^0.7*grad(u)",
        "div(exp(x)*sigma - outer(u, u))", "if(0 < x < y, u, 0)[1]", Hyperelastic,
    ];

    /// <summary>The stress of a compressible neo-Hookean solid with an exponential fibre term.</summary>
    public const string Hyperelastic = "(I + grad(u))*(I - inv(transpose(I + grad(u))*(I + grad(u)))"
        + "*(1 - 3*log(det(I + grad(u)))) + exp(0.1*norm((I + grad(u))*position))*outer(position, position))";
}
