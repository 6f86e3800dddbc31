using System.Collections.ObjectModel;

namespace PtsLdap.Web.Api;

// A list in a request's body. It is refused while it is read, because short items take far more memory than bytes.
public sealed class BoundedList<T> : Collection<T>
{
    private const int MaxItems = 500_000;

    protected override void InsertItem(int index, T item)
    {
        if (Count == MaxItems)
        {
            throw new JsonException($"A list has at most {MaxItems} items.");
        }

        base.InsertItem(index, item);
    }
}
