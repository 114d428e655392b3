namespace LsFemMpi.Cli.Verification;

/// <summary>
/// The tables of F. Bertrand, M. Brodbeck, T. Ricken and H. Schneider, "Least-Squares Finite Element Methods for Nonlinear
/// Problems: A Unified Framework".
/// </summary>
/// <remarks>
/// The independent figures are from a separate program on DOLFINx 0.5.2, with MUMPS and Gauss-Newton to 1e-6. Its quadrature
/// has degree 10 for sea ice. For heat it has degree 30, which the source needs at h = 1/2.
/// </remarks>
internal static class Paper
{
    public static IReadOnlyList<Table> Tables { get; } =
    [
        new UniformTable("heat-square", 1, "6 to 13",
            [new(48.6, 45.3), new(45.4, 45.3), new(21.0, 21.0), new(9.89, 9.91), new(4.99, 5.00), new(2.50, 2.50)])
        {
            Independent = [new(45.517, 45.328), new(40.238, 40.125), new(19.146, 19.166)],
        },
        new UniformTable("heat-square", 2, "6 to 13",
            [new(43.7, 39.9), new(13.1, 13.0), new(2.97, 2.97), new(1.15, 1.15), new(0.292, 0.292), new(0.0733, 0.0734)])
        {
            Independent = [new(40.178, 39.905), new(14.330, 14.302), new(4.3849, 4.3861)],
        },
        new UniformTable("elasticity-square", 2, "11 to 14",
            [
                new(2.49, 2.46), new(1.07, 1.07), new(0.248, 0.249),
                new(0.0638, 0.0639), new(0.0161, 0.0161), new(0.00402, 0.00403),
            ]),
        new UniformTable("sea-ice-square", 2, "at most 7",
            [new(3.04, 1.10), new(1.76, 0.456), new(0.678, 0.135), new(0.195, 0.0389), new(0.0511, 0.0102), new(0.0103, 0.00260)])
        {
            ErrorInU = true,
            Independent =
            [
                new(1.6744, 33.398), new(0.52202, 8.4582), new(0.13050, 2.1940),
                new(0.032113, 0.55369), new(0.0079787, 0.13875), new(0.0019912, 0.034709),
            ],
        },
        new AdaptiveTable("heat-lshape", 1, 0.5,
            [(81, new(0.372, 0.377)), (131, new(0.306, 0.287)), (7124, new(0.0396, 0.0367)), (13661, new(0.0286, 0.0266))]),
        new AdaptiveTable("heat-lshape", 2, 0.8,
            [(257, new(0.141, 0.158)), (443, new(0.0981, 0.102)), (8651, new(0.00438, 0.00475)), (14027, new(0.00279, 0.00301))]),
        new AdaptiveTable("relu-lshape", 1, 0.5,
            [(81, new(0.879, 0.871)), (131, new(0.664, 0.662)), (8389, new(0.0785, 0.0785)), (15566, new(0.0575, 0.0575))]),
        new AdaptiveTable("relu-lshape", 2, 0.5,
            [(257, new(0.353, 0.353)), (387, new(0.225, 0.224)), (2930, new(0.0193, 0.0193)), (4279, new(0.0125, 0.0125))]),
        new AdaptiveTable("cook", 2, 0.5,
            [(754, new(0.293, 0.131)), (948, new(0.238, 0.104)), (6870, new(0.0226, 0.0159)), (11352, new(0.0134, 0.00974))]),
    ];
}
