
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE public."Cell" (
    "Id" integer NOT NULL,
    "Version" bigint NOT NULL,
    "Stamp" bigint NOT NULL,
    "MaxUserId" integer NOT NULL,
    "MaxGroupId" integer NOT NULL,
    "LastSerial" integer NOT NULL,
    "Leader" character varying(100) COLLATE pg_catalog."C",
    "Beat" bigint NOT NULL
);

CREATE TABLE public."Entries" (
    "Id" integer NOT NULL,
    "Name" character varying(63) NOT NULL COLLATE pg_catalog."C",
    "Serial" integer NOT NULL,
    "OwnerId" integer NOT NULL,
    "CreatorId" integer NOT NULL,
    "Flags" character varying(5) COLLATE pg_catalog."C",
    "GroupQuota" integer,
    "ForeignCount" integer NOT NULL,
    "RealmGroupId" integer NOT NULL,
    "LinkUuid" character varying(64) COLLATE pg_catalog."C",
    "LinkDn" text COLLATE pg_catalog."C",
    "LinkAliases" text COLLATE pg_catalog."C",
    "Departed" timestamp with time zone,
    "Contested" boolean NOT NULL
);

CREATE TABLE public."Journal" (
    "Seq" bigint NOT NULL,
    "Stamp" bigint NOT NULL,
    "Time" timestamp with time zone NOT NULL,
    "Event" character varying(32) NOT NULL,
    "ActorId" integer,
    "ActorName" character varying(256) NOT NULL COLLATE pg_catalog."C",
    "Door" character varying(32) NOT NULL,
    "Address" character varying(64) COLLATE pg_catalog."C",
    "EntryId" integer,
    "EntryName" character varying(63) COLLATE pg_catalog."C",
    "OtherId" integer,
    "OtherName" character varying(63) COLLATE pg_catalog."C",
    "Before" text COLLATE pg_catalog."C",
    "After" text COLLATE pg_catalog."C",
    "Code" integer
);

CREATE TABLE public."Memberships" (
    "GroupId" integer NOT NULL,
    "MemberId" integer NOT NULL
);

CREATE TABLE public."Memos" (
    "Topic" character varying(32) NOT NULL COLLATE pg_catalog."C",
    "Item" integer NOT NULL,
    "Value" text NOT NULL COLLATE pg_catalog."C"
);

CREATE TABLE public."Nodes" (
    "Name" character varying(100) NOT NULL COLLATE pg_catalog."C",
    "Seen" timestamp with time zone NOT NULL,
    "Version" bigint NOT NULL,
    "Audited" bigint NOT NULL
);

CREATE TABLE public."RetiredIds" (
    "Id" integer NOT NULL
);

CREATE TABLE public."Tokens" (
    "Hash" character varying(64) NOT NULL COLLATE pg_catalog."C",
    "UserId" integer NOT NULL,
    "UserSerial" integer NOT NULL,
    "Kind" character varying(32) NOT NULL,
    "Issued" timestamp with time zone NOT NULL,
    "Expires" timestamp with time zone NOT NULL
);

CREATE TABLE public."__EFMigrationsHistory" (
    "MigrationId" character varying(150) NOT NULL,
    "ProductVersion" character varying(32) NOT NULL
);

COPY public."Cell" ("Id", "Version", "Stamp", "MaxUserId", "MaxGroupId", "LastSerial", "Leader", "Beat") FROM stdin;
1	17	8298295825991353265	41002	-208	11	\N	8
\.

