IF OBJECT_ID(N'[__EFMigrationsHistory]') IS NULL
BEGIN
    CREATE TABLE [__EFMigrationsHistory] (
        [MigrationId] nvarchar(150) NOT NULL,
        [ProductVersion] nvarchar(32) NOT NULL,
        CONSTRAINT [PK___EFMigrationsHistory] PRIMARY KEY ([MigrationId])
    );
END;
GO

BEGIN TRANSACTION;
IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE TABLE [Cell] (
        [Id] int NOT NULL,
        [Version] bigint NOT NULL,
        [Stamp] bigint NOT NULL,
        [MaxUserId] int NOT NULL,
        [MaxGroupId] int NOT NULL,
        [LastSerial] int NOT NULL,
        [Leader] nvarchar(100) COLLATE Latin1_General_100_BIN2 NULL,
        [Beat] bigint NOT NULL,
        CONSTRAINT [PK_Cell] PRIMARY KEY ([Id])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE TABLE [Entries] (
        [Id] int NOT NULL,
        [Name] nvarchar(63) COLLATE Latin1_General_100_BIN2 NOT NULL,
        [Serial] int NOT NULL,
        [OwnerId] int NOT NULL,
        [CreatorId] int NOT NULL,
        [Flags] nvarchar(5) COLLATE Latin1_General_100_BIN2 NULL,
        [GroupQuota] int NULL,
        [ForeignCount] int NOT NULL,
        [RealmGroupId] int NOT NULL,
        [LinkUuid] nvarchar(64) COLLATE Latin1_General_100_BIN2 NULL,
        [LinkDn] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL,
        [LinkAliases] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL,
        [Departed] datetime2 NULL,
        [Contested] bit NOT NULL,
        CONSTRAINT [PK_Entries] PRIMARY KEY ([Id])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE TABLE [Journal] (
        [Seq] bigint NOT NULL,
        [Stamp] bigint NOT NULL,
        [Time] datetime2 NOT NULL,
        [Event] nvarchar(32) NOT NULL,
        [ActorId] int NULL,
        [ActorName] nvarchar(256) COLLATE Latin1_General_100_BIN2 NOT NULL,
        [Door] nvarchar(32) NOT NULL,
        [Address] nvarchar(64) COLLATE Latin1_General_100_BIN2 NULL,
        [EntryId] int NULL,
        [EntryName] nvarchar(63) COLLATE Latin1_General_100_BIN2 NULL,
        [OtherId] int NULL,
        [OtherName] nvarchar(63) COLLATE Latin1_General_100_BIN2 NULL,
        [Before] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL,
        [After] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL,
        [Code] int NULL,
        CONSTRAINT [PK_Journal] PRIMARY KEY ([Seq])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE TABLE [Memos] (
        [Topic] nvarchar(32) COLLATE Latin1_General_100_BIN2 NOT NULL,
        [Item] int NOT NULL,
        [Value] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
        CONSTRAINT [PK_Memos] PRIMARY KEY ([Topic], [Item])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE TABLE [Nodes] (
        [Name] nvarchar(100) COLLATE Latin1_General_100_BIN2 NOT NULL,
        [Seen] datetime2 NOT NULL,
        [Version] bigint NOT NULL,
        [Audited] bigint NOT NULL,
        CONSTRAINT [PK_Nodes] PRIMARY KEY ([Name])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE TABLE [RetiredIds] (
        [Id] int NOT NULL,
        CONSTRAINT [PK_RetiredIds] PRIMARY KEY ([Id])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE TABLE [Tokens] (
        [Hash] nvarchar(64) COLLATE Latin1_General_100_BIN2 NOT NULL,
        [UserId] int NOT NULL,
        [UserSerial] int NOT NULL,
        [Kind] nvarchar(32) NOT NULL,
        [Issued] datetime2 NOT NULL,
        [Expires] datetime2 NOT NULL,
        CONSTRAINT [PK_Tokens] PRIMARY KEY ([Hash])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE TABLE [Memberships] (
        [GroupId] int NOT NULL,
        [MemberId] int NOT NULL,
        CONSTRAINT [PK_Memberships] PRIMARY KEY ([GroupId], [MemberId]),
        CONSTRAINT [FK_Memberships_Entries_GroupId] FOREIGN KEY ([GroupId]) REFERENCES [Entries] ([Id]),
        CONSTRAINT [FK_Memberships_Entries_MemberId] FOREIGN KEY ([MemberId]) REFERENCES [Entries] ([Id])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE INDEX [IX_Entries_Name] ON [Entries] ([Name]);
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE INDEX [IX_Journal_EntryId] ON [Journal] ([EntryId]);
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE INDEX [IX_Journal_Time] ON [Journal] ([Time]);
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    CREATE INDEX [IX_Memberships_MemberId] ON [Memberships] ([MemberId]);
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261221054915_Initial'
)
BEGIN
    INSERT INTO [__EFMigrationsHistory] ([MigrationId], [ProductVersion])
    VALUES (N'20261221054915_Initial', N'10.0.12');
END;

COMMIT;
GO

BEGIN TRANSACTION;
IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Tokens] ADD [Issuers] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [RetiredIds] ADD [LinkUuid] nvarchar(64) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [RetiredIds] ADD [Name] nvarchar(63) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Memberships] ADD [Until] datetime2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Entries] ADD [FormerUuid] nvarchar(64) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Entries] ADD [MatchUuid] nvarchar(64) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Entries] ADD [ReloadedUuid] nvarchar(64) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Entries] ADD [TrustedAs] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Entries] ADD [Unlinked] int NOT NULL DEFAULT 0;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Cell] ADD [Fence] int NOT NULL DEFAULT 0;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Cell] ADD [Name] nvarchar(32) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    ALTER TABLE [Cell] ADD [WentBack] int NOT NULL DEFAULT 0;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    CREATE TABLE [LostRows] (
        [Seq] bigint NOT NULL,
        [Time] datetime2 NOT NULL,
        [Json] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
        CONSTRAINT [PK_LostRows] PRIMARY KEY ([Seq], [Time])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    CREATE TABLE [ReadLeases] (
        [Stamp] bigint NOT NULL,
        [Version] bigint NOT NULL,
        CONSTRAINT [PK_ReadLeases] PRIMARY KEY ([Stamp], [Version])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224122604_IdentityRecoveryAndExpiry'
)
BEGIN
    INSERT INTO [__EFMigrationsHistory] ([MigrationId], [ProductVersion])
    VALUES (N'20261224122604_IdentityRecoveryAndExpiry', N'10.0.12');
END;

COMMIT;
GO

BEGIN TRANSACTION;
IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224174142_GroupsKeepNames'
)
BEGIN
    ALTER TABLE [Entries] ADD [KeepsName] int NOT NULL DEFAULT 0;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224174142_GroupsKeepNames'
)
BEGIN
    INSERT INTO [__EFMigrationsHistory] ([MigrationId], [ProductVersion])
    VALUES (N'20261224174142_GroupsKeepNames', N'10.0.12');
