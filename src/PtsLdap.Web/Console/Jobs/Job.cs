using System.Security.Cryptography;

namespace PtsLdap.Web.Console.Jobs;

/// <summary>A job of an administrator. It is planned, shown, and only then carried out.</summary>
/// <param name="Title">What the job does, such as "Rename ana".</param>
/// <param name="Effects">One line for each thing that changes.</param>
/// <param name="RunAsync">Carries the job out. It says what has happened.</param>
internal sealed record Job(string Title, IReadOnlyList<string> Effects, Func<Task<Answer<Notice>>> RunAsync)
{
    /// <summary>What the administrator should know before confirming.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Whom it locks out.</summary>
    public IReadOnlyList<string> Dangers { get; init; } = [];

    /// <summary>One line for each part that cannot be done, with the reason.</summary>
    public IReadOnlyList<string> Skipped { get; init; } = [];

    /// <summary>
    /// Whether the job only takes rights away. It then also takes those that were given since it was shown, so that
    /// nobody can delay it by joining groups or by signing in.
    /// </summary>
    public bool OnlyTakesAway { get; init; }

    /// <summary>The confirmation sends this back, so that no other effects come about than those that were shown.</summary>
    public string Fingerprint =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', Effects))));
}
