-- A store of three tenants, written by Rolegate 0.2.0 under the policy workspaces. Never edit it.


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

CREATE SCHEMA rolegate;

CREATE FUNCTION rolegate.audit_keys(scopes text[], resource text, subject text, actor text, changes text) RETURNS SETOF bigint
    LANGUAGE sql STABLE
    AS $$
    SELECT ('x' || encode(substr(sha256(convert_to(name, 'UTF8')), 1, 8), 'hex'))::bit(64)::bigint
    FROM (SELECT 'r' || unnest(scopes || resource) UNION SELECT 'a' || actor UNION SELECT 's' || subject
          UNION SELECT 's' || (coalesce(change -> 'write', change -> 'delete') ->> 'subject')
          FROM json_array_elements(changes::json) AS change) AS names (name)
    WHERE length(name) > 1
$$;

CREATE FUNCTION rolegate.keep_audit_index() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_hashjoin TO 'off'
    SET enable_mergejoin TO 'off'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO rolegate.audit_index
        SELECT unnest(coalesce(keys, ARRAY(SELECT rolegate.audit_keys(scopes, resource, subject, actor, changes)))), number
        FROM events;
    ELSE
        DELETE FROM rolegate.audit_index WHERE (key, number) IN (
            SELECT unnest(coalesce(keys, ARRAY(SELECT rolegate.audit_keys(scopes, resource, subject, actor, changes)))), number
            FROM events);
    END IF;
    RETURN NULL;
END $$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE rolegate.audit (
    number bigint NOT NULL,
    "time" timestamp with time zone NOT NULL,
    revision text NOT NULL,
    at_revision bigint NOT NULL,
    at_position smallint NOT NULL,
    action text NOT NULL,
    outcome text NOT NULL,
    actor text NOT NULL,
    caller text NOT NULL,
    resource text NOT NULL COLLATE pg_catalog."C",
    scopes text[] NOT NULL COLLATE pg_catalog."C",
    subject text NOT NULL,
    role text NOT NULL,
    reason text NOT NULL,
    refusal text NOT NULL,
    detail text NOT NULL,
    changes text NOT NULL,
    large bigint,
    bundle bytea,
    keys bigint[]
);
ALTER TABLE ONLY rolegate.audit ALTER COLUMN bundle SET STORAGE EXTERNAL;
ALTER TABLE ONLY rolegate.audit ALTER COLUMN keys SET STORAGE EXTERNAL;

CREATE TABLE rolegate.audit_backlog (
    below bigint NOT NULL
);

ALTER TABLE rolegate.audit ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME rolegate.audit_id_seq
    START WITH 1
    INCREMENT BY 256
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rolegate.audit_index (
    key bigint NOT NULL,
    number bigint NOT NULL
);

CREATE TABLE rolegate.custom_roles (
    scope text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    resource_type text NOT NULL,
    description text NOT NULL,
    permissions text[] NOT NULL
);

CREATE TABLE rolegate.endings (
    resource text NOT NULL COLLATE pg_catalog."C",
    at_revision bigint NOT NULL,
    at_position smallint NOT NULL,
    large bigint
);

CREATE TABLE rolegate.head (
    only_row boolean DEFAULT true NOT NULL,
    revision bigint NOT NULL,
    id bigint NOT NULL,
    policy_version bigint NOT NULL,
    CONSTRAINT head_only_row_check CHECK (only_row)
);

CREATE TABLE rolegate.invite_uses (
    invite uuid NOT NULL,
    subject text NOT NULL COLLATE pg_catalog."C"
);

CREATE SEQUENCE rolegate.serials
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

CREATE TABLE rolegate.invites (
    id uuid NOT NULL,
    token_hash bytea NOT NULL,
    resource text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL COLLATE pg_catalog."C",
    role_scope text COLLATE pg_catalog."C",
    email text,
    email_key text COLLATE pg_catalog."C",
    inviter text COLLATE pg_catalog."C",
    context json NOT NULL,
    reason text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    max_uses bigint,
    uses bigint DEFAULT 0 NOT NULL,
    revoked boolean DEFAULT false NOT NULL,
    closed_at timestamp with time zone,
    serial bigint DEFAULT nextval('rolegate.serials'::regclass) NOT NULL,
    role_lifetime bigint,
    timed_uses bigint DEFAULT 0 NOT NULL,
    CONSTRAINT invites_check CHECK ((uses <= max_uses))
);

CREATE TABLE rolegate.labels (
    object text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    email text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    email_key text NOT NULL COLLATE pg_catalog."C",
    sort_key text NOT NULL COLLATE pg_catalog."C",
    key bigint NOT NULL
);

CREATE TABLE rolegate.large_parts (
    large bigint NOT NULL,
    part integer NOT NULL,
    changes bytea NOT NULL
);
ALTER TABLE ONLY rolegate.large_parts ALTER COLUMN changes SET STORAGE EXTERNAL;

CREATE TABLE rolegate.large_writes (
    id bigint NOT NULL,
    revision bigint NOT NULL,
    previous_id bigint NOT NULL,
    committed_at timestamp with time zone DEFAULT now() NOT NULL,
    parts integer NOT NULL,
    footprints text NOT NULL
);

CREATE TABLE rolegate.log (
    revision bigint NOT NULL,
    part integer NOT NULL,
    id bigint NOT NULL,
    previous_id bigint NOT NULL,
    committed_at timestamp with time zone DEFAULT now() NOT NULL,
    changes text NOT NULL,
    footprints text
);

CREATE TABLE rolegate.migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);

CREATE TABLE rolegate.policies (
    version bigint NOT NULL,
    source json NOT NULL,
    applied_at timestamp with time zone NOT NULL,
    caller text NOT NULL,
    reason text NOT NULL
);

CREATE TABLE rolegate.relationships (
    resource text NOT NULL COLLATE pg_catalog."C",
    relation text NOT NULL COLLATE pg_catalog."C",
    subject text NOT NULL COLLATE pg_catalog."C",
    expires_at timestamp with time zone,
    condition json,
    granted_by text DEFAULT ''::text NOT NULL,
    caller text DEFAULT ''::text NOT NULL,
    granted_at timestamp with time zone DEFAULT now() NOT NULL,
    reason text DEFAULT ''::text NOT NULL
);