END;

COMMIT;
GO

BEGIN TRANSACTION;
IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224200843_DescriptionsAndTokenScopes'
)
BEGIN
    ALTER TABLE [Tokens] ADD [Scope] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224200843_DescriptionsAndTokenScopes'
)
BEGIN
    ALTER TABLE [Entries] ADD [Description] nvarchar(500) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224200843_DescriptionsAndTokenScopes'
)
BEGIN
    CREATE INDEX [IX_Journal_OtherId_Seq] ON [Journal] ([OtherId], [Seq]);
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261224200843_DescriptionsAndTokenScopes'
)
BEGIN
    INSERT INTO [__EFMigrationsHistory] ([MigrationId], [ProductVersion])
    VALUES (N'20261224200843_DescriptionsAndTokenScopes', N'10.0.12');
END;

COMMIT;
GO

BEGIN TRANSACTION;
IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261231053603_DeparturesAndEndedTokens'
)
BEGIN
    ALTER TABLE [Tokens] ADD [Ended] datetime2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261231053603_DeparturesAndEndedTokens'
)
BEGIN
    ALTER TABLE [Nodes] ADD [Subscriptions] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261231053603_DeparturesAndEndedTokens'
)
BEGIN
    ALTER TABLE [Entries] ADD [DepartureCause] nvarchar(32) NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261231053603_DeparturesAndEndedTokens'
)
BEGIN
    ALTER TABLE [Entries] ADD [IsInstance] int NOT NULL DEFAULT 0;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261231053603_DeparturesAndEndedTokens'
)
BEGIN
    ALTER TABLE [Entries] ADD [LinkFilter] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261231053603_DeparturesAndEndedTokens'
)
BEGIN
    ALTER TABLE [Entries] ADD [WasInFilter] int NOT NULL DEFAULT 0;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20261231053603_DeparturesAndEndedTokens'
)
BEGIN
    INSERT INTO [__EFMigrationsHistory] ([MigrationId], [ProductVersion])
    VALUES (N'20261231053603_DeparturesAndEndedTokens', N'10.0.12');
