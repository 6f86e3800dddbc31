namespace PtsLdap.Sync.Tests;

public sealed class PublishToOpenLdap() : PublishContract(() => new Slapd());

/// <summary>With the overlay that rewrites members by itself, as many sites run it.</summary>
public sealed class PublishToOpenLdapWithRefint()
    : PublishContract(() => new Slapd("overlay refint\nrefint_attributes member owner\nrefint_nothing \"\""));

[Collection(nameof(Ds389))]
public sealed class PublishTo389() : PublishContract(Ds389.Get);

[Collection(nameof(SambaAd))]
public sealed class PublishToActiveDirectory() : PublishContract(SambaAd.Get);

public sealed class FollowOpenLdap() : FollowContract(() => new Slapd(globals: "moduleload ppolicy"));

[Collection(nameof(Ds389))]
public sealed class Follow389() : FollowContract(Ds389.Get);

[Collection(nameof(SambaAd))]
public sealed class FollowActiveDirectory() : FollowContract(SambaAd.Get);