CREATE TABLE rolegate.removals (
    subject text NOT NULL COLLATE pg_catalog."C",
    resource text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL COLLATE pg_catalog."C",
    serial bigint DEFAULT nextval('rolegate.serials'::regclass) NOT NULL
);

CREATE TABLE rolegate.requests (
    key bytea NOT NULL,
    content bytea NOT NULL,
    "time" timestamp with time zone NOT NULL,
    answers text NOT NULL
);

CREATE TABLE rolegate.sessions (
    token_hash bytea NOT NULL,
    is_entered boolean DEFAULT false NOT NULL,
    actor text COLLATE pg_catalog."C",
    resource text COLLATE pg_catalog."C",
    context json NOT NULL,
    caller text NOT NULL,
    proof bytea,
    expires_at timestamp with time zone NOT NULL
);

COPY rolegate.audit (number, "time", revision, at_revision, at_position, action, outcome, actor, caller, resource, scopes, subject, role, reason, refusal, detail, changes, large, bundle, keys) FROM stdin;
1	2026-12-31 15:03:20.781516+00	1.bbbfcde0709e878b	1	0	ApplyPolicy	changed		rolegate		{}					version 1: workspaces	[]	\N	\N	{}
257	2026-12-31 15:03:21.388837+00	2.813fb39621ae9fc9	2	0	CreateResource	changed	user:olga	anonymous	tenant:a	{tenant:a}						[{"write":{"resource":"tenant:a","relation":"admin","subject":"user:olga"}}]	\N	\N	{-1353751656694217790,3295701867765663432,7842364690622031007}
513	2026-12-31 15:03:21.51792+00	3.dda3eb453d1e82d4	3	0	CreateResource	changed	user:eve	anonymous	tenant:b	{tenant:b}						[{"write":{"resource":"tenant:b","relation":"admin","subject":"user:eve"}}]	\N	\N	{-8529076416801200175,5253315762369458805,7306454582072862802}
769	2026-12-31 15:03:21.587917+00	4.9ef9ef68a52053c2	4	0	CreateResource	changed	user:zed	anonymous	tenant:gone	{tenant:gone}						[{"write":{"resource":"tenant:gone","relation":"admin","subject":"user:zed"}}]	\N	\N	{3378667005575169324,3627365536770318788,5191457829669475472}
1025	2026-12-31 15:03:21.668148+00	5.0c04464cd6b5a7a1	5	0	Invite	changed	user:olga	anonymous	tenant:a	{tenant:a}		guest			invitation 01a2cca0-8543-715b-b0fb-4ad6255d2e57 to ann@work.test	[]	\N	\N	{-1353751656694217790,7842364690622031007}
1281	2026-12-31 15:03:21.760401+00	6.8b8934b796e75c05	6	0	AcceptInvite	changed	user:ann	anonymous	tenant:a	{tenant:a}	user:ann	guest			invitation 01a2cca0-8543-715b-b0fb-4ad6255d2e57 to ann@work.test	[{"write":{"resource":"tenant:a","relation":"guest","subject":"user:ann"}}]	\N	\N	{1819325333990023401,7842364690622031007,7908382037192370762}
1537	2026-12-31 15:03:21.888875+00	7.7fcbc73539bc98e1	7	0	AssignRole	changed	user:eve	anonymous	tenant:b	{tenant:b}	user:ann	guest				[{"write":{"resource":"tenant:b","relation":"guest","subject":"user:ann"}}]	\N	\N	{1819325333990023401,5253315762369458805,7306454582072862802}
1793	2026-12-31 15:03:21.97468+00	8.2f5f3d4a93877376	8	0	Invite	changed	user:eve	anonymous	tenant:b	{tenant:b}		guest			invitation 01a2cca0-8676-7590-99c9-560df8b39c38 to bo@home.test	[]	\N	\N	{5253315762369458805,7306454582072862802}
2049	2026-12-31 15:03:22.069662+00	9.7a79de325c005943	9	0	AcceptInvite	changed	user:bo	anonymous	tenant:b	{tenant:b}	user:bo	guest			invitation 01a2cca0-8676-7590-99c9-560df8b39c38 to bo@home.test	[{"write":{"resource":"tenant:b","relation":"guest","subject":"user:bo"}}]	\N	\N	{-6375666023788628470,3977184508807892996,5253315762369458805}
2305	2026-12-31 15:03:22.187577+00	10.23eb5ff5781b3698	10	0	Invite	changed	user:olga	anonymous	tenant:a	{tenant:a}		guest			invitation 01a2cca0-874b-72a7-938c-630704abdd46 to bo@work.test	[]	\N	\N	{-1353751656694217790,7842364690622031007}
2561	2026-12-31 15:03:22.288431+00	11.5b6b5cb61a157aaf	11	0	AcceptInvite	changed	user:bo	anonymous	tenant:a	{tenant:a}	user:bo	guest			invitation 01a2cca0-874b-72a7-938c-630704abdd46 to bo@work.test	[{"write":{"resource":"tenant:a","relation":"guest","subject":"user:bo"}}]	\N	\N	{-6375666023788628470,3977184508807892996,7842364690622031007}
2817	2026-12-31 15:03:22.394812+00	12.ff5da03720cf7815	12	0	SetLabels	changed		anonymous		{}					labels of user:olga, user:ann	[]	\N	\N	{}
3073	2026-12-31 15:03:22.488401+00	13.7db81c7875560e53	13	0	Invite	changed	user:olga	anonymous	tenant:a	{tenant:a}		guest			invitation 01a2cca0-8877-7551-a439-ae6eb1751178	[]	\N	\N	{-1353751656694217790,7842364690622031007}
3329	2026-12-31 15:03:22.591499+00	14.13ccd56f6cd21479	14	0	AssignRole	changed	user:olga	anonymous	tenant:a	{tenant:a}	user:cy	guest				[{"write":{"resource":"tenant:a","relation":"guest","subject":"user:cy"}}]	\N	\N	{-1353751656694217790,-367514612482893565,7842364690622031007}
3585	2026-12-31 15:03:22.691616+00	15.d7b46aaa9341570a	15	0	RevokeRole	changed	user:cy	anonymous	tenant:a	{tenant:a}	user:cy	guest				[{"delete":{"resource":"tenant:a","relation":"guest","subject":"user:cy"}}]	\N	\N	{-367514612482893565,7778842749215911088,7842364690622031007}
3841	2026-12-31 15:03:22.776151+00	16.a6f1db0b86ceb090	16	0	AssignRole	changed	user:olga	anonymous	tenant:a	{tenant:a}	user:dee	admin				[{"write":{"resource":"tenant:a","relation":"admin","subject":"user:dee"}}]	\N	\N	{-5715187139377356634,-1353751656694217790,7842364690622031007}
4097	2026-12-31 15:03:22.906863+00	17.9c0d0bd761ca0779	17	0	Invite	changed	user:dee	anonymous	tenant:a	{tenant:a}		guest			invitation 01a2cca0-8a1a-7463-a5b5-63ad29a64304	[]	\N	\N	{-210528572099056064,7842364690622031007}
4353	2026-12-31 15:03:22.997011+00	18.0638d6304e711806	18	0	RemoveMember	changed	user:olga	anonymous	tenant:a	{tenant:a}	user:dee					[{"delete":{"resource":"tenant:a","relation":"admin","subject":"user:dee"}}]	\N	\N	{-5715187139377356634,-1353751656694217790,7842364690622031007}
4609	2026-12-31 15:03:23.081174+00	19.a5427aef451e9069	19	0	AssignRole	changed	user:olga	anonymous	tenant:a	{tenant:a}	user:dee	admin				[{"write":{"resource":"tenant:a","relation":"admin","subject":"user:dee"}}]	\N	\N	{-5715187139377356634,-1353751656694217790,7842364690622031007}
4865	2026-12-31 15:03:23.179041+00	20.c6645182de19db5c	20	0	Invite	changed	user:olga	anonymous	tenant:a	{tenant:a}		guest			invitation 01a2cca0-8b2a-747b-8d72-31896ce8be17 to gil@erased.test	[]	\N	\N	{-1353751656694217790,7842364690622031007}
5121	2026-12-31 15:03:23.288406+00	21.31f03de1b0fb3594	21	0	AcceptInvite	changed	user:gil	anonymous	tenant:a	{tenant:a}	user:gil	guest			invitation 01a2cca0-8b2a-747b-8d72-31896ce8be17 to gil@erased.test	[{"write":{"resource":"tenant:a","relation":"guest","subject":"user:gil"}}]	\N	\N	{-632676429103829221,-524433745182886181,7842364690622031007}
5377	2026-12-31 15:03:23.421886+00	22.dd5f7e44906903f2	22	0	DeleteSubject	changed		anonymous	tenant:a	{tenant:a}	user:gil					[{"delete":{"resource":"tenant:a","relation":"guest","subject":"user:gil"}}]	\N	\N	{-524433745182886181,7842364690622031007}
5633	2026-12-31 15:03:23.544354+00	23.fa5de9a3286e94f2	23	0	Invite	changed	user:olga	anonymous	tenant:a	{tenant:a}		guest			invitation 01a2cca0-8c83-7032-ad3f-13ce72361a6e to no@work.test	[]	\N	\N	{-1353751656694217790,7842364690622031007}
5889	2026-12-31 15:03:23.815552+00	24.8af3f73efe8827c9	24	0	DeclineInvite	changed		anonymous	tenant:a	{tenant:a}		guest			invitation 01a2cca0-8c83-7032-ad3f-13ce72361a6e to no@work.test	[]	\N	\N	{7842364690622031007}
6145	2026-12-31 15:03:23.946457+00	25.270d5a17139cbe67	25	0	DeleteResource	changed		anonymous	tenant:gone	{tenant:gone}					deleted tenant:gone	[{"delete":{"resource":"tenant:gone","relation":"admin","subject":"user:zed"}}]	\N	\N	{3378667005575169324,5191457829669475472}
\.

