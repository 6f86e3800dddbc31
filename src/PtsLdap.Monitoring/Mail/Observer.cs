using PtsLdap.Features.Reviews;
using PtsLdap.Features.Tokens;
using PtsLdap.Sync.Running.Status;

namespace PtsLdap.Monitoring.Mail;

/// <summary>Sorts the cell's health into the topics about which operators get mail.</summary>
internal sealed class Observer
{
    private const int MaxListedProblems = 20;

    private static readonly string[] ChecksOfCell =
    [
        StoreHealth.HistoryCheck,
        CellHealth.FlushCheck,
        CellHealth.NodesCheck,
        ReviewWorker.Check,
        TokenReview.Check,
        CellHealth.TokenEndsCheck,
    ];

    // These do not end by themselves.
    private static readonly string[] LastingChecks =
    [
        StoreHealth.HistoryCheck,
        TokenReview.Check,
        CellHealth.TokenEndsCheck,
    ];

    private readonly List<Concern> _concerns = [];
    private readonly List<string> _wellTopics = [];

    /// <param name="isStoreAway">Only this node's own state is known then.</param>
    public static Observation Of(HealthReport health, string node, bool isStoreAway)
    {
        var observer = new Observer();
        string[] passedOver = [MailServer.Check, .. health.Directions.Select(direction => direction.ToFinding().Check)];
        foreach (var finding in health.Findings.Where(finding => !passedOver.Contains(finding.Check)))
        {
            if (!ChecksOfCell.Contains(finding.Check))
            {
                observer.Add(finding, $"{finding.Check} on {node}");
            }
            else if (!isStoreAway)
            {
                observer.Add(finding, finding.Check);
            }
        }

        foreach (var direction in isStoreAway ? [] : health.Directions)
        {
            observer.Add(direction);
        }

        return new Observation(observer._concerns, observer._wellTopics);
    }

    private static Concern? ProblemsOf(DirectionStatus direction, string topic)
    {
        var count = direction.ProblemCount.Where(kind => kind.Key != SyncProblemKind.Departed).Sum(kind => kind.Value);
        if (count == 0)
        {
            return null;
        }

        var listed = direction
            .Problems.Where(problem => problem.Kind != SyncProblemKind.Departed)
            .Take(MaxListedProblems)
            .ToList();
        var lines = listed.Select(problem => $"{problem.Kind}: {problem.Name}. {problem.Message}");
        return new Concern(topic, [.. lines, $"In all: {count}. See: ptsldap sync status"])
        {
            Version =
                $"{count} {string.Join(' ', listed.Select(problem => problem.Name).Order(StringComparer.Ordinal))}",
            Size = count,
        };
    }

    private void Add(Finding finding, string topic)
    {
        if (finding.IsWell)
        {
            _wellTopics.Add(topic);
            return;
        }

        var isLasting = LastingChecks.Contains(finding.Check);
        var version = isLasting ? finding.Detail : "";
        _concerns.Add(
            new Concern(topic, [finding.Detail])
            {
                MayPass = !isLasting,
                Version = version,
                Size = version.Length,
            }
        );
    }

    private void Add(DirectionStatus direction)
    {
        var name = direction.ToFinding().Check;
        var failure = direction.Error is { } error
            ? new Concern(name, [error, "See: ptsldap doctor"]) { MayPass = true }
            : null;
        AddOrClear(name, failure);

        var heldTopic = $"a held plan of {name}";
        var hold = direction.Held is { } held
            ? new Concern(
                heldTopic,
                [held.Reason, "See: ptsldap sync plan", $"If the removals are right: ptsldap sync approve {held.Id}"]
            )
            {
                Version = held.Id,
                Size = held.Removals,
            }
            : null;
        AddOrClear(heldTopic, hold);

        var problemsTopic = $"conflicts and other entries of {name}";
        AddOrClear(problemsTopic, ProblemsOf(direction, problemsTopic));

        // Only a run that has worked shows that something is over.
        void AddOrClear(string topic, Concern? concern)
        {
            if (concern is not null)
            {
                _concerns.Add(concern);
            }
            else if (direction is { Error: null, IsStarting: false })
            {
                _wellTopics.Add(topic);
            }
        }
    }
}
