using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;

namespace PtsLdap.Storage.Tables;

/// <summary>An id that no entry has any longer. It may still be on ACLs, so it is not allocated again.</summary>
internal sealed record RetiredRow(int Id)
{
    /// <summary>With <see cref="HolderUuid"/>, this is the id's <see cref="FormerHolder"/>.</summary>
    [Column("Name")]
    [MaxLength(EntryName.MaxBytes)]
    public string? HolderName { get; init; }

    [Column("LinkUuid")]
    [MaxLength(64)]
    public string? HolderUuid { get; init; }

    public static RetiredRow From(EntryId id, Cell cell)
    {
        var holder = cell.FormerHolders.GetValueOrDefault(id);
        return new RetiredRow(id.Value) { HolderName = holder?.Name.ToString(), HolderUuid = holder?.Uuid };
    }
}