COPY public."Entries" ("Id", "Name", "Serial", "OwnerId", "CreatorId", "Flags", "GroupQuota", "ForeignCount", "RealmGroupId", "LinkUuid", "LinkDn", "LinkAliases", "Departed", "Contested") FROM stdin;
-205	system:backup	2	-204	-204	\N	\N	0	0	\N	\N	\N	\N	f
-204	system:administrators	1	-204	-204	\N	20	20	0	\N	\N	\N	\N	f
-203	system:ptsviewers	5	-204	-204	\N	\N	0	0	\N	\N	\N	\N	f
-102	system:authuser	4	-204	-204	\N	\N	0	0	\N	\N	\N	\N	f
-101	system:anyuser	3	-204	-204	\N	\N	0	0	\N	\N	\N	\N	f
32766	anonymous	6	-204	-204	\N	20	20	0	\N	\N	\N	\N	f
-206	ldap:staff	9	-204	-204	\N	\N	0	0	fd0c04a2-942e-1041-8d51-6f5ade22d3b5	cn=staff,ou=groups,dc=example,dc=com	\N	\N	f
41002	bo	8	-204	-204	\N	20	20	0	fd0a574c-942e-1041-8d50-6f5ade22d3b5	uid=bo,ou=people,dc=example,dc=com	\N	\N	f
41001	ana	7	-204	-204	\N	19	20	0	fd08c6ac-942e-1041-8d4f-6f5ade22d3b5	uid=ana,ou=people,dc=example,dc=com	\N	\N	f
-207	ana:team	10	41001	41001	S-Ma-	\N	0	0	\N	\N	\N	\N	f
\.

