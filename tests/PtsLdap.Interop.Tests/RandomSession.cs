namespace PtsLdap.Interop.Tests;

/// <summary>
/// Makes up pts command lines from a few names, so that they often meet. It keeps off the differences that docs/compatibility.md lists,
/// but for those in <see cref="ListedDifferences"/>.
/// </summary>
internal sealed class RandomSession(int seed)
{
    private static readonly string[] People = ["admin", "ana", "bo", "cy", "dee"];
    private static readonly string[] Others =
    [
        "eli",
        "fay",
        "192.0.2.7",
        "192.0.2.0",
        "lee@partner.example",
        "ana@example.com",
        "Bo",
        "nobody",
        "anonymous",
        "zoë",
    ];
    private static readonly string[] Fixed =
    [
        "system:administrators",
        "system:anyuser",
        "system:authuser",
        "system:ptsviewers",
        "system:backup",
        "staff",
        "system:authuser@partner.example",
    ];
    private static readonly string[] Odd =
    [
        "a:b:c",
        ":x",
        "ana:",
        "ANA:Up",
        $"ana:{new string('n', 59)}",
        $"ana:{new string('n', 60)}",
        "x@y",
        "12",
        "0",
        "-206",
        "-0x0cf",
        "ana:é",
    ];
    private static readonly string[] Flags =
    [
        "S-M--",
        "SOM--",
        "S-m--",
        "s----",
        "SOMAr",
        "S-Mar",
        "sOma-",
        "S----",
        "somar",
        "SOM",
        "220",
    ];

    private readonly Random _random = new(seed);
    private int _highest = 1_000;

    public static string Setup =>
        "root$ pts createuser -name admin ana bo cy dee\nroot$ pts adduser admin system:administrators\nroot$ pts adduser dee system:ptsviewers\n";

    /// <summary>Steps that give each person a group. A short session may by chance create none.</summary>
    public static IEnumerable<string> FirstGroups => People.Select(person => $"{person}$ pts creategroup {person}:a");

    /// <param name="kerberos">Whether principals without an entry may be among them.</param>
    public string Caller(bool kerberos) =>
        One([
            .. People,
            "admin",
            "ana",
            "bo",
            "root",
            "root",
            "anonymous",
            .. kerberos ? ["stranger"] : Array.Empty<string>(),
        ]);

    public string Line(string caller)
    {
        var own = $"{(People.Contains(caller) ? caller : One(People))}:{One(["a", "b", "c"])}";
        return _random.Next(42) switch
        {
            < 7 =>
                $"{One(["creategroup", "cg"])} {Group(own)}{Maybe(4, $" -owner {Any(own)}")}{Maybe(12, $" -id -{++_highest}")}",
            < 9 =>
                $"{One(["createuser", "cu"])} {One([.. Others, .. Odd[..3]])}{Maybe(4, $" -id {One([$"{++_highest}", "0", "-3", "2"])}")}",
            < 17 => $"adduser -user {Any(own)}{Maybe(4, $" {User()}")} -group {Group(own)}{Maybe(6, " -force")}",
            < 20 => $"removeuser {One([.. People[1..], Group(own)])} {Group(own)}",
            < 25 =>
                $"{One(["membership", "groups", "m"])} {Any(own)}{Maybe(4, " -expandgroups")}{Maybe(4, " -supergroups")}",
            < 30 => $"{One(["examine", "check", "e"])} {Any(own)}{Maybe(3, $" {Any(own)}")}",
            < 32 => $"listowned {Any(own)}",
            < 34 => $"chown {Group(own)} {Any(own)}",
            < 36 =>
                $"{One(["rename", "chname"])} {(_random.Next(4) == 0 ? $"{One(Others[..4])} {One(Others)}" : $"{Group(own)} {Group(own)}")}",
            < 39 =>
                $"setfields {One([own, own, User(), Group(own)])}{(_random.Next(4) == 0 ? $" -groupquota {_random.Next(-1, 25)}" : $" -access {One(Flags)}")}",
            39 => $"delete {One([own, own, One(Others), "staff", One(Fixed[..3])])}{Maybe(4, " -force")}",
            40 => One(["listmax", "listentries", "listentries -groups", "listentries -u -g"]),
            _ => One([
                $"setmax -user {_highest += 500} -group -{_highest}",
                "setmax -group 5",
                "setmax",
                "list",
                "examine",
                "adduser ana -group",
                "chown a b -c",
                "delete -x y",
                "cg a -owner b c",
            ]),
        };
    }

    private string Maybe(int oneIn, string text) => _random.Next(oneIn) == 0 ? text : "";

    private string User() => One(_random.Next(4) == 0 ? Others : People);

    private string Group(string own) =>
        _random.Next(12) switch
        {
            < 6 => own,
            < 10 => $"{One(People)}:{One(["a", "b", "c"])}",
            10 => One(Fixed[1..]),
            _ => One(Odd),
        };

    private string Any(string own) => _random.Next(2) == 0 ? User() : Group(own);

    private string One(string[] choices) => choices[_random.Next(choices.Length)];
}
