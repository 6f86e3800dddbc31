namespace PtsLdap.Features.Audit;

/// <summary>Stores the id of the group that Cell.Auditors names, and puts it into the policy.</summary>
public sealed class AuditorsTie(
    StoreReader store,
    Database database,
    KeyValueStore values,
    TimeProvider time,
    ILogger log
) : Worker("tie of the auditors' group", TimeSpan.FromMilliseconds(200), time, log)
{
    private const string Topic = "auditors";
    private const int OnlyItem = 0;

    // Whoever has set the name meant the group that had it when the server started.
    private readonly Entry? _groupAtStart = store.Policy.Auditors is { } name ? store.Current.Cell.Find(name) : null;

    /// <summary>The policy with the id that is stored for its auditors, if there is one.</summary>
    public static Policy WithStoredId(Policy policy, Database database)
    {
        var stored = database.ReadValue(Topic, OnlyItem)?.Split(' ', 2);
        var isForThisName = stored is [_, var name] && name == $"{policy.Auditors}";
        return isForThisName
            ? policy with
            {
                AuditorsId = new EntryId(int.Parse(stored![0], CultureInfo.InvariantCulture)),
            }
            : policy;
    }

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        if (store.Policy is not { Auditors: { } name, AuditorsId: null } || store.IsAway)
        {
            return;
        }

        store.Policy = WithStoredId(store.Policy, database);
        var group = _groupAtStart ?? store.Policy.AuditorsIn(store.Current.Cell);
        if (store.Policy.AuditorsId is null && group is { Id.IsGroup: true })
        {
            await values.WriteAsync([(Topic, OnlyItem, $"{group.Id} {name}")], needsLease: false);
            store.Policy = store.Policy with { AuditorsId = group.Id };
        }
    }
}
