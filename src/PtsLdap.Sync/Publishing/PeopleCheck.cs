using PtsLdap.Sync.Ldap.Referrals;
using PtsLdap.Sync.Publishing.Found;

namespace PtsLdap.Sync.Publishing;

/// <summary>The doctor's check that the people under Directory.PeopleBase can be read.</summary>
internal static class PeopleCheck
{
    public const string Name = "people";

    /// <summary>Says how many people there are.</summary>
    /// <exception cref="DirectoryFaultException">Nobody was found. The message says what to do.</exception>
    public static Finding Run(LdapSession session, DirectorySettings settings)
    {
        var tree = new TreeReader(session);
        var count = new PeopleReader(settings, session.Dialect).All(tree).Count();
        if (count == 0)
        {
            throw new DirectoryFaultException(
                $"Nobody under {settings.PeopleBase} has the attribute {settings.NameAttributeIn(session.Dialect)}. "
                    + "Check Directory.PeopleBase, PeopleFilter and PersonAttribute, and the account's right to read."
            );
        }

        var found = $"{count} under {settings.PeopleBase}, read with no size limit in the way";
        return tree.PassedOverReferrals is [var referral, ..]
            ? Finding.Warning(
                Name,
                $"{found}, but a referral to {referral} is passed over. {PassedOver.ReferralAdvice}"
            )
            : Finding.Well(Name, found);
    }
}
