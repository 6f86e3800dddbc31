using System.DirectoryServices.Protocols;

namespace PtsLdap.Sync.Ldap;

/// <summary>Turns an <see cref="LdapWrite"/> into the request that System.DirectoryServices.Protocols sends.</summary>
internal static class WriteRequests
{
    public static DirectoryRequest For(LdapWrite write) =>
        write switch
        {
            LdapAdd add => ForAdd(add),
            LdapModify modify => ForModify(modify),
            LdapRename rename => ForRename(rename),
            _ => new DeleteRequest(write.Dn.Text),
        };

    private static AddRequest ForAdd(LdapAdd add)
    {
        var attributes = add.Attributes.Select(pair => new DirectoryAttribute(pair.Attribute, [.. pair.Values]));
        return new AddRequest(add.Dn.Text, [.. attributes]);
    }

    private static ModifyRequest ForModify(LdapModify modify) =>
        new(modify.Dn.Text, [.. modify.Modifications.Select(ForModification)]);

    private static ModifyDNRequest ForRename(LdapRename rename) =>
        new(rename.Dn.Text, rename.To.Parent.Text, rename.To.Rdn) { DeleteOldRdn = true };

    private static DirectoryAttributeModification ForModification(Modification change)
    {
        var operation = change.Operation switch
        {
            Operation.Add => DirectoryAttributeOperation.Add,
            Operation.Delete => DirectoryAttributeOperation.Delete,
            _ => DirectoryAttributeOperation.Replace,
        };
        var modification = new DirectoryAttributeModification { Name = change.Attribute, Operation = operation };
        modification.AddRange(change.Values.ToArray());
        return modification;
    }
}
