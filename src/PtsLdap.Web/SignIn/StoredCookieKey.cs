using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.Repositories;

namespace PtsLdap.Web.SignIn;

/// <summary>
/// Keeps the one key with which every node protects cookies and forms. The key alone signs nobody in, because a session's
/// cookie holds a token that the store must know.
/// </summary>
/// <param name="values">ASP.NET Core makes this before the store is open.</param>
internal sealed class StoredCookieKey(Lazy<KeyValueStore> values) : IXmlRepository
{
    private const int OnlyItem = 0;

    public IReadOnlyCollection<XElement> GetAllElements() =>
        values.Value.Read(KeyValueStore.CookieKeyTopic, OnlyItem) is { } xml ? [XElement.Parse(xml)] : [];

    /// <summary>The write must not need the thread that renders a page, which waits here.</summary>
    public void StoreElement(XElement element, string friendlyName) =>
        Task.Run(() => values.Value.AddIfAbsentAsync(KeyValueStore.CookieKeyTopic, OnlyItem, element.ToString()))
            .GetAwaiter()
            .GetResult();
}
