namespace PtsLdap.Protection.Commands;

/// <summary>
/// Ties a user to an account of the single sign-on. A user does that once, by signing in. With null, an administrator
/// undoes it.
/// </summary>
public sealed record SetSignOnAccount(EntryId User, string? Account) : Command
{
    public override EntryId Target => User;

    internal override Refusal? WriteTo(Draft draft)
    {
        if (draft.Cell.Find(User) is not { Id.IsUser: true } user)
        {
            return Refusal.NoEntry(User);
        }

        if (Account is null ? !draft.Rights.IsAdministrator : draft.Rights.Caller != User)
        {
            return Refusal.Denied("Only administrators may untie a user from the single sign-on.");
        }

        if (Account is not null && user.SignOnAccount is not null && user.SignOnAccount != Account)
        {
            return Refusal.Denied(
                "Another account of the single sign-on has signed in as this user before. An administrator can undo that."
            );
        }

        if (Account is not null && draft.Cell.Entries.Any(other => other.SignOnAccount == Account && other.Id != User))
        {
            return Refusal.Denied("This account has signed in as another user before. An administrator can undo that.");
        }

        draft.Update(User, old => old with { SignOnAccount = Account });
        return null;
    }
}
