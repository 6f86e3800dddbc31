using System.Text.RegularExpressions;

namespace PtsLdap.Sync.Publishing.Found;

/// <summary>Finds out which form of posixGroup a server needs.</summary>
internal static partial class PosixSchemaReader
{
    /// <summary>
    /// Under rfc2307bis, posixGroup is an auxiliary class, and OpenLDAP refuses an entry that has no other. 389 DS
    /// takes either form, so there only the setting decides.
    /// </summary>
    public static bool IsRfc2307bis(LdapSession session, PublishSettings settings)
    {
        if (!settings.PosixGroups)
        {
            return false;
        }

        if (settings.PosixSchema != PosixSchema.Detect)
        {
            return settings.PosixSchema == PosixSchema.Rfc2307bis;
        }

        if (session.Dialect.Kind != DirectoryKind.OpenLdap || session.Root.SchemaDn is not { } schemaDn)
        {
            return false;
        }

        var classes = session.LookUp(schemaDn, ["objectClasses"]).Entry?["objectClasses"] ?? [];
        return classes.Any(AuxiliaryPosixGroup().IsMatch);
    }

    [GeneratedRegex(@" NAME 'posixGroup' .* AUXILIARY ")]
    private static partial Regex AuxiliaryPosixGroup();
}
