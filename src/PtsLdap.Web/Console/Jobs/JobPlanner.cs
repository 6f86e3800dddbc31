using PtsLdap.Features.Tokens;
using PtsLdap.Sync.Operations;
using PtsLdap.Sync.People;
using PtsLdap.Web.Api;
using PtsLdap.Web.Console.Members;

namespace PtsLdap.Web.Console.Jobs;

/// <summary>Plans the help desk's jobs on the entry in the request's path. The query holds their arguments.</summary>
internal sealed class JobPlanner(ConsoleRequest request, TokenStore tokenStore, DirectoryLinks links, SyncControl sync)
{
    private const string AboutAfsTokens =
        "AFS tokens and Kerberos tickets cannot be ended from here. Disable the account in Kerberos too.";

    private readonly CallContext _call = request.Call;

    private Entry Subject => request.Subject.Entry;

    public Answer<Job> Rename()
    {
        if (EntryName.TryParse(request.QueryText("name")) is not { IsEmpty: false } name)
        {
            return new Refusal(RefusalCode.BadName, $"A name has between 1 and {EntryName.MaxBytes} bytes.");
        }

        List<string> notes =
        [
            "The id, the groups and the ACLs stay. Whoever has the Kerberos principal of the new name gets all these "
                + "rights, so rename the principal too. The user's own groups keep their old prefix.",
        ];
        if (Subject.Link is { Departed: null } link)
        {
            notes.Add($"This user follows the directory, so the sync will undo this. Rename {link.Dn} instead.");
        }

        return JobOf(
            $"Rename {Subject.Name}",
            new ChangeEntry(Subject.Id, name),
            _ => Notice.Good("The user is renamed."),
            notes
        );
    }

    /// <summary>Each group takes the new owner's prefix, so one may take the name that the next would need.</summary>
    public Answer<Job> HandOverGroups()
    {
        var owner = request.FindId(request.QueryText("owner"));
        if (owner.IsRefused(out var unknownOwner))
        {
            return unknownOwner;
        }

        var commands = new List<Command>();
        var skipped = new List<string>();
        Decision? last = null;
        foreach (var group in request.View.Owned(Subject.Id).Value)
        {
            var command = new ChangeEntry(group, Owner: owner.Value);
            var preview = _call.PreviewAfter(last, command);
            if (preview.IsRefused(out var refusal))
            {
                skipped.Add($"{_call.NamedIdOf(group).Name}: {refusal.Reason}");
                continue;
            }

            commands.Add(command);
            last = preview.Value;
        }

        string[] notes = ["Their ids, their members and the ACLs that name them stay as they are."];
        return JobOf(
            $"Hand over the groups of {Subject.Name}",
            new Together(commands),
            _ => Notice.Good($"Handed over: {Display.Count(commands.Count, "group")}."),
            notes,
            skipped
        );
    }

    public Answer<Job> LeaveGroups()
    {
        var removals = request.View.Groups(Subject.Id).Value.Select(group => new RemoveMember(group, Subject.Id));
        var plan = MemberPlan.Preview(_call, removals);
        var skipped = plan.Skipped.Select(one => $"{_call.NamedIdOf(one.Command.Group).Name}: {one.Refusal.Reason}");
        string[] notes =
        [
            "The user keeps the rights of ACLs that name the user, system:authuser or system:anyuser.",
            "A user who owns a group can join it again. Hand those groups over too.",
        ];

        var job = JobOf(
            $"Take {Subject.Name} out of all groups",
            new Together(plan.Accepted),
            decision => Outcomes.OfMembers(decision.Changes, request),
            notes,
            [.. skipped]
        );
        return job.Refusal ?? Answer.Of(job.Value with { OnlyTakesAway = true });
    }

    public Answer<Job> EndTokens()
    {
        var user = Subject.Id;
        var tokens = tokenStore.ListOf(user, _call.Caller);
        if (tokens.IsRefused(out var refusal))
        {
            return refusal;
        }

        var effects = tokens.Value.Select(token =>
            $"The {token.Kind.ToString().ToLowerInvariant()} token {token.Id}, of {Display.Time(token.Issued)} UTC, ends."
        );
        return new Job($"End the tokens of {Subject.Name}", [.. effects], RunAsync)
        {
            Notes = ["These are the tokens and sessions of this console and of the API.", AboutAfsTokens],
            OnlyTakesAway = true,
        };

        async Task<Answer<Notice>> RunAsync()
        {
            var ended = await tokenStore.RevokeAllOfAsync(user, _call.Origin);
            return ended.Refusal
                ?? Answer.Of(Notice.Good($"Tokens and sessions that have ended: {Display.Count(ended.Value.Count)}."));
        }
    }