COPY public."Journal" ("Seq", "Stamp", "Time", "Event", "ActorId", "ActorName", "Door", "Address", "EntryId", "EntryName", "OtherId", "OtherName", "Before", "After", "Code") FROM stdin;
1	1545210347419735403	2026-12-24 21:44:53.825763+00	UserCreated	\N	system:sync	Sync	\N	41001	ana	\N	\N	\N	{"id":41001,"name":"ana","owner":{"id":-204,"name":"system:administrators"},"creator":{"id":-204,"name":"system:administrators"},"groupQuota":20,"foreignCount":20,"realmGroup":0,"serial":7,"link":{"uuid":"fd08c6ac-942e-1041-8d4f-6f5ade22d3b5","dn":"uid=ana,ou=people,dc=example,dc=com","contested":false}}	\N
2	1545210347419735403	2026-12-24 21:44:53.825763+00	UserCreated	\N	system:sync	Sync	\N	41002	bo	\N	\N	\N	{"id":41002,"name":"bo","owner":{"id":-204,"name":"system:administrators"},"creator":{"id":-204,"name":"system:administrators"},"groupQuota":20,"foreignCount":20,"realmGroup":0,"serial":8,"link":{"uuid":"fd0a574c-942e-1041-8d50-6f5ade22d3b5","dn":"uid=bo,ou=people,dc=example,dc=com","contested":false}}	\N
3	1545210347419735403	2026-12-24 21:44:53.825763+00	GroupCreated	\N	system:sync	Sync	\N	-206	ldap:staff	\N	\N	\N	{"id":-206,"name":"ldap:staff","owner":{"id":-204,"name":"system:administrators"},"creator":{"id":-204,"name":"system:administrators"},"foreignCount":0,"realmGroup":0,"serial":9,"link":{"uuid":"fd0c04a2-942e-1041-8d51-6f5ade22d3b5","dn":"cn=staff,ou=groups,dc=example,dc=com","contested":false}}	\N
4	7932443825677833081	2026-12-24 21:44:54.247858+00	MemberAdded	\N	system:sync	Sync	\N	-206	ldap:staff	41001	ana	\N	\N	\N
5	7932443825677833081	2026-12-24 21:44:54.247858+00	MemberAdded	\N	system:sync	Sync	\N	-206	ldap:staff	41002	bo	\N	\N	\N
6	6226115990204680990	2026-12-24 21:44:54.991291+00	TokenIssued	-204	system:administrators	Http	127.0.0.1	41001	ana	\N	\N	\N	{"tokenId":"dc0a10e30e460de2","kind":"Issued","expires":"2036-12-21T21:44:54.991291Z"}	\N
7	3946698224630360801	2026-12-24 21:44:55.214536+00	GroupCreated	41001	ana	Rx	127.0.0.1	-207	ana:team	\N	\N	\N	{"id":-207,"name":"ana:team","owner":{"id":41001,"name":"ana"},"creator":{"id":41001,"name":"ana"},"foreignCount":0,"realmGroup":0,"serial":10}	\N
8	3946698224630360801	2026-12-24 21:44:55.214536+00	QuotaChanged	41001	ana	Rx	127.0.0.1	41001	ana	\N	\N	{"id":41001,"name":"ana","owner":{"id":-204,"name":"system:administrators"},"creator":{"id":-204,"name":"system:administrators"},"groupQuota":20,"foreignCount":20,"realmGroup":0,"serial":7,"link":{"uuid":"fd08c6ac-942e-1041-8d4f-6f5ade22d3b5","dn":"uid=ana,ou=people,dc=example,dc=com","contested":false}}	{"id":41001,"name":"ana","owner":{"id":-204,"name":"system:administrators"},"creator":{"id":-204,"name":"system:administrators"},"groupQuota":19,"foreignCount":20,"realmGroup":0,"serial":7,"link":{"uuid":"fd08c6ac-942e-1041-8d4f-6f5ade22d3b5","dn":"uid=ana,ou=people,dc=example,dc=com","contested":false}}	\N
9	7129330537278514641	2026-12-24 21:44:55.263484+00	GroupCreated	41001	ana	Rx	127.0.0.1	-208	ana:gone	\N	\N	\N	{"id":-208,"name":"ana:gone","owner":{"id":41001,"name":"ana"},"creator":{"id":41001,"name":"ana"},"foreignCount":0,"realmGroup":0,"serial":11}	\N
10	7129330537278514641	2026-12-24 21:44:55.263484+00	QuotaChanged	41001	ana	Rx	127.0.0.1	41001	ana	\N	\N	{"id":41001,"name":"ana","owner":{"id":-204,"name":"system:administrators"},"creator":{"id":-204,"name":"system:administrators"},"groupQuota":19,"foreignCount":20,"realmGroup":0,"serial":7,"link":{"uuid":"fd08c6ac-942e-1041-8d4f-6f5ade22d3b5","dn":"uid=ana,ou=people,dc=example,dc=com","contested":false}}	{"id":41001,"name":"ana","owner":{"id":-204,"name":"system:administrators"},"creator":{"id":-204,"name":"system:administrators"},"groupQuota":18,"foreignCount":20,"realmGroup":0,"serial":7,"link":{"uuid":"fd08c6ac-942e-1041-8d4f-6f5ade22d3b5","dn":"uid=ana,ou=people,dc=example,dc=com","contested":false}}	\N
11	5339900912169870918	2026-12-24 21:44:55.294717+00	MemberAdded	41001	ana	Rx	127.0.0.1	-207	ana:team	41002	bo	\N	\N	\N
12	1522374774322110919	2026-12-24 21:44:55.307009+00	MemberAdded	41001	ana	Rx	127.0.0.1	-207	ana:team	-206	ldap:staff	\N	\N	\N
13	3719400236027678982	2026-12-24 21:44:55.318015+00	MemberAdded	41001	ana	Rx	127.0.0.1	-208	ana:gone	41002	bo	\N	\N	\N
14	6103618858660738561	2026-12-24 21:44:55.331807+00	MemberRemoved	41001	ana	Rx	127.0.0.1	-208	ana:gone	41002	bo	\N	\N	\N
15	6103618858660738561	2026-12-24 21:44:55.331807+00	GroupDeleted	41001	ana	Rx	127.0.0.1	-208	ana:gone	\N	\N	{"id":-208,"name":"ana:gone","owner":{"id":41001,"name":"ana"},"creator":{"id":41001,"name":"ana"},"foreignCount":0,"realmGroup":0,"serial":11}	{"steps":1,"lastSerial":11}	\N
16	6103618858660738561	2026-12-24 21:44:55.331807+00	QuotaChanged	41001	ana	Rx	127.0.0.1	41001	ana	\N	\N	{"id":41001,"name":"ana","owner":{"id":-204,"name":"system:administrators"},"creator":{"id":-204,"name":"system:administrators"},"groupQuota":18,"foreignCount":20,"realmGroup":0,"serial":7,"link":{"uuid":"fd08c6ac-942e-1041-8d4f-6f5ade22d3b5","dn":"uid=ana,ou=people,dc=example,dc=com","contested":false}}	{"id":41001,"name":"ana","owner":{"id":-204,"name":"system:administrators"},"creator":{"id":-204,"name":"system:administrators"},"groupQuota":19,"foreignCount":20,"realmGroup":0,"serial":7,"link":{"uuid":"fd08c6ac-942e-1041-8d4f-6f5ade22d3b5","dn":"uid=ana,ou=people,dc=example,dc=com","contested":false}}	\N
17	8298295825991353265	2026-12-24 21:44:55.392472+00	FlagsChanged	41001	ana	Rx	127.0.0.1	-207	ana:team	\N	\N	{"id":-207,"name":"ana:team","owner":{"id":41001,"name":"ana"},"creator":{"id":41001,"name":"ana"},"foreignCount":0,"realmGroup":0,"serial":10}	{"id":-207,"name":"ana:team","owner":{"id":41001,"name":"ana"},"creator":{"id":41001,"name":"ana"},"flags":"S-Ma-","foreignCount":0,"realmGroup":0,"serial":10}	\N
\.