COPY rolegate.audit_backlog (below) FROM stdin;
\.

COPY rolegate.audit_index (key, number) FROM stdin;
-1353751656694217790	257
3295701867765663432	257
7842364690622031007	257
-8529076416801200175	513
5253315762369458805	513
7306454582072862802	513
3378667005575169324	769
3627365536770318788	769
5191457829669475472	769
-1353751656694217790	1025
7842364690622031007	1025
1819325333990023401	1281
7842364690622031007	1281
7908382037192370762	1281
1819325333990023401	1537
5253315762369458805	1537
7306454582072862802	1537
5253315762369458805	1793
7306454582072862802	1793
-6375666023788628470	2049
3977184508807892996	2049
5253315762369458805	2049
-1353751656694217790	2305
7842364690622031007	2305
-6375666023788628470	2561
3977184508807892996	2561
7842364690622031007	2561
-1353751656694217790	3073
7842364690622031007	3073
-1353751656694217790	3329
-367514612482893565	3329
7842364690622031007	3329
-367514612482893565	3585
7778842749215911088	3585
7842364690622031007	3585
-5715187139377356634	3841
-1353751656694217790	3841
7842364690622031007	3841
-210528572099056064	4097
7842364690622031007	4097
-5715187139377356634	4353
-1353751656694217790	4353
7842364690622031007	4353
-5715187139377356634	4609
-1353751656694217790	4609
7842364690622031007	4609
-1353751656694217790	4865
7842364690622031007	4865
-632676429103829221	5121
-524433745182886181	5121
7842364690622031007	5121
-524433745182886181	5377
7842364690622031007	5377
-1353751656694217790	5633
7842364690622031007	5633
7842364690622031007	5889
3378667005575169324	6145
5191457829669475472	6145
\.

COPY rolegate.custom_roles (scope, name, resource_type, description, permissions) FROM stdin;
\.

COPY rolegate.endings (resource, at_revision, at_position, large) FROM stdin;
tenant:gone	25	0	\N
\.

COPY rolegate.head (only_row, revision, id, policy_version) FROM stdin;
t	25	2814004397336215143	1
\.

