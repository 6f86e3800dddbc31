namespace PtsLdap.Web.Console;

/// <summary>The orders in which a list of users and groups can be shown. The names are in URLs.</summary>
internal enum ListOrder
{
    Name,
    NameDescending,
    Id,

    /// <summary>The membership that ends soonest comes first.</summary>
    End,
}
