using PtsLdap.Storage.Tables;

namespace PtsLdap.Features.Tokens;

/// <summary>Why a token that has not expired is ended for good.</summary>
internal enum TokenEnd
{
    UserDeleted,
    UserDeparted,

    /// <summary>A former administrator had a hand in issuing it, and may still have it.</summary>
    IssuerLeft,
}

/// <summary>Decides which tokens are valid in one snapshot of the cell. It does no I/O.</summary>
internal sealed class TokenRules(Cell cell, Policy policy)
{
    /// <summary>Whether some changes can have ended a token. It is quick, because every command is asked.</summary>
    public static bool MayEndTokens(Cell before, Decision decision, Policy policy)
    {
        GroupControl? administratorMakers = null;
        foreach (var change in decision.Changes)
        {
            var changedGroup = change switch
            {
                MembershipChange membership => membership.Group.Id,
                EntryUpdated { After.Id.IsGroup: true } update => update.Before.Id,
                _ => EntryId.None,
            };
            if (changedGroup == EntryId.None)
            {
                if (change is EntryDeleted { Entry.Id.IsUser: true } || change.Entries.Any(UserStates.HasDeparted))
                {
                    return true;
                }

                continue;
            }

            administratorMakers ??= GroupControl.OfAdministrators(before, policy);
            if (administratorMakers.Includes(changedGroup))
            {
                return true;
            }
        }

        return false;
    }

    public static Refusal? CheckState(Entry user)
    {
        if (UserStates.MaySignIn(user))
        {
            return null;
        }

        var state = UserStates.Of(user).ToString().ToLowerInvariant();
        return Refusal.Denied($"{user.Name} is {state}, and so can have no token. See 'ptsldap sync status'.");
    }

    public static TokenScope? ScopeOf(TokenRow row) =>
        row.Scope is null ? null : JsonSerializer.Deserialize<TokenScope>(row.Scope, JournalRecord.Json);

    public static string Describe(TokenEnd end) =>
        end switch
        {
            TokenEnd.UserDeleted => "the user was deleted",
            TokenEnd.UserDeparted => "the user has departed",
            _ => "its issuer is no longer an administrator",
        };

    /// <summary>
    /// The entry that a token was issued for. An id can be given out again, but a serial never repeats.
    /// </summary>
    public Entry? HolderOf(TokenRow row) =>
        cell.Find(new EntryId(row.UserId)) is { } holder && holder.Serial == row.UserSerial ? holder : null;

    /// <summary>Gives null if the token lives on.</summary>
    public TokenEnd? EndOf(TokenRow row)
    {
        if (HolderOf(row) is not { } holder)
        {
            return TokenEnd.UserDeleted;
        }

        if (UserStates.HasDeparted(holder))
        {
            return TokenEnd.UserDeparted;
        }

        var issuerHasLeft = row.Ended is not null || !TokenIssuers.Of(row).All(IsAdministrator);
        return issuerHasLeft ? TokenEnd.IssuerLeft : null;
    }

    /// <summary>A contest may be settled either way, so it stops the issuer's tokens without ending them.</summary>
    public bool HasContestedIssuer(TokenRow row) =>
        TokenIssuers
            .Of(row)
            .Select(issuer => cell.FindBySerial(issuer.Serial))
            .Any(issuer => issuer is not null && UserStates.Of(issuer) == UserState.Contested);

    public TokenInfo InfoOf(TokenRow row, Entry holder)
    {
        var stored = ScopeOf(row);
        var importsAcls = stored is { ImportsAcls: true };
        var scope = importsAcls ? null : stored;
        return new TokenInfo(row.ShortId(), NamedId.Of(holder.Ref), row.Kind, row.Issued, row.Expires)
        {
            Issuer = IssuerOf(row),
            NeedsReview = row.Ended is not null,
            ReadOnly = scope is { ReadOnly: true },
            Groups = GroupsOf(scope),
            ImportsAcls = importsAcls,
        };
    }

    /// <summary>The issuer with today's id and name, or with only the old name if the entry has been deleted.</summary>
    private NamedId? IssuerOf(TokenRow row)
    {
        if (TokenIssuers.Of(row) is not [var issuer, ..])
        {
            return null;
        }

        return cell.FindBySerial(issuer.Serial) is { } entry
            ? NamedId.Of(entry.Ref)
            : new NamedId(Id: null, issuer.Name);
    }

    /// <summary>The groups of a token's scope that exist today. Null if the token is not limited to groups.</summary>
    private List<NamedId>? GroupsOf(TokenScope? scope) =>
        scope?.GroupSerials?.Select(cell.FindBySerial).OfType<Entry>().Select(group => NamedId.Of(group.Ref)).ToList();

    private bool IsAdministrator(TokenIssuer issuer)
    {
        if (cell.FindBySerial(issuer.Serial) is not { } entry || UserStates.HasDeparted(entry))
        {
            return false;
        }

        return Nesting.IsMember(cell, policy, entry.Id, EntryId.Administrators);
    }
}