COPY public."Memberships" ("GroupId", "MemberId") FROM stdin;
-206	41001
-206	41002
-207	41002
-207	-206
\.

COPY public."Memos" ("Topic", "Item", "Value") FROM stdin;
follow	0	ou=people,dc=example,dc=com (&(objectClass=*)(objectClass=posixAccount)) uid\nou=groups,dc=example,dc=com (|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup)(objectClass=groupOfMembers)) cn
publish-people	41001	uid=ana,ou=people,dc=example,dc=com
publish-people	41002	uid=bo,ou=people,dc=example,dc=com
publish	0	{"Mark":{"Version":17,"Stamp":8298295825991353265},"SettledUnder":"37174a19efe01ceb61fecb7d59c7bbc9cb88437dd4415c3921959372bbffe12b","Objection":null,"Unfinished":{}}
publish-place	0	17
\.

COPY public."Nodes" ("Name", "Seen", "Version", "Audited") FROM stdin;
afs1-cd8c15	2026-12-24 21:44:59.701852+00	17	17
\.

COPY public."RetiredIds" ("Id") FROM stdin;
-208
\.

COPY public."Tokens" ("Hash", "UserId", "UserSerial", "Kind", "Issued", "Expires") FROM stdin;
dc0a10e30e460de28dd013a76059c8aea7ec5e151cba2b28aeb04ff882f32322	41001	7	Issued	2026-12-24 21:44:54.991291+00	2036-12-21 21:44:54.991291+00
\.

COPY public."__EFMigrationsHistory" ("MigrationId", "ProductVersion") FROM stdin;
20261221054921_Initial	10.0.12
\.

ALTER TABLE ONLY public."Cell"
    ADD CONSTRAINT "PK_Cell" PRIMARY KEY ("Id");

ALTER TABLE ONLY public."Entries"
    ADD CONSTRAINT "PK_Entries" PRIMARY KEY ("Id");

ALTER TABLE ONLY public."Journal"
    ADD CONSTRAINT "PK_Journal" PRIMARY KEY ("Seq");

ALTER TABLE ONLY public."Memberships"
    ADD CONSTRAINT "PK_Memberships" PRIMARY KEY ("GroupId", "MemberId");

ALTER TABLE ONLY public."Memos"
    ADD CONSTRAINT "PK_Memos" PRIMARY KEY ("Topic", "Item");

ALTER TABLE ONLY public."Nodes"
    ADD CONSTRAINT "PK_Nodes" PRIMARY KEY ("Name");

ALTER TABLE ONLY public."RetiredIds"
    ADD CONSTRAINT "PK_RetiredIds" PRIMARY KEY ("Id");

ALTER TABLE ONLY public."Tokens"
    ADD CONSTRAINT "PK_Tokens" PRIMARY KEY ("Hash");

ALTER TABLE ONLY public."__EFMigrationsHistory"
    ADD CONSTRAINT "PK___EFMigrationsHistory" PRIMARY KEY ("MigrationId");

CREATE INDEX "IX_Entries_Name" ON public."Entries" USING btree ("Name");

CREATE INDEX "IX_Journal_EntryId" ON public."Journal" USING btree ("EntryId");

CREATE INDEX "IX_Journal_Time" ON public."Journal" USING btree ("Time");

CREATE INDEX "IX_Memberships_MemberId" ON public."Memberships" USING btree ("MemberId");

ALTER TABLE ONLY public."Memberships"
    ADD CONSTRAINT "FK_Memberships_Entries_GroupId" FOREIGN KEY ("GroupId") REFERENCES public."Entries"("Id");

ALTER TABLE ONLY public."Memberships"
    ADD CONSTRAINT "FK_Memberships_Entries_MemberId" FOREIGN KEY ("MemberId") REFERENCES public."Entries"("Id");

