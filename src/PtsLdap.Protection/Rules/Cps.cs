using System.Buffers.Binary;
using System.Net.Sockets;

namespace PtsLdap.Protection.Rules;

/// <summary>The current protection subdomain: the ids that a file server matches against an ACL.</summary>
internal static class Cps
{
    private static readonly uint[] HostMasks = [0xFFFFFFFF, 0xFFFFFF00, 0xFFFF0000, 0xFF000000];

    public static HashSet<EntryId> Of(Cell cell, Policy policy, Entry entry)
    {
        // A file server knows the caller only by the name in the ticket, so this is where a user's rights are withheld.
        if (UserStates.IsSuspended(entry, policy))
        {
            return [EntryId.AnyUser];
        }

        var direct = cell.MembershipOf(entry.Id);

        var directGroups = direct.Groups;
        var ids = Nesting.Reach(directGroups, policy.CpsReach - 1, cell.GroupsOf);
        ids.UnionWith(direct);
        ids.Add(entry.Id);
        ids.Add(EntryId.AnyUser);
        var isAuthUser = entry.Id != EntryId.Anonymous && entry.Id != EntryId.AnyUser && !entry.Name.IsForeign;
        if (isAuthUser)
        {
            ids.Add(EntryId.AuthUser);
        }

        return ids;
    }

    /// <summary>
    /// The groups of a machine, and of the wildcard entries that cover it, such as 192.0.2.0. As in OpenAFS, nesting
    /// does not count for hosts.
    /// </summary>
    public static IEnumerable<EntryId> OfHost(Cell cell, uint address)
    {
        foreach (var mask in HostMasks)
        {
            // The entry 0.0.0.0 is no wildcard: it stands only for that address.
            var network = address & mask;
            if (network == 0 && address != 0)
            {
                continue;
            }

            // A group can be given a machine's name. It is not that machine.
            if (cell.Find(MachineName(network)) is not { Id.IsUser: true } machine)
            {
                continue;
            }

            foreach (var group in cell.GroupsOf(machine.Id))
            {
                yield return group;
            }
        }
    }

    /// <summary>Only the usual spelling of an address names a machine.</summary>
    public static uint? AddressOf(EntryName name)
    {
        var beginsWithDigit = name.Bytes is [>= (byte)'0' and <= (byte)'9', ..];
        if (!beginsWithDigit || !IPAddress.TryParse(name.Bytes, out var address))
        {
            return null;
        }

        var isMachine = address.AddressFamily == AddressFamily.InterNetwork && $"{address}" == $"{name}";
        return isMachine ? BinaryPrimitives.ReadUInt32BigEndian(address.GetAddressBytes()) : null;
    }

    private static EntryName MachineName(uint address) =>
        EntryName.Parse($"{address >> 24}.{(byte)(address >> 16)}.{(byte)(address >> 8)}.{(byte)address}");
}
