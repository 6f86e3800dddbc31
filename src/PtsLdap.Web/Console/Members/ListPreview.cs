using PtsLdap.Web.Naming;

namespace PtsLdap.Web.Console.Members;

/// <summary>What would happen to the user or group that one piece of a list names.</summary>
/// <param name="Value">What the row's checkbox sends.</param>
/// <param name="Note">Its end, or why it is left out.</param>
internal sealed record PreviewRow(Piece Piece, EntryId Member, string Value, string? Note);

/// <summary>What adding or removing a list of members would do.</summary>
/// <param name="Unknown">The pieces that name nobody.</param>
/// <param name="NearNames">For the first of those, the entries that may have been meant.</param>
/// <param name="Warning">Why real names and mail addresses were not looked up, or null if they were.</param>
internal sealed record ListPreview(
    MemberForm Form,
    IReadOnlyList<PreviewRow> Accepted,
    IReadOnlyList<PreviewRow> Skipped,
    IReadOnlyList<Piece> Unknown,
    ILookup<string, Entry> NearNames,
    string? Warning
)
{
    private const int MaxNamesWithSuggestions = 20;

    public static Answer<ListPreview> Of(
        MemberForm form,
        NamedPeople named,
        CellView view,
        Func<MembershipCommand, Refusal?> check
    )
    {
        var accepted = new List<PreviewRow>();
        var skipped = new List<PreviewRow>();
        var ends = new Dictionary<EntryId, string>();
        foreach (var piece in named.Pieces.Where(piece => piece.Id is not null))
        {
            var member = piece.Id!.Value;
            var command = form.CommandFor(member, piece.End);
            if (command.IsRefused(out var badEnd))
            {
                return badEnd with { Reason = $"{piece.Text}: {badEnd.Reason}" };
            }

            if (!ends.TryAdd(member, piece.End) && ends[member] != piece.End)
            {
                return new Refusal(
                    RefusalCode.BadArgument,
                    $"{piece.Text}: an earlier row gives this member another end."
                );
            }

            var refusal = check(command.Value);
            var remark = refusal?.Reason ?? DescribeEnd(command.Value, view);
            var row = new PreviewRow(piece, member, MemberForm.ValueOf(command.Value, piece), remark);
            (refusal is null ? accepted : skipped).Add(row);
        }

        var unknown = named.Pieces.Where(piece => piece is { Id: null, Text.Length: > 0 }).Distinct().ToList();
        var nearNames = view.NearNames([
            .. unknown.Take(MaxNamesWithSuggestions).Select(piece => piece.LikelyLogin).Distinct(),
        ]);
        return new ListPreview(
            form,
            [.. accepted.DistinctBy(row => row.Member)],
            [.. skipped.DistinctBy(row => row.Member)],
            unknown,
            nearNames,
            named.Warning
        );
    }

    /// <summary>Whether the caller can see that a command gives an end to a membership that has none.</summary>
    public static bool EndsPermanentMember(MembershipCommand command, CellView view)
    {
        var members = view.Membership(command.Group);
        var isMember = members.Refusal is null && members.Value.Contains(command.Member);
        return command is SetMembershipEnd { Until: not null }
            && isMember
            && view.EndOf(command.Group, command.Member) is null;
    }

    private static string? DescribeEnd(MembershipCommand command, CellView view)
    {
        if (command is not SetMembershipEnd { Until: { } until })
        {
            return command is SetMembershipEnd ? "with no end" : null;
        }

        var end = $"until {Display.Time(until)} UTC";
        return EndsPermanentMember(command, view) ? $"is a permanent member now, and will be one only {end}" : end;
    }
}
