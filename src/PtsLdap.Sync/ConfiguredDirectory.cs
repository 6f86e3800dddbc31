using PtsLdap.Sync.Ldap.Connecting;
using PtsLdap.Sync.People;
using PtsLdap.Sync.Running;

namespace PtsLdap.Sync;

/// <summary>The directory that the settings name, if they name one, for the questions that need no run of the sync.</summary>
public sealed class ConfiguredDirectory
{
    /// <param name="settings">Null if there is no directory.</param>
    public ConfiguredDirectory(DirectorySettings? settings, SyncStore store, TimeProvider time, ILogger log)
    {
        Account = settings is null ? null : new ServiceAccount(settings, time, () => store.Current.Cell);
        PublishingAccount = settings?.Publish is { HasOwnAccount: true }
            ? new ServiceAccount(settings.ForPublishing(), time, () => store.Current.Cell)
            : Account;
        People = Account is null ? null : new PeopleDirectory(Account, store.Reader, log);
    }

    /// <summary>Null if there is no directory.</summary>
    public PeopleDirectory? People { get; }

    /// <summary>Whether the cell takes users from the directory.</summary>
    public bool IsFollowed => Account?.Settings.Follow is not null;

    public bool IsPublishedTo => Account?.Settings.Publish is not null;

    /// <inheritdoc cref="People"/>
    internal ServiceAccount? Account { get; }

    /// <summary>It is the same as <see cref="Account"/>, unless publishing has its own.</summary>
    internal ServiceAccount? PublishingAccount { get; }

    /// <summary>Whether a password is that of the directory entry to which a user is linked.</summary>
    /// <exception cref="DirectoryFaultException">The directory could not be asked.</exception>
    public bool CheckPassword(DirectoryLink link, string password, CancellationToken cancellation) =>
        Account is not null && PasswordCheck.Accepts(Account, link, password, cancellation);
}
