using System.Security.Cryptography;
using PtsLdap.Features.Reviews;
using PtsLdap.Sync;

namespace PtsLdap.Monitoring.Mail;

/// <summary>Sends an owner their digest if it has something new, and at most once a day. The directory gives the address.</summary>
public sealed partial class OwnerDigests(
    MailServer server,
    ConfiguredDirectory directory,
    StoreReader store,
    KeyValueStore values,
    ReviewCalendar reviews,
    TimeProvider time,
    ILogger log
)
{
    private const string Topic = "mail-digests";

    // Alerts to the operators get their turn between two rounds.
    private const int MostPerRound = 50;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    private DateTimeOffset _nextRound;

    internal async Task SendAsync(string sender, CancellationToken cancellation)
    {
        var now = time.GetUtcNow();
        if (directory.People is not { } people || now < _nextRound || store.Fault is not null)
        {
            return;
        }

        var cell = store.CellNow;
        var digests = Digest.Of(cell, store.Policy, reviews.Of(cell.Entries, cell), now.UtcDateTime);
        var sent =
            digests.Count == 0
                ? []
                : values.Read(Topic).ToDictionary(row => row.Key, row => JsonSerializer.Deserialize<Sent>(row.Value)!);
        var due = digests.Where(IsDue).Take(MostPerRound).ToList();
        var found = people.Of(due.Select(digest => digest.Reader));
        foreach (var digest in found.Refusal is null ? due : [])
        {
            var address = found.Value.ByUser.GetValueOrDefault(digest.Reader.Id)?.Mail;
            var refusal = address is null
                ? "The directory has no address."
                : await server.SendAsync(digest.LetterTo(address, sender), cancellation);
            if (refusal is not null)
            {
                LogNotSent(log, digest.Reader.Name, refusal);
            }

            var record = new Sent(now, refusal is null ? [.. digest.Lines.Select(HashOf)] : []);
            await values.WriteAsync(
                [(Topic, digest.Reader.Id.Value, JsonSerializer.Serialize(record))],
                needsLease: false
            );
        }

        _nextRound = due.Count == MostPerRound ? now : now + Interval;

        bool IsDue(Digest digest) =>
            sent.GetValueOrDefault(digest.Reader.Id.Value) is not { } last
            || (now - last.At >= Day && digest.Lines.Select(HashOf).Except(last.Lines).Any());
    }

    private static int HashOf(string line) => BitConverter.ToInt32(SHA256.HashData(Encoding.UTF8.GetBytes(line)));

    [LoggerMessage(602, LogLevel.Warning, "{User} gets no digest of reviews and ends. {Cause}")]
    private static partial void LogNotSent(ILogger log, EntryName user, string cause);

    /// <summary>An owner's latest digest. The property names are stored.</summary>
    /// <param name="Lines">The hash of each line.</param>
    private sealed record Sent(DateTimeOffset At, IReadOnlyList<int> Lines);
}