    public Answer<Job> UntieFromSignOn() =>
        JobOf(
            $"Untie {Subject.Name}",
            new SetSignOnAccount(Subject.Id, Account: null),
            _ => Notice.Good("The user is untied."),
            [
                "The next account that signs in with this name is tied to the user. End the user's tokens too, if the old one was a stranger's.",
            ]
        );

    public Answer<Job> SettleConflict()
    {
        var verdict = EnumNames.Parse<Verdict>(request.QueryText("verdict"), "verdict");
        var plan = links.PreviewResolution(verdict, Subject.Id, _call.Caller, _call.Aborted);
        var job = plan.Refusal
            ?? JobOf(
                TitleOf(verdict),
                plan.Value.Command,
                _ => Notice.Good("Your decision is saved."),
                [NoteOf(verdict)]
            );
        if (job.IsRefused(out var refusal))
        {
            return refusal;
        }

        return job.Value with
        {
            Effects = [.. job.Value.Effects, .. plan.Value.Claimants.Select(DescribeGains)],
            Notes = [.. plan.Value.Claimants.Take(1).Select(_ => DescribeSubject()), .. job.Value.Notes],
            RunAsync = ExecuteAndSyncAsync,
        };

        async Task<Answer<Notice>> ExecuteAndSyncAsync()
        {
            var saved = await job.Value.RunAsync();
            return saved.Refusal ?? Outcomes.OfRuns(await sync.RunAsync(_call.Caller, _call.Aborted), saved.Value.Text);
        }
    }

    private static string NoteOf(Verdict verdict) =>
        verdict switch
        {
            Verdict.Same => "The directory's entry gets this id, its groups, and every right that ACLs give to it. "
                + "If it is another person, that person can read this one's files.",
            Verdict.New => "This entry keeps its id, its groups and its rights under another name. "
                + "The directory's entry gets the name, with a new id and the groups that are shown above.",
            Verdict.Unlink => "The directory then has no say over this entry, even if its account there is disabled.",
            _ => "The directory then decides about this entry again.",
        };

    private static string Describe(Person? person, string? dn) =>
        string.Join(", ", new[] { person?.Name, person?.Mail, dn }.OfType<string>());

    private static string DescribeGains(Claimant claimant)
    {
        var groups =
            claimant.Groups.Count == 0
                ? "no group of the directory"
                : $"the groups that list it there: {string.Join(", ", claimant.Groups)}";
        return $"The directory's entry ({Describe(claimant.Person, claimant.Dn)}) gets {groups}.";
    }

    private string DescribeSubject()
    {
        request.People.Load([Subject.Id]);
        var person = request.People.Of(Subject.Id);
        var holder = Subject.LinkOrMatch?.Dn is { Length: > 0 } dn ? Describe(person, dn) : "no entry of the directory";
        var gone = Subject.LinkOrMatch is { DepartureCause: DepartureCause.Gone }
            ? " That entry is gone, with its name and address."
            : "";
        return $"Until now, {Subject.Name} has belonged to {holder}.{gone}";
    }

    private string TitleOf(Verdict verdict) =>
        verdict switch
        {
            Verdict.Same => $"Give {Subject.Name} to the directory's entry",
            Verdict.New => $"Free the name {Subject.Name}",
            Verdict.Unlink => $"Unlink {Subject.Name}",
            _ => $"Link {Subject.Name}",
        };

    private Answer<Job> JobOf(
        string title,
        Command command,
        Func<Decision, Notice> describe,
        IReadOnlyList<string> notes,
        IReadOnlyList<string>? skipped = null
    )
    {
        var preview = _call.Preview(command);
        if (preview.IsRefused(out var refusal))
        {
            return refusal;
        }

        return new Job(title, EffectWords.Of(preview.Value.Changes, _call), RunAsync)
        {
            Dangers = _call.LockOutsOf(command),
            Notes = notes,
            Skipped = skipped ?? [],
        };

        async Task<Answer<Notice>> RunAsync()
        {
            var decision = await _call.ExecuteAsync(command);
            return decision.Refusal ?? Answer.Of(describe(decision.Value).Except(skipped ?? []));
        }
    }
}
