using System.Text.Json;
using LsFemMpi.Adaptivity;
using LsFemMpi.Models;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;
using LsFemMpi.Studies;

namespace LsFemMpi.Output.Checkpoints;

/// <summary>A <see cref="RunState"/> as members of a checkpoint's manifest.</summary>
internal static class RunStateJson
{
    public static void Write(Utf8JsonWriter json, RunState state)
    {
        json.WriteNumber("time", state.Time.Time);
        json.WriteNumber("time_step", state.Time.Step);
        json.WriteNumber("meshes", state.Meshes);
        json.WriteString("shortfall", state.Shortfall);
        json.WriteBoolean("is_straight", state.IsStraight);
        json.WriteBoolean("is_solved", state.IsSolved);
        if (state.Inexact is { } step)
        {
            json.WriteNumber("inexact_steps", step.Count);
            json.WriteNumber("forcing", step.Forcing);
        }

        ResultJson.WriteNumbers(json, "carried", new Dictionary<string, double>
        {
            ["ritz"] = state.Solver.Ritz[0],
            ["second_ritz"] = state.Solver.Ritz[1],
            ["third_ritz"] = state.Solver.Ritz[2],
            ["caution"] = state.Solver.Caution,
            ["extra_degree"] = state.Solver.ExtraDegree,
            ["floor"] = state.Solver.Floor,
            ["smooth_residual"] = state.SmoothResidual,
        });
        json.WriteStartArray("scales");
        foreach (DomainScales scales in state.Scales)
        {
            json.WriteStartObject();
            json.WriteNumber("length", scales.Length);
            json.WriteNumber("friedrichs_squared", scales.FriedrichsSquared);
            json.WriteNumber("korn", scales.Korn);
            json.WriteNumber("modulus", scales.Modulus);
            if (scales.SoftestSquared is { } softest)
                json.WriteNumber("softest_squared", softest);
            if (scales.Conductivities is { } range)
            {
                json.WriteNumber("conductivity", range.Reference);
                json.WriteNumber("least_conductivity", range.Least);
                json.WriteNumber("anisotropy", range.Anisotropy);
                json.WriteNumber("floating", range.Floating);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
        ResultJson.WriteNumbers(json, "weights", state.Weights);
        ResultJson.WriteNumbers(json, "peak_sizes", state.Solver.Balance.Peaks);
        json.WriteBoolean("is_any_at_rest", state.Solver.Balance.IsAnyAtRest);
        ResultJson.WriteFigures(json, "result", state.Result);
    }

    /// <remarks>Format 1 had one unknown, whose scales stood among the carried numbers, and took all cells as straight.</remarks>
    public static RunState Read(JsonElement json, int format)
    {
        double Number(string name) => json.GetProperty(name).GetDouble();
        double[] Numbers(string name) => ResultReader.List(json, name, ResultReader.Number);
        static DomainScales Scales(Dictionary<string, double> named, string friedrichs) =>
            new(named["length"], named[friedrichs], named["korn"])
            {
                Modulus = named.GetValueOrDefault("modulus"),
                SoftestSquared = named.TryGetValue("softest_squared", out double softest) ? softest : null,
                Conductivities = named.TryGetValue("conductivity", out double reference)
                    ? new(reference, named["least_conductivity"], named["anisotropy"], named["floating"])
                    : null,
            };
        Dictionary<string, double> carried = ResultReader.Numbers(json.GetProperty("carried"));
        return new RunState
        {
            Result = ResultReader.Read(json.GetProperty("result")),
            Time = new TimeLevel(Number("time"), Number("time_step")),
            Meshes = (int)Number("meshes"),
            Shortfall = json.GetProperty("shortfall").GetString(),
            IsUnbalanced = format == 1,
            IsStraight = format == 1 || json.GetProperty("is_straight").GetBoolean(),
            IsSolved = json.GetProperty("is_solved").GetBoolean(),
            Inexact = json.TryGetProperty("forcing", out _)
                ? new InexactStep((int)Number("inexact_steps"), Number("forcing"))
                : null,
            Scales = format == 1
                ? [Scales(carried, "squared_reach")]
                : ResultReader.List(json, "scales", scales => Scales(ResultReader.Numbers(scales), "friedrichs_squared")),
            Weights = Numbers("weights"),
            Solver = new SolverMemory(
                Array.ConvertAll(["ritz", "second_ritz", "third_ritz"], (string name) =>
                    carried.GetValueOrDefault(name, double.NaN)),
                (int)carried.GetValueOrDefault("extra_degree"),
                carried.GetValueOrDefault("floor"),
                format == 1 ? UnknownBalance.None : new(Numbers("peak_sizes"), json.GetProperty("is_any_at_rest").GetBoolean()),
                (int)carried.GetValueOrDefault("caution")),
            SmoothResidual = carried.GetValueOrDefault("smooth_residual", double.NaN),
        };
    }
}
