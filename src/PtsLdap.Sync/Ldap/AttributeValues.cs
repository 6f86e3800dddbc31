using System.DirectoryServices.Protocols;
using PtsLdap.Sync.Ldap.Replication;

namespace PtsLdap.Sync.Ldap;

/// <summary>
/// Gives the values of an attribute as texts. Only Active Directory has binary ones that the sync reads.
/// </summary>
internal static class AttributeValues
{
    private const int GuidLength = 16;

    /// <summary>A GUID comes in its usual form, and other binary values in base 64.</summary>
    public static string[] Of(DirectoryAttribute attribute)
    {
        if (HasName(attribute, "objectGUID") || HasName(attribute, PositionReader.InvocationIdAttribute))
        {
            var guids = BytesOf(attribute).Where(bytes => bytes.Length == GuidLength);
            return [.. guids.Select(bytes => new Guid(bytes).ToString())];
        }

        if (HasName(attribute, PositionReader.UsnVectorAttribute) || HasName(attribute, "objectSid"))
        {
            return [.. BytesOf(attribute).Select(bytes => Convert.ToBase64String(bytes))];
        }

        return (string[])attribute.GetValues(typeof(string));
    }

    private static bool HasName(DirectoryAttribute attribute, string name) =>
        attribute.Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    private static IEnumerable<byte[]> BytesOf(DirectoryAttribute attribute) =>
        attribute.GetValues(typeof(byte[])).Cast<byte[]>();
}
