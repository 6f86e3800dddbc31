using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;

namespace PtsLdap.Storage.Tables;

/// <summary>One row of the journal, as it is stored. <see cref="JournalRecord"/> is its public form.</summary>
internal sealed class JournalRow
{
    public const int MaxActorLength = 256;

    public long Seq { get; init; }

    /// <summary>The same for all rows of one commit, and for no others.</summary>
    public long Stamp { get; init; }

    public DateTime Time { get; init; }

    public JournalEvent Event { get; init; }

    public int? ActorId { get; init; }

    [MaxLength(MaxActorLength)]
    public required string ActorName { get; init; }

    [Column("Door")]
    [JsonPropertyName("door")]
    public ChangeSource Source { get; init; }

    [MaxLength(64)]
    public string? Address { get; init; }

    public int? EntryId { get; init; }

    [MaxLength(Protection.Entries.EntryName.MaxBytes)]
    public string? EntryName { get; init; }

    public int? OtherId { get; init; }

    [MaxLength(Protection.Entries.EntryName.MaxBytes)]
    public string? OtherName { get; init; }

    public string? Before { get; init; }

    public string? After { get; init; }

    public int? Code { get; init; }
}
