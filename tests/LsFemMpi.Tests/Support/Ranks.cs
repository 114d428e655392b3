using System.Globalization;
using System.Reflection;
using LsFemMpi.Parallel;

namespace LsFemMpi.Tests.Support;

/// <summary>Runs a static method, or a lambda that captures nothing, on real ranks of this assembly.</summary>
/// <remarks>Arguments may be numbers, booleans, enums or strings. A failed assertion on any rank fails the test.</remarks>
internal static class Ranks
{
    /// <summary>The runtime, inside a method that runs on ranks.</summary>
    public static ParallelRuntime Runtime { get; private set; } = null!;

    public static void Run(int ranks, Action<Communicator> check) => Require(ranks, check);

    public static void Run<T1>(int ranks, Action<Communicator, T1> check, T1 first) => Require(ranks, check, first);

    public static void Run<T1, T2>(int ranks, Action<Communicator, T1, T2> check, T1 first, T2 second) =>
        Require(ranks, check, first, second);

    public static void Run<T1, T2, T3>(int ranks, Action<Communicator, T1, T2, T3> check, T1 first, T2 second, T3 third) =>
        Require(ranks, check, first, second, third);

    /// <summary>Runs a method that starts MPI itself.</summary>
    public static void Run(int ranks, LaunchOptions options, Action check)
    {
        var result = Launch(ranks, options, check);
        Assert.True(result.ExitCode == 0, result.ToString());
    }

    /// <summary>Runs the method, and leaves it to the caller to judge how the ranks ended.</summary>
    public static LaunchResult Launch(int ranks, LaunchOptions options, Delegate check, params object?[] arguments)
    {
        var method = check.Method;
        bool capturesNothing = method.IsStatic || method.DeclaringType!.Name == "<>c";
        Assert.True(capturesNothing, $"{method.Name} runs in other processes, so it must be static and capture nothing.");
        string[] words =
        [
            method.MetadataToken.ToString(CultureInfo.InvariantCulture),
            .. arguments.Select(argument => "=" + Convert.ToString(argument, CultureInfo.InvariantCulture)),
        ];
        return Launcher.RunProgram(Path.ChangeExtension(typeof(Ranks).Assembly.Location, null), ranks, options, words);
    }

    private static void Require(int ranks, Delegate check, params object?[] arguments)
    {
        var result = Launch(ranks, new LaunchOptions(), check, arguments);
        Assert.True(result.ExitCode == 0, $"{check.Method.Name}({string.Join(", ", arguments)}) on {ranks} ranks: {result}");
    }

    /// <summary>A rank. Its words are the method's token, then the arguments, each after a "=" so that none is empty.</summary>
    private static void Main(string[] words)
    {
        var method = typeof(Ranks).Module.ResolveMethod(int.Parse(words[0], CultureInfo.InvariantCulture))!;
        var types = Array.ConvertAll(method.GetParameters(), parameter => parameter.ParameterType);
        object[] arguments = [.. words[1..].Zip(types[^(words.Length - 1)..], (word, type) => Parse(word[1..], type))];
        if (types.FirstOrDefault() != typeof(Communicator))
        {
            Invoke(method, arguments);
            return;
        }

        using var runtime = Runtime = ParallelRuntime.Start();
        using var communicator = new Communicator(runtime.World);
        try
        {
            Invoke(method, [communicator, .. arguments]);
        }
        catch (Exception exception)
        {
            Console.Error.WriteLine($"Rank {communicator.Rank}: {exception}");
            communicator.Abort(1);
        }
    }

    private static object Parse(string text, Type type) =>
        type.IsEnum ? Enum.Parse(type, text) : Convert.ChangeType(text, type, CultureInfo.InvariantCulture);

    private static void Invoke(MethodBase method, object[] arguments)
    {
        object? target = method.IsStatic ? null : Activator.CreateInstance(method.DeclaringType!);
        method.Invoke(target, BindingFlags.DoNotWrapExceptions, null, arguments, null);
    }
}
