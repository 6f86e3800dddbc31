using PtsLdap.Features.Flushing;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Web.Console;

/// <summary>One answer to the question why a user cannot get in.</summary>
/// <param name="CssClass">good, warn, bad, or null for a plain fact.</param>
internal sealed record Diagnosis(string? CssClass, string Text);

/// <summary>Says in plain words whether a user has their rights, and what to do if not.</summary>
internal static class UserDiagnosis
{
    public static Diagnosis OfState(Entry user, Policy policy)
    {
        if (UserStates.Of(user) == UserState.Contested)
        {
            return new Diagnosis(
                "bad",
                "Another entry in the directory has, or had, this login. Until an administrator settles whether it is "
                    + "the same person, this user has only the rights of system:anyuser, and cannot sign in here."
            );
        }

        if (user.LinkOrMatch is { Departed: { } departed })
        {
            var onFileServers = UserStates.HasRights(user, policy)
                ? "With a Kerberos ticket, the user still has all rights on the file servers."
                : "On the file servers, the user has only the rights of system:anyuser.";
            return new Diagnosis(
                "bad",
                $"Since {Display.Time(departed)} UTC, the account in the directory has been deleted or disabled, or has "
                    + $"not matched the filter. The user cannot sign in here. {onFileServers}"
            );
        }

        return user.Link is null
            ? new Diagnosis(null, "This user is active, and does not follow the directory. No password signs in here.")
            : new Diagnosis("good", "This user is active in the directory, and has the rights of the groups below.");
    }

    /// <summary>What may make the state, or the file servers' view of it, out of date.</summary>
    public static IEnumerable<Diagnosis> OfDelays(DirectionStatus? following, FlushStatus flushing)
    {
        if (following?.Error is not null)
        {
            yield return new Diagnosis(
                "warn",
                "The directory cannot be followed just now, so this may be out of date."
            );
        }

        if (following?.Held is not null)
        {
            yield return new Diagnosis("warn", "The sync holds removals for approval, which may concern this user.");
        }

        if (!flushing.IsWell)
        {
            yield return new Diagnosis(
                "warn",
                "Not every file server is being told of changes. For a new group to count, run aklog -force."
            );
        }
    }
}
