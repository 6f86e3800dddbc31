namespace PtsLdap.Sync.Ldap;

/// <summary>The containers that publishing fills. Nothing inside them is ever read as a person, or followed.</summary>
internal sealed class PublishedContainers
{
    public PublishedContainers(PublishSettings settings)
    {
        Base = Dn.Parse(settings.Base?.Trim() ?? "");
        StandIns = Base.Child("ou", "members");
        Groups = Base.Child("ou", "groups");
        PosixGroups = Base.Child("ou", "posix");
    }

    public Dn Base { get; }

    /// <summary>Holds an entry for each member that has none of its own in the directory, such as a machine.</summary>
    public Dn StandIns { get; }

    public Dn Groups { get; }

    public Dn PosixGroups { get; }

    /// <summary>Whether a DN is one of the three containers, or below one. The base may hold other entries.</summary>
    public bool Contains(Dn dn)
    {
        if (!dn.IsWithin(Base))
        {
            return false;
        }

        return dn.IsWithin(StandIns) || dn.IsWithin(Groups) || dn.IsWithin(PosixGroups);
    }
}
