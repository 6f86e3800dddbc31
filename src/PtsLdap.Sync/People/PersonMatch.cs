namespace PtsLdap.Sync.People;

/// <summary>Says which AFS user a person in the directory is.</summary>
internal static class PersonMatch
{
    /// <summary>The AFS user that a person is under one of their logins, or null if there is none.</summary>
    public static Entry? UserOf(LdapEntry person, string login, Cell cell, Dialect dialect)
    {
        var user = UserNamed(login, cell);
        if (user?.LinkOrMatch is not { } link)
        {
            return user;
        }

        // A new person with a linked user's name is not that user.
        var uuids = person[dialect.UuidAttribute];
        return uuids.Contains(link.Uuid, StringComparer.OrdinalIgnoreCase) ? user : null;
    }

    public static Entry? UserNamed(string login, Cell cell)
    {
        var user = EntryName.TryParse(login) is { } afsName ? cell.Find(afsName.ToLower()) : null;
        return user is not null && UserNames.CanBeAPerson(user) ? user : null;
    }
}
