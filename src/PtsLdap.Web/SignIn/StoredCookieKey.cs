using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.Repositories;

namespace PtsLdap.Web.SignIn;

/// <summary>
/// Keeps the one key with which every node protects cookies and forms. The key alone signs nobody in, because a session's
/// cookie holds a token that the store must know.
/// </summary>
internal sealed class StoredCookieKey(KeyValueStore values) : IXmlRepository
{
    private const int OnlyItem = 0;

    public IReadOnlyCollection<XElement> GetAllElements() =>
        values.Read(KeyValueStore.CookieKeyTopic, OnlyItem) is { } xml ? [XElement.Parse(xml)] : [];

    /// <summary>The write must not need the thread that renders a page, which waits here.</summary>
    public void StoreElement(XElement element, string friendlyName) =>
        Task.Run(() => values.AddIfAbsentAsync(KeyValueStore.CookieKeyTopic, OnlyItem, element.ToString()))
            .GetAwaiter()
            .GetResult();
}