END;

COMMIT;
GO

BEGIN TRANSACTION;
IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20270101061126_PublishedNamesAndSignOn'
)
BEGIN
    ALTER TABLE [Entries] ADD [PublishedName] nvarchar(63) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20270101061126_PublishedNamesAndSignOn'
)
BEGIN
    ALTER TABLE [Entries] ADD [SignOnAccount] nvarchar(64) COLLATE Latin1_General_100_BIN2 NULL;
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20270101061126_PublishedNamesAndSignOn'
)
BEGIN
    INSERT INTO [__EFMigrationsHistory] ([MigrationId], [ProductVersion])
    VALUES (N'20270101061126_PublishedNamesAndSignOn', N'10.0.12');
END;

COMMIT;
GO

BEGIN TRANSACTION;
IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20270101074104_Acls'
)
BEGIN
    CREATE TABLE [AclEntries] (
        [Key] bigint NOT NULL,
        [Volume] bigint NOT NULL,
        [Scan] int NOT NULL,
        [EntryId] int NOT NULL,
        [Folder] bigint NOT NULL,
        [Rights] int NOT NULL,
        [IsNegative] bit NOT NULL,
        CONSTRAINT [PK_AclEntries] PRIMARY KEY ([Key])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20270101074104_Acls'
)
BEGIN
    CREATE TABLE [AclFolders] (
        [Key] bigint NOT NULL,
        [Volume] bigint NOT NULL,
        [Scan] int NOT NULL,
        [Path] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
        [Acl] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
        CONSTRAINT [PK_AclFolders] PRIMARY KEY ([Key])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20270101074104_Acls'
)
BEGIN
    CREATE TABLE [AclScans] (
        [Id] int NOT NULL,
        [Scanned] datetime2 NOT NULL,
        [Imported] datetime2 NOT NULL,
        [IsLoading] bit NOT NULL,
        [Outdatings] int NOT NULL,
        [Swept] int NOT NULL,
        CONSTRAINT [PK_AclScans] PRIMARY KEY ([Id])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20270101074104_Acls'
)
BEGIN
    CREATE TABLE [AclVolumes] (
        [Id] bigint NOT NULL,
        [Scan] int NOT NULL,
        [FirstFolder] bigint NOT NULL,
        [LastFolder] bigint NOT NULL,
        [Folders] int NOT NULL,
        [IsLive] bit NOT NULL,
        CONSTRAINT [PK_AclVolumes] PRIMARY KEY ([Id], [Scan])
    );
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20270101074104_Acls'
)
BEGIN
    CREATE INDEX [IX_AclEntries_EntryId_Folder] ON [AclEntries] ([EntryId], [Folder]);
END;

IF NOT EXISTS (
    SELECT * FROM [__EFMigrationsHistory]
    WHERE [MigrationId] = N'20270101074104_Acls'
)
BEGIN
    INSERT INTO [__EFMigrationsHistory] ([MigrationId], [ProductVersion])
    VALUES (N'20270101074104_Acls', N'10.0.12');
END;

COMMIT;
GO
