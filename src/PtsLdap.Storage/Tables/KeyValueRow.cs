using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;

namespace PtsLdap.Storage.Tables;

/// <summary>Something that a worker keeps between runs, such as its position in the journal.</summary>
[Table("Memos")]
[SchemaName("memo")]
internal sealed record KeyValueRow([property: MaxLength(32)] string Topic, int Item, string Value);
