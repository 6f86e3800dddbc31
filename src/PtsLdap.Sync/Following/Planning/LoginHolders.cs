namespace PtsLdap.Sync.Following;

/// <summary>
/// Tells which people in the directory hold a login. Kerberos gives tickets by name, so each of them can act as the AFS
/// user of that name, whether the sync follows them or not.
/// </summary>
internal sealed class LoginHolders
{
    private readonly Dictionary<EntryName, List<MirroredEntry>> _byLogin = [];

    public LoginHolders(DirectoryMirror mirror)
    {
        // A followed person without a UUID was read twice.
        var withoutUuid = mirror.WithoutUuid.Where(entry => !entry.IsGroup).DistinctBy(person => person.Dn);
        foreach (var person in mirror.People.Values.Concat(withoutUuid))
        {
            foreach (var login in person.Names)
            {
                Add(login, person);
            }
        }
    }

    public IReadOnlyList<MirroredEntry> Of(EntryName name) =>
        _byLogin.TryGetValue(name, out var holders) ? holders : [];

    private void Add(string login, MirroredEntry person)
    {
        if (EntryName.TryParse(AfsNames.LoginValue(login).Text) is not { } name)
        {
            return;
        }

        if (!_byLogin.TryGetValue(name, out var holders))
        {
            _byLogin[name] = [person];
        }
        else if (!holders.Contains(person))
        {
            // Messages name the first holder, so the order must not change from run to run.
            holders.Add(person);
            holders.Sort((a, b) => string.CompareOrdinal(a.Dn.Text, b.Dn.Text));
        }
    }
}
