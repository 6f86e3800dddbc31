using PtsLdap.Web.Api;

namespace PtsLdap.Web.Console.Members;

/// <summary>A change of one membership that the rules refuse, and that is therefore left out.</summary>
internal sealed record SkippedChange(MembershipCommand Command, Refusal Refusal);

/// <summary>Many changes of membership, sorted into those that can be made and those that cannot.</summary>
internal sealed record MemberPlan(IReadOnlyList<MembershipCommand> Accepted, IReadOnlyList<SkippedChange> Skipped)
{
    /// <summary>
    /// The plan as it may be shown. A refusal would tell who is a member, and leave no trace, so a change of a
    /// membership that the caller may not see counts as accepted.
    /// </summary>
    public static MemberPlan Preview(CallContext call, IEnumerable<MembershipCommand> commands) =>
        Of(commands, command => CheckVisibly(call, command));

    /// <inheritdoc cref="Preview"/>
    public static Refusal? CheckVisibly(CallContext call, MembershipCommand command) =>
        call.View.MaySeeMembership(command.Group, command.Member) ? call.Preview(command).Refusal : null;

    /// <summary>The plan as it is carried out.</summary>
    public static MemberPlan Decide(CallContext call, IEnumerable<MembershipCommand> commands) =>
        Of(commands, command => call.Preview(command).Refusal);

    /// <summary>Makes the accepted changes in one commit. If there are none, it gives the first refusal.</summary>
    public Command ToCommand() => Accepted is [] && Skipped is [var first, ..] ? first.Command : new Together(Accepted);

    private static MemberPlan Of(IEnumerable<MembershipCommand> commands, Func<MembershipCommand, Refusal?> check)
    {
        var accepted = new List<MembershipCommand>();
        var skipped = new List<SkippedChange>();
        foreach (var command in commands)
        {
            if (check(command) is { } refusal)
            {
                skipped.Add(new SkippedChange(command, refusal));
            }
            else
            {
                accepted.Add(command);
            }
        }

        return new MemberPlan(accepted, skipped);
    }
}
