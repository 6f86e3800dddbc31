namespace PtsLdap.Sync;

/// <summary>What planning reads of the store. It can be had without opening the store as a server does.</summary>
/// <param name="ReadMemos">Gives the memos of one topic.</param>
/// <param name="Journal">Is asked only about a position that a memo holds.</param>
internal sealed record StoreView(
    Snapshot Current,
    Policy Policy,
    Func<string, Dictionary<int, string>> ReadMemos,
    Journal Journal
)
{
    public static StoreView Of(CellStore store) => new(store.Current, store.Policy, store.Memos.Read, store.Journal);
}