COPY rolegate.invite_uses (invite, subject) FROM stdin;
01a2cca0-8543-715b-b0fb-4ad6255d2e57	user:ann
01a2cca0-8676-7590-99c9-560df8b39c38	user:bo
01a2cca0-874b-72a7-938c-630704abdd46	user:bo
\.

COPY rolegate.invites (id, token_hash, resource, role, role_scope, email, email_key, inviter, context, reason, created_at, expires_at, max_uses, uses, revoked, closed_at, serial, role_lifetime, timed_uses) FROM stdin;
01a2cca0-8543-715b-b0fb-4ad6255d2e57	\\x5285e3b29875720d88db4fd912b797da08974043556389ea1548ebd9b103c1aa	tenant:a	guest	\N	ann@work.test	ann@work.test	user:olga	{}		2026-12-31 15:03:21.668148+00	2999-01-01 00:00:00+00	1	1	f	2026-12-31 15:03:21.760401+00	1	\N	1
01a2cca0-8676-7590-99c9-560df8b39c38	\\x5c39a54b972f05332915efac816c9321f536dfb9513fd867a8d6bb9e1e06cca5	tenant:b	guest	\N	bo@home.test	bo@home.test	user:eve	{}		2026-12-31 15:03:21.97468+00	2999-01-01 00:00:00+00	1	1	f	2026-12-31 15:03:22.069662+00	2	\N	1
01a2cca0-874b-72a7-938c-630704abdd46	\\x38ceb22dbfa1dd76c75a64f8a93622eebb4a523927798c2d5b712d0d2c2457c1	tenant:a	guest	\N	bo@work.test	bo@work.test	user:olga	{}		2026-12-31 15:03:22.187577+00	2999-01-01 00:00:00+00	1	1	f	2026-12-31 15:03:22.288431+00	3	\N	1
01a2cca0-8877-7551-a439-ae6eb1751178	\\x0437e723370024551a22b1ab419646dabde9712a0a62c406d1f31ee9e71783ed	tenant:a	guest	\N	\N	\N	user:olga	{}		2026-12-31 15:03:22.488401+00	2999-01-01 00:00:00+00	10	0	f	\N	4	\N	0
01a2cca0-8a1a-7463-a5b5-63ad29a64304	\\x6b801772e5c7347c2f7949cac8a19e74312217fe820fbe8a8840daf57d92b9e4	tenant:a	guest	\N	\N	\N	user:dee	{}		2026-12-31 15:03:22.906863+00	2999-01-01 00:00:00+00	10	0	f	\N	5	\N	0
01a2cca0-8c83-7032-ad3f-13ce72361a6e	\\x854d7dbd20f7ee729a4f4052d85d5c903b46ee7f618c43f3654ca4fcb955eb58	tenant:a	guest	\N	no@work.test	no@work.test	user:olga	{}		2026-12-31 15:03:23.544354+00	2999-01-01 00:00:00+00	1	0	t	2026-12-31 15:03:23.815552+00	9	\N	0
\.

COPY rolegate.labels (object, name, email, name_key, email_key, sort_key, key) FROM stdin;
user:bo		bo@home.test		bo@home.test		-2705261177557544094
user:olga	Olga Groß	olga@app.test	olga groß	olga@app.test	olga groß	-3773660519010016857
user:ann	Ann	ann@work.test	ann	ann@work.test	ann	-5210284092388939019
\.

COPY rolegate.large_parts (large, part, changes) FROM stdin;
\.

COPY rolegate.large_writes (id, revision, previous_id, committed_at, parts, footprints) FROM stdin;
\.

