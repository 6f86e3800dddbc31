namespace PtsLdap.Simulation.Tests.World;

/// <summary>What is slow to start, and so serves one seed after another.</summary>
internal sealed class Surroundings : IDisposable
{
    public const int MaxNodes = 3;

    public Threads Threads { get; } = new();

    public SharedStore Store { get; } = new(MaxNodes);

    public CompanyDirectory Directory { get; } = new();

    public void Dispose()
    {
        Directory.Dispose();
        Store.Dispose();
        Threads.Dispose();
    }
}
