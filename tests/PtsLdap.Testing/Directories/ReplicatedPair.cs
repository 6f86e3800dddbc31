namespace PtsLdap.Testing;

/// <summary>Two servers with real replication from the first to the second, which a test can interrupt.</summary>
public abstract class ReplicatedPair : IDisposable
{
    public abstract TestDirectory First { get; }

    public abstract TestDirectory Second { get; }

    public abstract void SetReplicating(bool isOn);

    public void Dispose()
    {
        Stop();
        GC.SuppressFinalize(this);
    }

    protected abstract void Stop();
}

/// <summary>OpenLDAP with syncrepl.</summary>
public sealed class SlapdPair : ReplicatedPair
{
    private readonly Slapd _first;
    private readonly Slapd _second;
    private readonly Relay _toFirst;
    private readonly Relay _toSecond;

    /// <param name="bothTakeChanges">False makes the second a read-only consumer.</param>
    /// <param name="refers">Whether that consumer answers a change with a referral.</param>
    public SlapdPair(bool bothTakeChanges, bool refers = false)
    {
        var secondPort = Shell.FreePort();
        _toSecond = new Relay(secondPort);
        _first = new Slapd(bothTakeChanges ? Provider(_toSecond) : "overlay syncprov", globals: "serverID 1");
        _toFirst = new Relay(_first.Port);

        var consumer = SyncRepl(_toFirst) + (refers ? $"\nupdateref {_first.Url}" : "");
        _second = new Slapd(
            bothTakeChanges ? Provider(_toFirst) : consumer,
            globals: "serverID 2",
            replicaPort: secondPort
        );
    }

    public override TestDirectory First => _first;

    public override TestDirectory Second => _second;

    public override void SetReplicating(bool isOn)
    {
        _toFirst.IsHolding = !isOn;
        _toSecond.IsHolding = !isOn;
    }

    protected override void Stop()
    {
        _toFirst.Dispose();
        _toSecond.Dispose();
        _first.Dispose();
        _second.Dispose();
    }

    private static string Provider(Relay toOther) => $"{SyncRepl(toOther)}\nmultiprovider on\noverlay syncprov";

    /// <summary>The consumer asks every second, so that holding its requests stops the replication.</summary>
    private static string SyncRepl(Relay toProvider) =>
        $"syncrepl rid=1 provider=ldap://127.0.0.1:{toProvider.Port} type=refreshOnly interval=00:00:00:01 "
        + "retry=\"1 +\" searchbase=dc=example,dc=com bindmethod=simple binddn=cn=admin,dc=example,dc=com credentials=lab";
}

/// <summary>389 DS with a supplier and a read-only consumer.</summary>
public sealed class Ds389Pair : ReplicatedPair
{
    private const string ReplicaDn = "cn=replica,cn=dc\\3Dexample\\2Cdc\\3Dcom,cn=mapping tree,cn=config";
    private const string AgreementDn = $"cn=second,{ReplicaDn}";
    private const string ManagerDn = "cn=replication manager,cn=config";
    private const int SecondPort = 5389;

    private readonly Ds389 _first = new("first", 4389);
    private readonly Ds389 _second = new("second", SecondPort);

    public Ds389Pair()
    {
        _second.Edit($"dn: {ManagerDn}\nobjectClass: person\ncn: replication manager\nsn: x\nuserPassword: lab\n\n");
        _second.Edit(Replica(id: 65535, "nsDS5ReplicaType: 2\nnsDS5Flags: 0"));
        _first.Edit(Replica(id: 1, "nsDS5ReplicaType: 3\nnsDS5Flags: 1"));
        _first.AddServiceAccount();
        var aci =
            "(targetattr=\"objectClass || nsds50ruv\")(version 3.0; acl \"PtsLdap compares replicas\"; "
            + $"allow (read, search) userdn=\"ldap:///{_first.ServiceDn}\";)";
        _first.Modify("cn=mapping tree,cn=config", "add", "aci", aci);
        _second.Modify("cn=mapping tree,cn=config", "add", "aci", aci);
        _first.Edit(
            $"""
            dn: {AgreementDn}
            objectClass: nsds5replicationagreement
            cn: second
            nsDS5ReplicaRoot: {_first.Suffix}
            nsDS5ReplicaHost: 127.0.0.1
            nsDS5ReplicaPort: {SecondPort}
            nsDS5ReplicaBindMethod: simple
            nsDS5ReplicaBindDN: {ManagerDn}
            nsDS5ReplicaCredentials: lab
            nsds5BeginReplicaRefresh: start

            """
        );
    }

    public override TestDirectory First => _first;

    public override TestDirectory Second => _second;

    public override void SetReplicating(bool isOn) =>
        _first.Modify(AgreementDn, "replace", "nsds5ReplicaEnabled", isOn ? "on" : "off");

    protected override void Stop()
    {
        _first.Signal("KILL");
        _second.Signal("KILL");
    }

    private string Replica(int id, string role) =>
        $"dn: {ReplicaDn}\nobjectClass: nsds5replica\ncn: replica\nnsDS5ReplicaRoot: {_first.Suffix}\n"
        + $"nsDS5ReplicaId: {id}\n{role}\nnsDS5ReplicaBindDN: {ManagerDn}\n\n";
}
