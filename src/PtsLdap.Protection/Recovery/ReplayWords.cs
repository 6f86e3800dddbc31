namespace PtsLdap.Protection.Recovery;

/// <summary>Words the steps of a replay.</summary>
internal static class ReplayWords
{
    public static string Of(MembershipEffect effect)
    {
        var member = effect.Member.LastName;
        var group = effect.Group.LastName;
        if (!effect.IsMember)
        {
            return $"remove {member} from {group}";
        }

        var until = effect.Until is { } end ? FormattableString.Invariant($" until {end:s}Z") : null;
        return effect.OnlyChangesEnd
            ? $"keep {member} in {group}{until ?? " for good"}"
            : $"add {member} to {group}{until}";
    }

    public static string Of(TrackedEntry effect)
    {
        if (effect.Before is not { } before)
        {
            return $"create {effect.After?.Name} with the id {effect.After?.Id}";
        }

        if (effect.After is not { } after)
        {
            return $"delete {before.Name}";
        }

        return $"set {string.Join(", ", ChangedFields(effect, before, after))} of {before.Name}";
    }

    private static IEnumerable<string> ChangedFields(TrackedEntry effect, Entry before, Entry after)
    {
        if (before.Name != after.Name)
        {
            yield return $"the name ({after.Name})";
        }

        if (before.Id != after.Id)
        {
            yield return $"the id ({after.Id})";
        }

        if (before.Owner != after.Owner || effect.OwnerBefore != effect.OwnerAfter)
        {
            yield return $"the owner (id {after.Owner})";
        }

        if (before.Flags != after.Flags)
        {
            yield return $"the flags ({after.Flags})";
        }

        if (before.Description != after.Description)
        {
            yield return "the description";
        }

        if (before.SignOnAccount != after.SignOnAccount)
        {
            yield return "the account of the single sign-on";
        }

        if (before.PublishedName != after.PublishedName)
        {
            yield return "the published name";
        }

        if (before.GroupQuota != after.GroupQuota || before.ForeignCount != after.ForeignCount)
        {
            yield return $"the quota ({after.GroupQuota})";
        }

        if (before.Link != after.Link || before.Match != after.Match)
        {
            yield return "the link to the directory";
        }
    }
}
