CREATE TABLE IF NOT EXISTS "__EFMigrationsHistory" (
    "MigrationId" character varying(150) NOT NULL,
    "ProductVersion" character varying(32) NOT NULL,
    CONSTRAINT "PK___EFMigrationsHistory" PRIMARY KEY ("MigrationId")
);

START TRANSACTION;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE TABLE "Cell" (
        "Id" integer NOT NULL,
        "Version" bigint NOT NULL,
        "Stamp" bigint NOT NULL,
        "MaxUserId" integer NOT NULL,
        "MaxGroupId" integer NOT NULL,
        "LastSerial" integer NOT NULL,
        "Leader" character varying(100) COLLATE "C",
        "Beat" bigint NOT NULL,
        CONSTRAINT "PK_Cell" PRIMARY KEY ("Id")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE TABLE "Entries" (
        "Id" integer NOT NULL,
        "Name" character varying(63) COLLATE "C" NOT NULL,
        "Serial" integer NOT NULL,
        "OwnerId" integer NOT NULL,
        "CreatorId" integer NOT NULL,
        "Flags" character varying(5) COLLATE "C",
        "GroupQuota" integer,
        "ForeignCount" integer NOT NULL,
        "RealmGroupId" integer NOT NULL,
        "LinkUuid" character varying(64) COLLATE "C",
        "LinkDn" text COLLATE "C",
        "LinkAliases" text COLLATE "C",
        "Departed" timestamp with time zone,
        "Contested" boolean NOT NULL,
        CONSTRAINT "PK_Entries" PRIMARY KEY ("Id")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE TABLE "Journal" (
        "Seq" bigint NOT NULL,
        "Stamp" bigint NOT NULL,
        "Time" timestamp with time zone NOT NULL,
        "Event" character varying(32) NOT NULL,
        "ActorId" integer,
        "ActorName" character varying(256) COLLATE "C" NOT NULL,
        "Door" character varying(32) NOT NULL,
        "Address" character varying(64) COLLATE "C",
        "EntryId" integer,
        "EntryName" character varying(63) COLLATE "C",
        "OtherId" integer,
        "OtherName" character varying(63) COLLATE "C",
        "Before" text COLLATE "C",
        "After" text COLLATE "C",
        "Code" integer,
        CONSTRAINT "PK_Journal" PRIMARY KEY ("Seq")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE TABLE "Memos" (
        "Topic" character varying(32) COLLATE "C" NOT NULL,
        "Item" integer NOT NULL,
        "Value" text COLLATE "C" NOT NULL,
        CONSTRAINT "PK_Memos" PRIMARY KEY ("Topic", "Item")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE TABLE "Nodes" (
        "Name" character varying(100) COLLATE "C" NOT NULL,
        "Seen" timestamp with time zone NOT NULL,
        "Version" bigint NOT NULL,
        "Audited" bigint NOT NULL,
        CONSTRAINT "PK_Nodes" PRIMARY KEY ("Name")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE TABLE "RetiredIds" (
        "Id" integer NOT NULL,
        CONSTRAINT "PK_RetiredIds" PRIMARY KEY ("Id")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE TABLE "Tokens" (
        "Hash" character varying(64) COLLATE "C" NOT NULL,
        "UserId" integer NOT NULL,
        "UserSerial" integer NOT NULL,
        "Kind" character varying(32) NOT NULL,
        "Issued" timestamp with time zone NOT NULL,
        "Expires" timestamp with time zone NOT NULL,
        CONSTRAINT "PK_Tokens" PRIMARY KEY ("Hash")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE TABLE "Memberships" (
        "GroupId" integer NOT NULL,
        "MemberId" integer NOT NULL,
        CONSTRAINT "PK_Memberships" PRIMARY KEY ("GroupId", "MemberId"),
        CONSTRAINT "FK_Memberships_Entries_GroupId" FOREIGN KEY ("GroupId") REFERENCES "Entries" ("Id"),
        CONSTRAINT "FK_Memberships_Entries_MemberId" FOREIGN KEY ("MemberId") REFERENCES "Entries" ("Id")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE INDEX "IX_Entries_Name" ON "Entries" ("Name");
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE INDEX "IX_Journal_EntryId" ON "Journal" ("EntryId");
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE INDEX "IX_Journal_Time" ON "Journal" ("Time");
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    CREATE INDEX "IX_Memberships_MemberId" ON "Memberships" ("MemberId");
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261221054921_Initial') THEN
    INSERT INTO "__EFMigrationsHistory" ("MigrationId", "ProductVersion")
    VALUES ('20261221054921_Initial', '10.0.12');
    END IF;
END $EF$;
COMMIT;

START TRANSACTION;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Tokens" ADD "Issuers" text COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "RetiredIds" ADD "LinkUuid" character varying(64) COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "RetiredIds" ADD "Name" character varying(63) COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Memberships" ADD "Until" timestamp with time zone;
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Entries" ADD "FormerUuid" character varying(64) COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Entries" ADD "MatchUuid" character varying(64) COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Entries" ADD "ReloadedUuid" character varying(64) COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Entries" ADD "TrustedAs" text COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Entries" ADD "Unlinked" integer NOT NULL DEFAULT 0;
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Cell" ADD "Fence" integer NOT NULL DEFAULT 0;
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Cell" ADD "Name" character varying(32) COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    ALTER TABLE "Cell" ADD "WentBack" integer NOT NULL DEFAULT 0;
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    CREATE TABLE "LostRows" (
        "Seq" bigint NOT NULL,
        "Time" timestamp with time zone NOT NULL,
        "Json" text COLLATE "C" NOT NULL,
        CONSTRAINT "PK_LostRows" PRIMARY KEY ("Seq", "Time")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    CREATE TABLE "ReadLeases" (
        "Stamp" bigint NOT NULL,
        "Version" bigint NOT NULL,
        CONSTRAINT "PK_ReadLeases" PRIMARY KEY ("Stamp", "Version")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224122608_IdentityRecoveryAndExpiry') THEN
    INSERT INTO "__EFMigrationsHistory" ("MigrationId", "ProductVersion")
    VALUES ('20261224122608_IdentityRecoveryAndExpiry', '10.0.12');
    END IF;
END $EF$;
COMMIT;

START TRANSACTION;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224174152_GroupsKeepNames') THEN
    ALTER TABLE "Entries" ADD "KeepsName" integer NOT NULL DEFAULT 0;
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224174152_GroupsKeepNames') THEN
    INSERT INTO "__EFMigrationsHistory" ("MigrationId", "ProductVersion")
    VALUES ('20261224174152_GroupsKeepNames', '10.0.12');
    END IF;
END $EF$;
COMMIT;

START TRANSACTION;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224200847_DescriptionsAndTokenScopes') THEN
    ALTER TABLE "Tokens" ADD "Scope" text COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224200847_DescriptionsAndTokenScopes') THEN
    ALTER TABLE "Entries" ADD "Description" character varying(500) COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224200847_DescriptionsAndTokenScopes') THEN
    CREATE INDEX "IX_Journal_OtherId_Seq" ON "Journal" ("OtherId", "Seq");
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261224200847_DescriptionsAndTokenScopes') THEN
    INSERT INTO "__EFMigrationsHistory" ("MigrationId", "ProductVersion")
    VALUES ('20261224200847_DescriptionsAndTokenScopes', '10.0.12');
    END IF;
END $EF$;
COMMIT;

START TRANSACTION;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261231053607_DeparturesAndEndedTokens') THEN
    ALTER TABLE "Tokens" ADD "Ended" timestamp with time zone;
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261231053607_DeparturesAndEndedTokens') THEN
    ALTER TABLE "Nodes" ADD "Subscriptions" text COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261231053607_DeparturesAndEndedTokens') THEN
    ALTER TABLE "Entries" ADD "DepartureCause" character varying(32);
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261231053607_DeparturesAndEndedTokens') THEN
    ALTER TABLE "Entries" ADD "IsInstance" integer NOT NULL DEFAULT 0;
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261231053607_DeparturesAndEndedTokens') THEN
    ALTER TABLE "Entries" ADD "LinkFilter" text COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261231053607_DeparturesAndEndedTokens') THEN
    ALTER TABLE "Entries" ADD "WasInFilter" integer NOT NULL DEFAULT 0;
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20261231053607_DeparturesAndEndedTokens') THEN
    INSERT INTO "__EFMigrationsHistory" ("MigrationId", "ProductVersion")
    VALUES ('20261231053607_DeparturesAndEndedTokens', '10.0.12');
    END IF;
END $EF$;
COMMIT;

START TRANSACTION;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20270101061129_PublishedNamesAndSignOn') THEN
    ALTER TABLE "Entries" ADD "PublishedName" character varying(63) COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20270101061129_PublishedNamesAndSignOn') THEN
    ALTER TABLE "Entries" ADD "SignOnAccount" character varying(64) COLLATE "C";
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20270101061129_PublishedNamesAndSignOn') THEN
    INSERT INTO "__EFMigrationsHistory" ("MigrationId", "ProductVersion")
    VALUES ('20270101061129_PublishedNamesAndSignOn', '10.0.12');
    END IF;
END $EF$;
COMMIT;

START TRANSACTION;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20270101074107_Acls') THEN
    CREATE TABLE "AclEntries" (
        "Key" bigint NOT NULL,
        "Volume" bigint NOT NULL,
        "Scan" integer NOT NULL,
        "EntryId" integer NOT NULL,
        "Folder" bigint NOT NULL,
        "Rights" integer NOT NULL,
        "IsNegative" boolean NOT NULL,
        CONSTRAINT "PK_AclEntries" PRIMARY KEY ("Key")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20270101074107_Acls') THEN
    CREATE TABLE "AclFolders" (
        "Key" bigint NOT NULL,
        "Volume" bigint NOT NULL,
        "Scan" integer NOT NULL,
        "Path" text COLLATE "C" NOT NULL,
        "Acl" text COLLATE "C" NOT NULL,
        CONSTRAINT "PK_AclFolders" PRIMARY KEY ("Key")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20270101074107_Acls') THEN
    CREATE TABLE "AclScans" (
        "Id" integer NOT NULL,
        "Scanned" timestamp with time zone NOT NULL,
        "Imported" timestamp with time zone NOT NULL,
        "IsLoading" boolean NOT NULL,
        "Outdatings" integer NOT NULL,
        "Swept" integer NOT NULL,
        CONSTRAINT "PK_AclScans" PRIMARY KEY ("Id")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20270101074107_Acls') THEN
    CREATE TABLE "AclVolumes" (
        "Id" bigint NOT NULL,
        "Scan" integer NOT NULL,
        "FirstFolder" bigint NOT NULL,
        "LastFolder" bigint NOT NULL,
        "Folders" integer NOT NULL,
        "IsLive" boolean NOT NULL,
        CONSTRAINT "PK_AclVolumes" PRIMARY KEY ("Id", "Scan")
    );
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20270101074107_Acls') THEN
    CREATE INDEX "IX_AclEntries_EntryId_Folder" ON "AclEntries" ("EntryId", "Folder");
    END IF;
END $EF$;

DO $EF$
BEGIN
    IF NOT EXISTS(SELECT 1 FROM "__EFMigrationsHistory" WHERE "MigrationId" = '20270101074107_Acls') THEN
    INSERT INTO "__EFMigrationsHistory" ("MigrationId", "ProductVersion")
    VALUES ('20270101074107_Acls', '10.0.12');
    END IF;
END $EF$;
COMMIT;
