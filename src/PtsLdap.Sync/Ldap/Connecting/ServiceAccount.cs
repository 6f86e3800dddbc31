using PtsLdap.Sync.Ldap.Referrals;

namespace PtsLdap.Sync.Ldap.Connecting;

/// <summary>
/// Signs in to the directory as PtsLdap's own account. A process has one, so that all its parts know of a refused
/// password.
/// </summary>
/// <param name="currentCell">Gives the cell that is linked to the directory, or null if there is none yet.</param>
internal sealed class ServiceAccount(DirectorySettings settings, TimeProvider time, Func<Cell?> currentCell)
{
    private readonly PasswordBinder _password = new(settings, time);

    public DirectorySettings Settings => settings;

    public TimeProvider Time => time;

    /// <exception cref="DirectoryFaultException">The server cannot be reached, or refuses the account.</exception>
    public LdapSession SignIn(ServerUrl server, CancellationToken stopping)
    {
        var connection = ServerConnection.Open(settings, server, stopping);
        try
        {
            Bind(connection);

            // Some servers show their root DSE only to those who have bound.
            var root = RootDse.From(LdapSession.Anonymous(connection).Read(Dn.Root, RootDse.Attributes));
            return new LdapSession(connection, root, DialectOf(root))
            {
                Referred = new ReferredSessions(this, stopping),
            };
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    private void Bind(ServerConnection connection)
    {
        if (settings.Bind == BindMethod.Simple)
        {
            _password.Bind(connection);
        }
        else
        {
            connection.BindWithGssapi();
        }
    }

    private Dialect DialectOf(RootDse root)
    {
        if (settings.Kind != DirectoryKind.Detect)
        {
            return Dialect.Of(settings.Kind);
        }

        var detected = Dialect.Of(root.Kind ?? DirectoryKind.OpenLdap);
        if (
            detected.IsActiveDirectory
            && settings.PublishedHere?.Problems(detected.Kind).FirstOrDefault() is { } problem
        )
        {
            throw new DirectoryFaultException($"The server is Active Directory. {problem}");
        }

        return currentCell() is { } cell ? detected.ForLinksOf(cell) : detected;
    }
}
