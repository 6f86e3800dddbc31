using System.ComponentModel.DataAnnotations;

namespace PtsLdap.Storage.Tables;

/// <summary>Something that a worker keeps between runs, such as its position in the journal.</summary>
internal sealed record MemoRow([property: MaxLength(32)] string Topic, int Item, string Value);