COPY rolegate.log (revision, part, id, previous_id, committed_at, changes, footprints) FROM stdin;
1	0	-4917985904219486325	-5534576442049154060	2026-12-31 15:03:20.358328+00	[{"policy":{"version":1,"source":{"name":"workspaces","text":"# An automation platform: tenant roles, workspace roles, and custom roles that each tenant makes.\\n# The escalation guard is on: nobody gives or takes what they do not have, except where noted.\\ndescription: Tenants and workspaces, with groups, service accounts and custom roles\\n\\ntypes:\\n  user: {}\\n  service_account: {}\\n\\n  tenant:\\n    tenant: true\\n    subjects: [user, service_account]\\n    one_role_each: true\\n    permissions:\\n      account:view: See the account's entities and settings\\n      account:invite: Invite users to the account\\n      account:edit: Change members, groups, custom roles and settings\\n      self_service_portal:app:view: See apps\\n      self_service_portal:service:view: See services\\n      self_service_portal:app:execute: Run apps\\n      self_service_portal:service:execute: Run services\\n      workspace:view: Reach the workspaces in which one has a role\\n      workspace:view:personal: Reach one's personal workspace\\n      workspace:create: Create workspaces\\n    roles:\\n      admin:\\n        description: Controls the tenant, and owns every workspace\\n        keep: 1\\n        grants: [account:view, account:invite, account:edit, self_service_portal:app:view,\\n          self_service_portal:service:view, self_service_portal:app:execute,\\n          self_service_portal:service:execute, workspace:view, workspace:view:personal, workspace:create]\\n      builder:\\n        description: Creates workspaces and uses the portal\\n        grants: [self_service_portal:app:view, self_service_portal:service:view,\\n          self_service_portal:app:execute, self_service_portal:service:execute, workspace:view,\\n          workspace:view:personal, workspace:create]\\n      consumer:\\n        description: Uses the portal\\n        grants: [self_service_portal:app:view, self_service_portal:service:view,\\n          self_service_portal:app:execute, self_service_portal:service:execute]\\n      guest:\\n        description: Reaches only the workspaces in which they have a role\\n        grants: [workspace:view]\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin]}\\n      assign: account:edit\\n      remove: account:edit\\n      invite: account:invite\\n      list_members: account:view or account:edit\\n      audit: account:edit\\n      custom_roles: {needs: account:edit, types: [tenant, workspace]}\\n      escalation: {unless: admin}\\n\\n  group:\\n    parent: [tenant]\\n    subjects: [user, service_account]\\n    permissions:\\n      group:edit: {description: Change who is in the group, when: account:edit from parent}\\n      group:delete: {description: Delete the group, when: account:edit from parent}\\n    roles:\\n      member: {description: Has the roles that are given to the group}\\n    rules:\\n      create: account:edit from parent\\n      assign: group:edit\\n      remove: group:edit\\n      delete: group:delete\\n      escalation: {unless: admin from parent}\\n\\n  workspace:\\n    parent: [tenant]\\n    subjects: [user, service_account, group#member]\\n    # Losing the tenant role makes every role here dormant, and getting it back wakes them.\\n    requires: workspace:view from parent\\n    permissions:\\n      case_management:restricted: See and edit only the cases shared with one or one's groups\\n      case_management:view: See cases\\n      case_management:edit: Create, edit and share cases\\n      case_management:close_case: Close cases\\n      case_management:delete: {description: Delete cases, aliases: [case_management:delete_case]}\\n      case_management:admin:\\n        description: Change case settings, and edit, close and delete cases\\n        implies: [case_management:edit, case_management:close_case, case_management:delete]\\n      connection:view: {description: See connections, aliases: [connections:view]}\\n      connection:edit: {description: Create and edit connections, aliases: [connections:edit]}\\n      dashboard:view: See dashboards\\n      dashboard:edit: Create and edit dashboards\\n      global_variable:view: {description: See global variables, aliases: [global_variables:view]}\\n      global_variable:edit: {description: Create and edit global variables, aliases: [global_variables:edit]}\\n      runner:view: {description: See runners, aliases: [runners:view]}\\n      runner:edit: {description: Create and edit runners, aliases: [runners:edit]}\\n      table:view: {description: See tables, aliases: [tables:view]}\\n      table:edit: {description: Create and edit tables, aliases: [tables:edit]}\\n      workflow:view: {description: See workflows, aliases: [Workflow:view]}\\n      workflow:execute: Run workflows\\n      workflow:edit: Create and edit workflows\\n      workflow:publish: Publish workflows\\n      workflow:approve: Review and approve changes to workflows\\n      workspace:share: {description: Share the workspace's resources, aliases: [workspaces:share]}\\n      workspace:edit: {description: Change the workspace's settings and members, aliases: [workspaces:edit]}\\n      workspace:delete: {description: Delete the workspace, aliases: [workspaces:delete]}\\n    roles:\\n      owner:\\n        description: Everything in the workspace, and its settings\\n        inherited: admin from parent\\n        grants: [case_management:view, case_management:admin, connection:view, connection:edit,\\n          global_variable:view, global_variable:edit, runner:view, runner:edit, table:view, table:edit,\\n          workflow:view, workflow:execute, workflow:edit, workflow:publish, workflow:approve,\\n          workspace:share, dashboard:view, dashboard:edit, workspace:edit, workspace:delete]\\n      contributor:\\n        description: Builds and runs things in the workspace\\n        grants: [case_management:view, case_management:admin, connection:view, connection:edit,\\n          global_variable:view, global_variable:edit, runner:view, runner:edit, table:view, table:edit,\\n          workflow:view, workflow:execute, workflow:edit, workflow:publish, workflow:approve,\\n          workspace:share]\\n      viewer:\\n        description: Looks, and changes nothing\\n        grants: [case_management:view, connection:view, global_variable:view, runner:view, table:view,\\n          workflow:view]\\n      case_guest:\\n        description: Works only on the cases shared with them\\n        grants: [case_management:restricted]\\n    rules:\\n      create: {needs: workspace:create from parent, creator_gets: [owner]}\\n      assign: workspace:edit\\n      remove: account:edit from parent\\n      invite: workspace:edit\\n      delete: workspace:delete\\n      # An owner may give or take any role here, even case_guest, whose permission they lack.\\n      escalation: {unless: owner}\\n\\n  case:\\n    parent: [workspace]\\n    subjects: [user, service_account, group#member]\\n    permissions:\\n      case.view:\\n        description: See the case\\n        when: case_management:view from parent or (shared_with and case_management:restricted from parent)\\n      case.edit:\\n        description: Edit the case and add entities to it\\n        when: case_management:edit from parent or (shared_with and case_management:restricted from parent)\\n      case.close: {description: Close the case, when: case_management:close_case from parent}\\n      case.delete: {description: Delete the case, when: case_management:delete from parent}\\n    roles:\\n      shared_with: {description: Opens the case to a case guest}\\n    rules:\\n      create: case_management:edit from parent\\n      assign: case_management:edit from parent\\n      delete: case.delete\\n      escalation: {unless: admin from tenant}\\n\\n  case_entity:\\n    description: An alert, a note or anything else that is linked to a case\\n    parent: [case]\\n    permissions:\\n      case.view: {description: See the entity, when: case.view from parent}\\n      case.edit: {description: Edit the entity, when: case.edit from parent}\\n      case.delete: {description: Delete the entity, when: case.delete from parent}\\n    rules:\\n      create: case.edit from parent\\n      delete: case.delete\\n"}}}]	[{"changes":1,"tenants":[],"shared":true}]
2	0	-9133384061892517943	-4917985904219486325	2026-12-31 15:03:21.387138+00	[{"write":{"resource":"tenant:a","relation":"admin","subject":"user:olga"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
3	0	-2475876687512960300	-9133384061892517943	2026-12-31 15:03:21.515417+00	[{"write":{"resource":"tenant:b","relation":"admin","subject":"user:eve"}}]	[{"changes":1,"tenants":[-2625583104282318121]}]
4	0	-6991293713789987902	-2475876687512960300	2026-12-31 15:03:21.5957+00	[{"write":{"resource":"tenant:gone","relation":"admin","subject":"user:zed"}}]	[{"changes":1,"tenants":[-4588895888329369751]}]
5	0	865894324195665825	-6991293713789987902	2026-12-31 15:03:21.668722+00	[]	[{"changes":0,"tenants":[1703455395422259216]}]
6	0	-8392118467512804347	865894324195665825	2026-12-31 15:03:21.743355+00	[{"write":{"resource":"tenant:a","relation":"guest","subject":"user:ann"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
7	0	9208672894504966369	-8392118467512804347	2026-12-31 15:03:21.894126+00	[{"write":{"resource":"tenant:b","relation":"guest","subject":"user:ann"}}]	[{"changes":1,"tenants":[-2625583104282318121]}]
8	0	3413514433082127222	9208672894504966369	2026-12-31 15:03:21.974965+00	[]	[{"changes":0,"tenants":[-2625583104282318121]}]
9	0	8825329252682455363	3413514433082127222	2026-12-31 15:03:22.054066+00	[{"write":{"resource":"tenant:b","relation":"guest","subject":"user:bo"}}]	[{"changes":1,"tenants":[-2625583104282318121]}]
10	0	2588267918741157528	8825329252682455363	2026-12-31 15:03:22.188883+00	[]	[{"changes":0,"tenants":[1703455395422259216]}]
11	0	6587460817150900911	2588267918741157528	2026-12-31 15:03:22.278406+00	[{"write":{"resource":"tenant:a","relation":"guest","subject":"user:bo"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
12	0	-45704262569723883	6587460817150900911	2026-12-31 15:03:22.400732+00	[]	[{"changes":0,"tenants":[]}]
13	0	9059021954145979987	-45704262569723883	2026-12-31 15:03:22.496824+00	[]	[{"changes":0,"tenants":[1703455395422259216]}]
14	0	1426749856513397881	9059021954145979987	2026-12-31 15:03:22.593607+00	[{"write":{"resource":"tenant:a","relation":"guest","subject":"user:cy"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
15	0	-2903578578899609846	1426749856513397881	2026-12-31 15:03:22.689621+00	[{"delete":{"resource":"tenant:a","relation":"guest","subject":"user:cy"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
16	0	-6417107151473430384	-2903578578899609846	2026-12-31 15:03:22.778125+00	[{"write":{"resource":"tenant:a","relation":"admin","subject":"user:dee"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
17	0	-7202087209409050759	-6417107151473430384	2026-12-31 15:03:22.914844+00	[]	[{"changes":0,"tenants":[1703455395422259216]}]
18	0	448343665886173190	-7202087209409050759	2026-12-31 15:03:22.994814+00	[{"delete":{"resource":"tenant:a","relation":"admin","subject":"user:dee"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
19	0	-6538528540913135511	448343665886173190	2026-12-31 15:03:23.087385+00	[{"write":{"resource":"tenant:a","relation":"admin","subject":"user:dee"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
20	0	-4151103334014919844	-6538528540913135511	2026-12-31 15:03:23.181078+00	[]	[{"changes":0,"tenants":[1703455395422259216]}]
21	0	3598444141815215508	-4151103334014919844	2026-12-31 15:03:23.27607+00	[{"write":{"resource":"tenant:a","relation":"guest","subject":"user:gil"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
22	0	-2495136835594288142	3598444141815215508	2026-12-31 15:03:23.41267+00	[{"delete":{"resource":"tenant:a","relation":"guest","subject":"user:gil"}}]	[{"changes":1,"tenants":[1703455395422259216]}]
23	0	-405911504426199822	-2495136835594288142	2026-12-31 15:03:23.543241+00	[]	[{"changes":0,"tenants":[1703455395422259216]}]
24	0	-8434125827204438071	-405911504426199822	2026-12-31 15:03:23.810259+00	[]	[{"changes":0,"tenants":[1703455395422259216]}]
25	0	2814004397336215143	-8434125827204438071	2026-12-31 15:03:23.938269+00	[{"delete":{"resource":"tenant:gone","relation":"admin","subject":"user:zed"}}]	[{"changes":1,"tenants":[-4588895888329369751]}]
\.

COPY rolegate.migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	store	2026-12-31 15:03:20.358328+00	t	\\xe3b7d72e962e828a866d0fd77aa99d9ef1047434291cb8e987e2e875553189124757574f956243bae37f1123efbcb277	201202421
2	removals	2026-12-31 15:03:20.358328+00	t	\\x6f96f783d6a4f7aea27f5d869df8758c0af7db893fb6e81165c7e8308555c68fec2cfbc2b9e7f015f7a3b7c8398a8884	27620112
3	tenants	2026-12-31 15:03:20.358328+00	t	\\x7a0759a8838da87ccd48ba7a10b95924b9ad383edcdd67d8f0f93ad7ca93f48aefd0a35f0c2d85c8462ad1d1e8dbd6ad	60931565
4	budgets	2026-12-31 15:03:20.358328+00	t	\\xad64a1224b7b711e4d0d455ba74e4a066dd27b5e1ef86c79deacb59cb7db7e65fc334e7ffb6bea7154043568ed493c06	15300751
5	members	2026-12-31 15:03:20.358328+00	t	\\xbb2487518b6b67690c2c4df085a5d444264818806f11beeb55821842f72f4c2cfb522e32810401ff0f97f97663caf34f	31985847
6	sessions	2026-12-31 15:03:20.358328+00	t	\\x4d0ab47c620940739f7fb43b91e82b4ad466dc5b75a639daaa1af4e77970d5cca7ceb6cf404e220c32dee3e5ba966109	40745634
\.

COPY rolegate.policies (version, source, applied_at, caller, reason) FROM stdin;
1	{"name":"workspaces","text":"# An automation platform: tenant roles, workspace roles, and custom roles that each tenant makes.\\n# The escalation guard is on: nobody gives or takes what they do not have, except where noted.\\ndescription: Tenants and workspaces, with groups, service accounts and custom roles\\n\\ntypes:\\n  user: {}\\n  service_account: {}\\n\\n  tenant:\\n    tenant: true\\n    subjects: [user, service_account]\\n    one_role_each: true\\n    permissions:\\n      account:view: See the account's entities and settings\\n      account:invite: Invite users to the account\\n      account:edit: Change members, groups, custom roles and settings\\n      self_service_portal:app:view: See apps\\n      self_service_portal:service:view: See services\\n      self_service_portal:app:execute: Run apps\\n      self_service_portal:service:execute: Run services\\n      workspace:view: Reach the workspaces in which one has a role\\n      workspace:view:personal: Reach one's personal workspace\\n      workspace:create: Create workspaces\\n    roles:\\n      admin:\\n        description: Controls the tenant, and owns every workspace\\n        keep: 1\\n        grants: [account:view, account:invite, account:edit, self_service_portal:app:view,\\n          self_service_portal:service:view, self_service_portal:app:execute,\\n          self_service_portal:service:execute, workspace:view, workspace:view:personal, workspace:create]\\n      builder:\\n        description: Creates workspaces and uses the portal\\n        grants: [self_service_portal:app:view, self_service_portal:service:view,\\n          self_service_portal:app:execute, self_service_portal:service:execute, workspace:view,\\n          workspace:view:personal, workspace:create]\\n      consumer:\\n        description: Uses the portal\\n        grants: [self_service_portal:app:view, self_service_portal:service:view,\\n          self_service_portal:app:execute, self_service_portal:service:execute]\\n      guest:\\n        description: Reaches only the workspaces in which they have a role\\n        grants: [workspace:view]\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin]}\\n      assign: account:edit\\n      remove: account:edit\\n      invite: account:invite\\n      list_members: account:view or account:edit\\n      audit: account:edit\\n      custom_roles: {needs: account:edit, types: [tenant, workspace]}\\n      escalation: {unless: admin}\\n\\n  group:\\n    parent: [tenant]\\n    subjects: [user, service_account]\\n    permissions:\\n      group:edit: {description: Change who is in the group, when: account:edit from parent}\\n      group:delete: {description: Delete the group, when: account:edit from parent}\\n    roles:\\n      member: {description: Has the roles that are given to the group}\\n    rules:\\n      create: account:edit from parent\\n      assign: group:edit\\n      remove: group:edit\\n      delete: group:delete\\n      escalation: {unless: admin from parent}\\n\\n  workspace:\\n    parent: [tenant]\\n    subjects: [user, service_account, group#member]\\n    # Losing the tenant role makes every role here dormant, and getting it back wakes them.\\n    requires: workspace:view from parent\\n    permissions:\\n      case_management:restricted: See and edit only the cases shared with one or one's groups\\n      case_management:view: See cases\\n      case_management:edit: Create, edit and share cases\\n      case_management:close_case: Close cases\\n      case_management:delete: {description: Delete cases, aliases: [case_management:delete_case]}\\n      case_management:admin:\\n        description: Change case settings, and edit, close and delete cases\\n        implies: [case_management:edit, case_management:close_case, case_management:delete]\\n      connection:view: {description: See connections, aliases: [connections:view]}\\n      connection:edit: {description: Create and edit connections, aliases: [connections:edit]}\\n      dashboard:view: See dashboards\\n      dashboard:edit: Create and edit dashboards\\n      global_variable:view: {description: See global variables, aliases: [global_variables:view]}\\n      global_variable:edit: {description: Create and edit global variables, aliases: [global_variables:edit]}\\n      runner:view: {description: See runners, aliases: [runners:view]}\\n      runner:edit: {description: Create and edit runners, aliases: [runners:edit]}\\n      table:view: {description: See tables, aliases: [tables:view]}\\n      table:edit: {description: Create and edit tables, aliases: [tables:edit]}\\n      workflow:view: {description: See workflows, aliases: [Workflow:view]}\\n      workflow:execute: Run workflows\\n      workflow:edit: Create and edit workflows\\n      workflow:publish: Publish workflows\\n      workflow:approve: Review and approve changes to workflows\\n      workspace:share: {description: Share the workspace's resources, aliases: [workspaces:share]}\\n      workspace:edit: {description: Change the workspace's settings and members, aliases: [workspaces:edit]}\\n      workspace:delete: {description: Delete the workspace, aliases: [workspaces:delete]}\\n    roles:\\n      owner:\\n        description: Everything in the workspace, and its settings\\n        inherited: admin from parent\\n        grants: [case_management:view, case_management:admin, connection:view, connection:edit,\\n          global_variable:view, global_variable:edit, runner:view, runner:edit, table:view, table:edit,\\n          workflow:view, workflow:execute, workflow:edit, workflow:publish, workflow:approve,\\n          workspace:share, dashboard:view, dashboard:edit, workspace:edit, workspace:delete]\\n      contributor:\\n        description: Builds and runs things in the workspace\\n        grants: [case_management:view, case_management:admin, connection:view, connection:edit,\\n          global_variable:view, global_variable:edit, runner:view, runner:edit, table:view, table:edit,\\n          workflow:view, workflow:execute, workflow:edit, workflow:publish, workflow:approve,\\n          workspace:share]\\n      viewer:\\n        description: Looks, and changes nothing\\n        grants: [case_management:view, connection:view, global_variable:view, runner:view, table:view,\\n          workflow:view]\\n      case_guest:\\n        description: Works only on the cases shared with them\\n        grants: [case_management:restricted]\\n    rules:\\n      create: {needs: workspace:create from parent, creator_gets: [owner]}\\n      assign: workspace:edit\\n      remove: account:edit from parent\\n      invite: workspace:edit\\n      delete: workspace:delete\\n      # An owner may give or take any role here, even case_guest, whose permission they lack.\\n      escalation: {unless: owner}\\n\\n  case:\\n    parent: [workspace]\\n    subjects: [user, service_account, group#member]\\n    permissions:\\n      case.view:\\n        description: See the case\\n        when: case_management:view from parent or (shared_with and case_management:restricted from parent)\\n      case.edit:\\n        description: Edit the case and add entities to it\\n        when: case_management:edit from parent or (shared_with and case_management:restricted from parent)\\n      case.close: {description: Close the case, when: case_management:close_case from parent}\\n      case.delete: {description: Delete the case, when: case_management:delete from parent}\\n    roles:\\n      shared_with: {description: Opens the case to a case guest}\\n    rules:\\n      create: case_management:edit from parent\\n      assign: case_management:edit from parent\\n      delete: case.delete\\n      escalation: {unless: admin from tenant}\\n\\n  case_entity:\\n    description: An alert, a note or anything else that is linked to a case\\n    parent: [case]\\n    permissions:\\n      case.view: {description: See the entity, when: case.view from parent}\\n      case.edit: {description: Edit the entity, when: case.edit from parent}\\n      case.delete: {description: Delete the entity, when: case.delete from parent}\\n    rules:\\n      create: case.edit from parent\\n      delete: case.delete\\n"}	2026-12-31 15:03:20.781516+00	rolegate	
\.

COPY rolegate.relationships (resource, relation, subject, expires_at, condition, granted_by, caller, granted_at, reason) FROM stdin;
tenant:a	admin	user:olga	\N	\N	user:olga	anonymous	2026-12-31 15:03:21.388837+00	
tenant:b	admin	user:eve	\N	\N	user:eve	anonymous	2026-12-31 15:03:21.51792+00	
tenant:a	guest	user:ann	\N	\N	user:olga	anonymous	2026-12-31 15:03:21.760401+00	
tenant:b	guest	user:ann	\N	\N	user:eve	anonymous	2026-12-31 15:03:21.888875+00	
tenant:b	guest	user:bo	\N	\N	user:eve	anonymous	2026-12-31 15:03:22.069662+00	
tenant:a	guest	user:bo	\N	\N	user:olga	anonymous	2026-12-31 15:03:22.288431+00	
tenant:a	admin	user:dee	\N	\N	user:olga	anonymous	2026-12-31 15:03:23.081174+00	
\.

COPY rolegate.removals (subject, resource, role, serial) FROM stdin;
user:dee	tenant:a		6
user:gil	tenant:a		8
\.

COPY rolegate.requests (key, content, "time", answers) FROM stdin;
\.

COPY rolegate.sessions (token_hash, is_entered, actor, resource, context, caller, proof, expires_at) FROM stdin;
\.

SELECT pg_catalog.setval('rolegate.audit_id_seq', 6145, true);

SELECT pg_catalog.setval('rolegate.serials', 9, true);

ALTER TABLE ONLY rolegate.audit_backlog
    ADD CONSTRAINT audit_backlog_pkey PRIMARY KEY (below);

ALTER TABLE ONLY rolegate.audit_index
    ADD CONSTRAINT audit_index_pkey PRIMARY KEY (key, number);

ALTER TABLE rolegate.audit
    ADD CONSTRAINT audit_outcome_check CHECK ((outcome = ANY (ARRAY['changed'::text, 'refused'::text, 'denied'::text, 'allowed'::text]))) NOT VALID;

ALTER TABLE ONLY rolegate.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (number);

ALTER TABLE ONLY rolegate.custom_roles
    ADD CONSTRAINT custom_roles_pkey PRIMARY KEY (scope, name);

ALTER TABLE ONLY rolegate.endings
    ADD CONSTRAINT endings_pkey PRIMARY KEY (resource);

ALTER TABLE ONLY rolegate.head
    ADD CONSTRAINT head_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY rolegate.invite_uses
    ADD CONSTRAINT invite_uses_pkey PRIMARY KEY (invite, subject);

ALTER TABLE ONLY rolegate.invites
    ADD CONSTRAINT invites_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolegate.invites
    ADD CONSTRAINT invites_token_hash_key UNIQUE (token_hash);

ALTER TABLE ONLY rolegate.labels
    ADD CONSTRAINT labels_pkey PRIMARY KEY (object);

ALTER TABLE ONLY rolegate.large_parts
    ADD CONSTRAINT large_parts_pkey PRIMARY KEY (large, part);

ALTER TABLE ONLY rolegate.large_writes
    ADD CONSTRAINT large_writes_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rolegate.large_writes
    ADD CONSTRAINT large_writes_revision_key UNIQUE (revision);

ALTER TABLE ONLY rolegate.log
    ADD CONSTRAINT log_pkey PRIMARY KEY (revision, part);

ALTER TABLE ONLY rolegate.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (version);

ALTER TABLE ONLY rolegate.policies
    ADD CONSTRAINT policies_pkey PRIMARY KEY (version);

ALTER TABLE ONLY rolegate.relationships
    ADD CONSTRAINT relationships_pkey PRIMARY KEY (resource, relation, subject);

ALTER TABLE ONLY rolegate.removals
    ADD CONSTRAINT removals_pkey PRIMARY KEY (subject, resource, role);

ALTER TABLE ONLY rolegate.requests
    ADD CONSTRAINT requests_pkey PRIMARY KEY (key);

ALTER TABLE rolegate.invites
    ADD CONSTRAINT role_expiry_needs_a_newer_rolegate CHECK (((role_lifetime IS NULL) OR (uses = timed_uses))) NOT VALID;

ALTER TABLE ONLY rolegate.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (token_hash);

CREATE INDEX audit_by_age ON rolegate.audit USING btree ("time") WHERE (outcome <> 'changed'::text);

CREATE INDEX custom_roles_by_name ON rolegate.custom_roles USING btree (name, resource_type);

CREATE INDEX invite_uses_by_subject ON rolegate.invite_uses USING btree (subject);

CREATE INDEX invites_by_address ON rolegate.invites USING btree (email_key) WHERE (email_key IS NOT NULL);

CREATE INDEX invites_by_custom_role ON rolegate.invites USING btree (role_scope, role) WHERE (role_scope IS NOT NULL);

CREATE INDEX invites_by_inviter ON rolegate.invites USING btree (inviter);

CREATE INDEX invites_by_resource ON rolegate.invites USING btree (resource, id);

CREATE INDEX labels_by_key ON rolegate.labels USING btree (key) INCLUDE (name_key, email_key, sort_key);

CREATE INDEX relationships_by_expiry ON rolegate.relationships USING btree (expires_at) WHERE (expires_at IS NOT NULL);

CREATE INDEX relationships_by_subject ON rolegate.relationships USING btree (subject, relation);

CREATE INDEX requests_by_age ON rolegate.requests USING btree ("time");

CREATE INDEX sessions_by_actor ON rolegate.sessions USING btree (actor);

CREATE INDEX sessions_by_expiry ON rolegate.sessions USING btree (expires_at);

CREATE TRIGGER added AFTER INSERT ON rolegate.audit REFERENCING NEW TABLE AS events FOR EACH STATEMENT EXECUTE FUNCTION rolegate.keep_audit_index();

CREATE TRIGGER pruned AFTER DELETE ON rolegate.audit REFERENCING OLD TABLE AS events FOR EACH STATEMENT EXECUTE FUNCTION rolegate.keep_audit_index();

ALTER TABLE ONLY rolegate.invite_uses
    ADD CONSTRAINT invite_uses_invite_fkey FOREIGN KEY (invite) REFERENCES rolegate.invites(id) ON DELETE CASCADE;

