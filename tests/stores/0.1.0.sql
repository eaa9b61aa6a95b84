-- A store written by Rolegate 0.1.0 under everything.yaml, dumped with pg_dump. Never edit it.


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

CREATE FUNCTION rolegate.allowed(permission text, resource text) RETURNS boolean
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    RETURN resource IS NOT NULL AND EXISTS (SELECT FROM rolegate.solve(permission, split_part(resource, ':', 1), resource));
END $$;

CREATE FUNCTION rolegate.custom_facts(rules jsonb, sources text[], moment timestamp with time zone) RETURNS text[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    RETURN ARRAY(
        SELECT DISTINCT custom.gives || ' ' || r.resource
        FROM unnest(sources) AS fact
        JOIN jsonb_to_recordset(rules -> 'customs')
            AS custom (needs text, suffix text, type text, scope text, permissions text[], gives integer)
            ON coalesce(custom.needs, '-1') = split_part(fact, ' ', 1),
        LATERAL (
            SELECT resource, relation FROM rolegate.relationships
            WHERE subject = substr(fact, strpos(fact, ' ') + 1) || custom.suffix
                AND starts_with(resource, custom.type || ':') AND (expires_at IS NULL OR expires_at > moment)
            OFFSET 0
        ) AS r,
        LATERAL (SELECT rolegate.scope_of(r.resource, custom.scope) OFFSET 0) AS above (scope),
        LATERAL (
            SELECT FROM rolegate.custom_roles AS role
            WHERE role.scope = above.scope AND role.name = r.relation AND role.resource_type = custom.type
                AND coalesce(role.permissions && custom.permissions, role.name = rules ->> 'name')
            OFFSET 0
        ) AS defined);
END $$;

CREATE FUNCTION rolegate.derive(rules jsonb, asker text, moment timestamp with time zone, cone text[], against text[]) RETURNS text[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    AS $_$
DECLARE
    holders text[] := ARRAY[asker, split_part(asker, ':', 1) || ':*'];
    -- Each fact is 'slot resource'.
    facts text[] := '{}';
    fresh text[];
    gated text[];
    depth integer := 0;
BEGIN
    fresh := ARRAY(
        SELECT DISTINCT seed.gives || ' ' || r.resource
        FROM jsonb_to_recordset(rules -> 'seeds') AS seed (type text, relation text, gives integer),
        LATERAL (
            SELECT resource, expires_at FROM rolegate.relationships
            WHERE cone IS NULL AND subject = ANY (holders) AND relation = seed.relation
            UNION ALL
            SELECT resource, expires_at FROM rolegate.relationships
            WHERE cone IS NOT NULL AND resource = ANY (cone) AND relation = seed.relation AND subject = ANY (holders)
            OFFSET 0
        ) AS r
        WHERE starts_with(r.resource, seed.type || ':') AND (r.expires_at IS NULL OR r.expires_at > moment));
    IF rules ? 'selves' THEN
        fresh := fresh || ARRAY(
            SELECT self.gives || ' ' || asker FROM jsonb_to_recordset(rules -> 'selves') AS self (type text, gives integer)
            WHERE starts_with(asker, self.type || ':')
                AND (EXISTS (SELECT FROM rolegate.relationships WHERE resource = asker)
                    OR EXISTS (SELECT FROM rolegate.relationships WHERE subject = asker)
                    OR EXISTS (SELECT FROM rolegate.relationships WHERE subject > asker || '#' AND subject < asker || '$')));
    END IF;
    IF rules ? 'customs' THEN
        fresh := fresh || rolegate.custom_facts(rules, ARRAY(SELECT '-1 ' || unnest(holders)), moment);
    END IF;

    WHILE cardinality(fresh) > 0 LOOP
        IF depth > 256 THEN
            RAISE EXCEPTION 'rolegate: the answer lies deeper than the limit of 256 nested relationships'
                USING ERRCODE = 'program_limit_exceeded';
        END IF;
        facts := facts || fresh;
        WHILE rules ? 'gates' LOOP
            gated := ARRAY(
                SELECT gate.gives || ' ' || known.resource
                FROM (
                    SELECT substr(fact, strpos(fact, ' ') + 1) AS resource,
                           array_agg(split_part(fact, ' ', 1)::integer) FILTER (WHERE holds) AS slots,
                           array_agg(split_part(fact, ' ', 1)::integer) FILTER (WHERE NOT holds) AS blocks
                    FROM (SELECT unnest(facts), true UNION ALL SELECT unnest(against), false) AS both_sides (fact, holds)
                    GROUP BY 1
                ) AS known
                JOIN jsonb_to_recordset(rules -> 'gates') AS gate (needs integer[], unless integer, gives integer)
                    ON known.slots @> gate.needs AND gate.gives <> ALL (known.slots)
                    AND (gate.unless = ANY (known.blocks)) IS NOT TRUE
                GROUP BY 1);
            EXIT WHEN cardinality(gated) = 0;
            facts := facts || gated;
            fresh := fresh || gated;
        END LOOP;
        EXIT WHEN NOT rules ?| ARRAY['hops', 'customs'];

        fresh := ARRAY(
            SELECT hop.gives || ' ' || r.resource
            FROM unnest(fresh) AS fact
            JOIN jsonb_to_recordset(rules -> 'hops') AS hop (needs text, suffix text, type text, relation text, gives integer)
                ON hop.needs = split_part(fact, ' ', 1),
            LATERAL (
                SELECT resource, expires_at FROM rolegate.relationships
                WHERE cone IS NULL AND relation = hop.relation AND subject = substr(fact, strpos(fact, ' ') + 1) || hop.suffix
                UNION ALL
                SELECT resource, expires_at FROM rolegate.relationships
                WHERE cone IS NOT NULL AND resource = ANY (cone) AND relation = hop.relation
                    AND subject = substr(fact, strpos(fact, ' ') + 1) || hop.suffix
                OFFSET 0
            ) AS r
            WHERE starts_with(r.resource, hop.type || ':') AND (r.expires_at IS NULL OR r.expires_at > moment)
            UNION
            SELECT unnest(rolegate.custom_facts(rules, fresh, moment)) WHERE rules ? 'customs'
            EXCEPT
            SELECT unnest(facts));
        depth := depth + 1;
    END LOOP;
    RETURN facts;
END $_$;

CREATE FUNCTION rolegate.resources(permission text, resource_type text) RETURNS SETOF text
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 10
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    RETURN QUERY SELECT substr(name, length(resource_type) + 2) FROM rolegate.solve(permission, resource_type, NULL) AS name;
END $$;

CREATE FUNCTION rolegate.rules_for(key text) RETURNS jsonb
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$BEGIN RETURN '{"group member":{"hops":[{"gives":0,"needs":0,"relation":"member","suffix":"#member","type":"group"}],"negates":false,"seeds":[{"gives":0,"relation":"member","type":"group"}]},"group parent":{"negates":false,"seeds":[{"gives":0,"relation":"parent","type":"group"}]},"org admin":{"negates":false,"seeds":[{"gives":0,"relation":"admin","type":"org"}]},"org org.admin":{"negates":false,"seeds":[{"gives":0,"relation":"admin","type":"org"}]},"org org.manage":{"negates":false,"seeds":[{"gives":0,"relation":"admin","type":"org"}]},"org org.view":{"negates":false,"seeds":[{"gives":0,"relation":"staff","type":"org"},{"gives":0,"relation":"admin","type":"org"}]},"org staff":{"negates":false,"seeds":[{"gives":0,"relation":"staff","type":"org"},{"gives":0,"relation":"admin","type":"org"}]},"project":{"error":"a custom role on project depends on the condition from_network, which SQL cannot evaluate"},"project muted":{"error":"muted on project depends on the condition from_network, which SQL cannot evaluate"},"project owner":{"error":"owner on project depends on the condition from_network, which SQL cannot evaluate"},"project parent":{"negates":false,"seeds":[{"gives":0,"relation":"parent","type":"project"}]},"project project.comment":{"error":"project.comment on project depends on the condition from_network, which SQL cannot evaluate"},"project project.view":{"error":"project.view on project depends on the condition from_network, which SQL cannot evaluate"},"project reviewer":{"error":"reviewer on project depends on the condition from_network, which SQL cannot evaluate"},"project twin":{"negates":false,"seeds":[{"gives":0,"relation":"twin","type":"project"}]},"project viewer":{"error":"viewer on project depends on the condition from_network, which SQL cannot evaluate"},"user user.rename":{"negates":false,"selves":[{"gives":0,"type":"user"}]}}'::jsonb -> key; END$$;

CREATE FUNCTION rolegate.scope_of(resource text, scope_type text) RETURNS text
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    place text := resource;
BEGIN
    WHILE split_part(place, ':', 1) <> scope_type LOOP
        place := (SELECT r.subject FROM rolegate.relationships AS r WHERE r.resource = place AND r.relation = 'parent');
    END LOOP;
    RETURN place;
END $$;

CREATE FUNCTION rolegate.solve(permission text, resource_type text, only_one text) RETURNS SETOF text
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
DECLARE
    asker text := current_setting('rolegate.subject', true);
    rules jsonb := rolegate.rules_for(resource_type || ' ' || permission);
    moment timestamptz := clock_timestamp();
    cone text[];
    sure text[] := '{}';
    earlier integer;
BEGIN
    IF rules IS NULL THEN
        rules := (SELECT rolegate.rules_for(role.resource_type) || jsonb_build_object('name', role.name)
                  FROM rolegate.custom_roles AS role
                  WHERE role.name = permission AND role.resource_type = solve.resource_type LIMIT 1);
    END IF;
    IF rules IS NULL THEN
        RAISE EXCEPTION 'rolegate: unknown permission % on %', quote_nullable(permission), quote_nullable(resource_type)
            USING ERRCODE = 'invalid_parameter_value';
    ELSIF rules ? 'error' THEN
        RAISE EXCEPTION 'rolegate: %', rules ->> 'error' USING ERRCODE = 'feature_not_supported';
    ELSIF asker IS NULL OR asker = '' THEN
        RETURN;
    ELSIF asker !~ '^[^:#]+:[^#]+$' OR substr(asker, strpos(asker, ':')) = ':*' THEN
        RAISE EXCEPTION 'rolegate: rolegate.subject must name one subject, as type:id' USING ERRCODE = 'invalid_parameter_value';
    END IF;

    IF only_one IS NOT NULL THEN
        -- Only what the resource points at, by sets and links, can matter to it.
        cone := ARRAY(
            WITH RECURSIVE reached (resource) AS (
                SELECT only_one COLLATE "C"
                UNION
                SELECT split_part(r.subject, '#', 1) FROM reached, LATERAL (
                    SELECT subject FROM rolegate.relationships
                    WHERE relationships.resource = reached.resource AND rules ?| ARRAY['hops', 'customs']
                        AND (strpos(subject, '#') > 0
                            OR rules -> 'hops' @> jsonb_build_array(jsonb_build_object('relation', relation, 'suffix', '')))
                    OFFSET 0
                ) AS r
            ) SELECT resource FROM reached);
    END IF;

    IF (rules -> 'negates')::boolean THEN
        -- What is possible and what is sure narrow each other in turn. A cycle through `but not` is never sure.
        LOOP
            earlier := cardinality(sure);
            sure := rolegate.derive(rules, asker, moment, cone, rolegate.derive(rules, asker, moment, cone, sure));
            EXIT WHEN cardinality(sure) = earlier;
        END LOOP;
    ELSE
        sure := rolegate.derive(rules, asker, moment, cone, '{}');
    END IF;
    RETURN QUERY SELECT DISTINCT substr(fact, 3) FROM unnest(sure) AS fact
        WHERE starts_with(fact, '0 ') AND (only_one IS NULL OR substr(fact, 3) = only_one);
END $_$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE rolegate.audit (
    id bigint NOT NULL,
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
    CONSTRAINT audit_outcome_check CHECK ((outcome = ANY (ARRAY['changed'::text, 'refused'::text, 'denied'::text])))
);

ALTER TABLE rolegate.audit ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME rolegate.audit_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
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
    at_position smallint NOT NULL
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
    CONSTRAINT invites_check CHECK ((uses <= max_uses))
);

CREATE TABLE rolegate.log (
    revision bigint NOT NULL,
    part integer NOT NULL,
    id bigint NOT NULL,
    previous_id bigint NOT NULL,
    committed_at timestamp with time zone DEFAULT now() NOT NULL,
    changes text NOT NULL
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

COPY rolegate.audit (id, "time", revision, at_revision, at_position, action, outcome, actor, caller, resource, scopes, subject, role, reason, refusal, detail, changes) FROM stdin;
1	2026-12-20 02:21:24.33964+00	1.d72c75641fe82684	1	0	ApplyPolicy	changed		rolegate		{}					version 1: everything.yaml	[]
2	2026-12-20 02:21:24.395078+00	2.1e23a76e2b7027d7	2	0	CreateResource	changed	user:ada	anonymous	org:acme	{org:acme}			founded			[{"write":{"resource":"org:acme","relation":"admin","subject":"user:ada"}}]
3	2026-12-20 02:21:24.440523+00	3.0a58be433b82b104	3	0	CreateResource	changed	user:ada	anonymous	group:eng	{group:eng,org:acme}						[{"write":{"resource":"group:eng","relation":"parent","subject":"org:acme"}}]
4	2026-12-20 02:21:24.504339+00	4.4443e5710fee61e7	4	0	CreateResource	changed	user:ada	anonymous	project:p	{project:p,org:acme}						[{"write":{"resource":"project:p","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:p","relation":"owner","subject":"user:ada"}}]
5	2026-12-20 02:21:24.546892+00	5.561012a600bd0bd2	5	0	CreateResource	changed	user:ada	anonymous	project:twin	{project:twin,org:acme}						[{"write":{"resource":"project:twin","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:twin","relation":"owner","subject":"user:ada"}}]
6	2026-12-20 02:21:24.586786+00	6.9a1e3008af832cb1	6	0	CreateResource	changed	user:ada	anonymous	project:gone	{project:gone,org:acme}						[{"write":{"resource":"project:gone","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:gone","relation":"owner","subject":"user:ada"}}]
7	2026-12-20 02:21:24.624464+00	7.fd6bd7bd665d0540	7	0	DeleteResource	changed	user:ada	anonymous	project:gone	{project:gone,org:acme}						[{"delete":{"resource":"project:gone","relation":"parent","subject":"org:acme"}},{"delete":{"resource":"project:gone","relation":"owner","subject":"user:ada"}}]
8	2026-12-20 02:21:24.683712+00	8.cc7cf5060f155465	8	0	CreateResource	changed	user:ada	anonymous	project:gone	{project:gone,project:p,org:acme}						[{"write":{"resource":"project:gone","relation":"parent","subject":"project:p"}},{"write":{"resource":"project:gone","relation":"owner","subject":"user:ada"}},{"write":{"resource":"project:gone","relation":"owner","subject":"user:ada"}}]
9	2026-12-20 02:21:24.740426+00	9.66b1bc8a1e3aef4a	9	0	CreateRole	changed	user:ada	anonymous	org:acme	{org:acme}		Guest reader				[{"write_role":{"scope":"org:acme","name":"Guest reader","resource_type":"project","description":"Looks","permissions":["project.view"]}}]
10	2026-12-20 02:21:24.783056+00	10.f2bf866aeae605b4	10	0	CreateRole	changed	user:ada	anonymous	org:acme	{org:acme}		Brief				[{"write_role":{"scope":"org:acme","name":"Brief","resource_type":"project","description":"","permissions":["project.view"]}}]
11	2026-12-20 02:21:24.822934+00	11.7c9acf19e0c1fdc2	11	0	DeleteRole	changed	user:ada	anonymous	org:acme	{org:acme}		Brief				[{"delete_role":{"scope":"org:acme","name":"Brief"}}]
12	2026-12-20 02:21:24.862635+00	12.b072c765916822ad	12	0	AssignRole	changed	user:ada	anonymous	group:eng	{group:eng,org:acme}	user:Zoë 李	member				[{"write":{"resource":"group:eng","relation":"member","subject":"user:Zoë 李"}}]
13	2026-12-20 02:21:24.900686+00	13.d792441877130a02	13	0	AssignRole	changed	user:ada	anonymous	project:p	{project:p,org:acme}	group:eng#member	viewer				[{"write":{"resource":"project:p","relation":"viewer","subject":"group:eng#member"}}]
14	2026-12-20 02:21:24.939019+00	14.fd8d182298f12236	14	0	AssignRole	changed	user:ada	anonymous	project:p	{project:p,org:acme}	user:cus	Guest reader				[{"write":{"resource":"project:p","relation":"Guest reader","subject":"user:cus"}}]
15	2026-12-20 02:21:24.978994+00	15.fbb4703b5b65e83c	15	0	AssignRole	changed	user:ada	anonymous	project:twin	{project:twin,org:acme}	user:*	viewer				[{"write":{"resource":"project:twin","relation":"viewer","subject":"user:*"}}]
16	2026-12-20 02:21:25.018697+00	16.f562a876c5e2abe4	16	0	AssignRole	changed	user:ada	anonymous	project:p	{project:p,org:acme}	user:tem	viewer	contract			[{"write":{"resource":"project:p","relation":"viewer","subject":"user:tem","expires_at":"2999-01-01T00:00:00Z"}}]
17	2026-12-20 02:21:25.058618+00	17.1f32f9c9a43a434b	17	0	AssignRole	changed	user:ada	anonymous	project:p	{project:p,org:acme}	user:old	viewer				[{"write":{"resource":"project:p","relation":"viewer","subject":"user:old","expires_at":"2026-12-20T02:21:25.258618Z"}}]
18	2026-12-20 02:21:25.099202+00	18.fbebe28c8350dbe1	18	0	AssignRole	changed	user:ada	anonymous	project:p	{project:p,org:acme}	user:tem	muted				[{"write":{"resource":"project:p","relation":"muted","subject":"user:tem"}}]
19	2026-12-20 02:21:25.135559+00	19.e8bb28a1c1a57f51	19	0	AssignRole	changed	user:ada	anonymous	project:p	{project:p,org:acme}	user:net	viewer				[{"write":{"resource":"project:p","relation":"viewer","subject":"user:net","condition":{"name":"from_network","context":{"cidr":"10.0.0.0/8"}}}}]
20	2026-12-20 02:21:25.180133+00	20.cadbd5d8663b2af1	20	0	WriteRelationships	changed		anonymous	project:p	{project:p,org:acme}						[{"write":{"resource":"project:p","relation":"twin","subject":"project:twin"}}]
21	2026-12-20 02:21:25.224232+00	21.b4bf7686cfc9f8e8	21	0	Invite	changed	user:ada	anonymous	org:acme	{org:acme}		staff			invitation 01a29140-fd67-7419-9fb3-7d9201698d39	[]
22	2026-12-20 02:21:25.267095+00	22.8cfb1aff9bf71265	22	0	AcceptInvite	changed	user:one	anonymous	org:acme	{org:acme}	user:one	staff			invitation 01a29140-fd67-7419-9fb3-7d9201698d39	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:one"}}]
23	2026-12-20 02:21:25.307847+00	23.87f817f32e13724e	23	0	Invite	changed	user:ada	anonymous	project:p	{project:p,org:acme}		Guest reader			invitation 01a29140-fdbb-715d-85d4-d54cfe7510e5	[]
24	2026-12-20 02:21:25.349127+00	24.3960fba9a4f902f5	24	0	Invite	changed	user:ada	anonymous	org:acme	{org:acme}		staff			invitation 01a29140-fde4-7337-9594-836edb59a71f	[]
25	2026-12-20 02:21:25.3875+00	25.609d09d1dd49d514	25	0	RevokeInvite	changed	user:ada	anonymous	org:acme	{org:acme}		staff			invitation 01a29140-fde4-7337-9594-836edb59a71f	[]
26	2026-12-20 02:21:25.426108+00		25	32767	RevokeRole	refused	user:ada	anonymous	org:acme	{org:acme}	user:ada	admin		LAST_HOLDER	too few would be permanent admin of org:acme; give that role to someone else first, or delete the resource	[]
27	2026-12-20 02:21:25.48148+00	26.1111cea88aa0d319	26	0	ApplyPolicy	changed		anonymous		{}			second version		version 2: everything.yaml	[]
28	2026-12-20 02:21:25.520896+00		26	32767	Check	denied		anonymous	org:acme	{org:acme}	user:stranger	org.view				[]
\.

COPY rolegate.custom_roles (scope, name, resource_type, description, permissions) FROM stdin;
org:acme	Guest reader	project	Looks	{project.view}
\.

COPY rolegate.endings (resource, at_revision, at_position) FROM stdin;
project:gone	7	0
\.

COPY rolegate.head (only_row, revision, id, policy_version) FROM stdin;
t	26	1229991396524479257	2
\.

COPY rolegate.invite_uses (invite, subject) FROM stdin;
01a29140-fd67-7419-9fb3-7d9201698d39	user:one
\.

COPY rolegate.invites (id, token_hash, resource, role, role_scope, email, email_key, inviter, context, reason, created_at, expires_at, max_uses, uses, revoked, closed_at) FROM stdin;
01a29140-fd67-7419-9fb3-7d9201698d39	\\x1300e5dcce7205df1fcaf36c599bd02b349a4e5ffbc1858528c2eba93b97a95c	org:acme	staff	\N	\N	\N	user:ada	{}		2026-12-20 02:21:25.224232+00	2999-01-01 00:00:00+00	2	1	f	\N
01a29140-fdbb-715d-85d4-d54cfe7510e5	\\xab4ea71e85b1d0fd3b29b5c509f195ffeba5722152cf9825c10ad8c4fab6f21d	project:p	Guest reader	org:acme	Ann@example.test	ann@example.test	user:ada	{}		2026-12-20 02:21:25.307847+00	2999-01-01 00:00:00+00	1	0	f	\N
01a29140-fde4-7337-9594-836edb59a71f	\\x6885a08c9465ae78f6dbc8707036bf2edc20159b81768dc0617ef4bf89bfd797	org:acme	staff	\N	\N	\N	user:ada	{}		2026-12-20 02:21:25.349127+00	2999-01-01 00:00:00+00	\N	0	t	2026-12-20 02:21:25.3875+00
\.

COPY rolegate.log (revision, part, id, previous_id, committed_at, changes) FROM stdin;
1	0	-2941847383687289212	-5118667646703163003	2026-12-20 02:21:24.29584+00	[{"policy":{"version":1,"source":{"name":"everything.yaml","text":"# A policy that uses every key of the language.\\ndescription: Everything at once\\nconditions:\\n  from_network:\\n    parameters: {source_ip: ipaddress, cidr: string}\\n    when: source_ip.in_cidr(cidr)\\ntypes:\\n  user:\\n    permissions: {user.rename: {when: self}}\\n  org:\\n    description: The tenant\\n    tenant: true\\n    one_role_each: true\\n    permissions:\\n      org.manage: {description: Run it, implies: [org.view], aliases: [org.admin]}\\n      org.view: See it\\n    roles:\\n      admin: {description: Runs it, rank: 1, keep: 1, includes: [staff], grants: [org.manage]}\\n      staff: {rank: 2, grants: [org.view], leave: false}\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin], names_owner: true}\\n      assign: org.manage\\n      revoke: org.manage\\n      remove: org.manage\\n      invite: {needs: org.view, default_role: staff}\\n      list_members: org.view\\n      audit: org.manage\\n      custom_roles: {needs: org.manage, types: [project]}\\n      escalation: {unless: admin}\\n  group:\\n    parent: [org]\\n    roles: {member: {subjects: [user, group#member]}}\\n    rules: {create: org.manage from parent, assign: org.manage from parent, escalation: false}\\n  project:\\n    parent: [org, project]\\n    links: {twin: [project]}\\n    subjects: [user, \\"user:*\\", group#member, user with from_network]\\n    permissions:\\n      project.view: See it\\n      project.comment: {when: (project.view or project.view from twin) but not muted}\\n    roles:\\n      owner: {inherited: admin from org, includes: [viewer]}\\n      viewer: {grants: [project.view]}\\n      reviewer: {eligible: staff from org, assign: owner, revoke: owner, invite: nobody}\\n      muted: {requires: viewer}\\n    rules:\\n      create: {needs: org.view from org, creator_gets: [owner]}\\n      assign: owner\\n      invite: owner\\n      delete: {needs: owner, keep_contents: true}\\n      move: [owner, {needs: viewer, into: org.view from org, unshared: project.view}]\\n      mask: {from: [project], owner: owner}\\n"}}}]
2	0	2171763536939722711	-2941847383687289212	2026-12-20 02:21:24.393793+00	[{"write":{"resource":"org:acme","relation":"admin","subject":"user:ada"}}]
3	0	745554934300324100	2171763536939722711	2026-12-20 02:21:24.439935+00	[{"write":{"resource":"group:eng","relation":"parent","subject":"org:acme"}}]
4	0	4919027491780059623	745554934300324100	2026-12-20 02:21:24.503718+00	[{"write":{"resource":"project:p","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:p","relation":"owner","subject":"user:ada"}}]
5	0	6201477191075433426	4919027491780059623	2026-12-20 02:21:24.546313+00	[{"write":{"resource":"project:twin","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:twin","relation":"owner","subject":"user:ada"}}]
6	0	-7341377528704848719	6201477191075433426	2026-12-20 02:21:24.586283+00	[{"write":{"resource":"project:gone","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:gone","relation":"owner","subject":"user:ada"}}]
7	0	-185817751139580608	-7341377528704848719	2026-12-20 02:21:24.623903+00	[{"delete":{"resource":"project:gone","relation":"parent","subject":"org:acme"}},{"delete":{"resource":"project:gone","relation":"owner","subject":"user:ada"}}]
8	0	-3711822586488466331	-185817751139580608	2026-12-20 02:21:24.683103+00	[{"write":{"resource":"project:gone","relation":"parent","subject":"project:p"}},{"write":{"resource":"project:gone","relation":"owner","subject":"user:ada"}},{"write":{"resource":"project:gone","relation":"owner","subject":"user:ada"}}]
9	0	7399902964145123146	-3711822586488466331	2026-12-20 02:21:24.739718+00	[{"write_role":{"scope":"org:acme","name":"Guest reader","resource_type":"project","description":"Looks","permissions":["project.view"]}}]
10	0	-954896802213657164	7399902964145123146	2026-12-20 02:21:24.782513+00	[{"write_role":{"scope":"org:acme","name":"Brief","resource_type":"project","description":"","permissions":["project.view"]}}]
11	0	8978716517168446914	-954896802213657164	2026-12-20 02:21:24.822279+00	[{"delete_role":{"scope":"org:acme","name":"Brief"}}]
12	0	-5732300136644074835	8978716517168446914	2026-12-20 02:21:24.861937+00	[{"write":{"resource":"group:eng","relation":"member","subject":"user:Zoë 李"}}]
13	0	-2913191137087649278	-5732300136644074835	2026-12-20 02:21:24.900116+00	[{"write":{"resource":"project:p","relation":"viewer","subject":"group:eng#member"}}]
14	0	-176458273523686858	-2913191137087649278	2026-12-20 02:21:24.9385+00	[{"write":{"resource":"project:p","relation":"Guest reader","subject":"user:cus"}}]
15	0	-309499074142934980	-176458273523686858	2026-12-20 02:21:24.978364+00	[{"write":{"resource":"project:twin","relation":"viewer","subject":"user:*"}}]
16	0	-764863758619989020	-309499074142934980	2026-12-20 02:21:25.0182+00	[{"write":{"resource":"project:p","relation":"viewer","subject":"user:tem","expires_at":"2999-01-01T00:00:00Z"}}]
17	0	2248133808450323275	-764863758619989020	2026-12-20 02:21:25.058095+00	[{"write":{"resource":"project:p","relation":"viewer","subject":"user:old","expires_at":"2026-12-20T02:21:25.258618Z"}}]
18	0	-293892257536222239	2248133808450323275	2026-12-20 02:21:25.098642+00	[{"write":{"resource":"project:p","relation":"muted","subject":"user:tem"}}]
19	0	-1676701761061683375	-293892257536222239	2026-12-20 02:21:25.134966+00	[{"write":{"resource":"project:p","relation":"viewer","subject":"user:net","condition":{"name":"from_network","context":{"cidr":"10.0.0.0/8"}}}}]
20	0	-3829231932743669007	-1676701761061683375	2026-12-20 02:21:25.179552+00	[{"write":{"resource":"project:p","relation":"twin","subject":"project:twin"}}]
21	0	-5422485104946972440	-3829231932743669007	2026-12-20 02:21:25.223654+00	[]
22	0	-8288001004109622683	-5422485104946972440	2026-12-20 02:21:25.264895+00	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:one"}}]
23	0	-8649136751147519410	-8288001004109622683	2026-12-20 02:21:25.307356+00	[]
24	0	4134581163961942773	-8649136751147519410	2026-12-20 02:21:25.34858+00	[]
25	0	6961731395950073108	4134581163961942773	2026-12-20 02:21:25.38599+00	[]
26	0	1229991396524479257	6961731395950073108	2026-12-20 02:21:25.478583+00	[{"policy":{"version":2,"source":{"name":"everything.yaml","text":"# A policy that uses every key of the language.\\ndescription: Everything at once, again\\nconditions:\\n  from_network:\\n    parameters: {source_ip: ipaddress, cidr: string}\\n    when: source_ip.in_cidr(cidr)\\ntypes:\\n  user:\\n    permissions: {user.rename: {when: self}}\\n  org:\\n    description: The tenant\\n    tenant: true\\n    one_role_each: true\\n    permissions:\\n      org.manage: {description: Run it, implies: [org.view], aliases: [org.admin]}\\n      org.view: See it\\n    roles:\\n      admin: {description: Runs it, rank: 1, keep: 1, includes: [staff], grants: [org.manage]}\\n      staff: {rank: 2, grants: [org.view], leave: false}\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin], names_owner: true}\\n      assign: org.manage\\n      revoke: org.manage\\n      remove: org.manage\\n      invite: {needs: org.view, default_role: staff}\\n      list_members: org.view\\n      audit: org.manage\\n      custom_roles: {needs: org.manage, types: [project]}\\n      escalation: {unless: admin}\\n  group:\\n    parent: [org]\\n    roles: {member: {subjects: [user, group#member]}}\\n    rules: {create: org.manage from parent, assign: org.manage from parent, escalation: false}\\n  project:\\n    parent: [org, project]\\n    links: {twin: [project]}\\n    subjects: [user, \\"user:*\\", group#member, user with from_network]\\n    permissions:\\n      project.view: See it\\n      project.comment: {when: (project.view or project.view from twin) but not muted}\\n    roles:\\n      owner: {inherited: admin from org, includes: [viewer]}\\n      viewer: {grants: [project.view]}\\n      reviewer: {eligible: staff from org, assign: owner, revoke: owner, invite: nobody}\\n      muted: {requires: viewer}\\n    rules:\\n      create: {needs: org.view from org, creator_gets: [owner]}\\n      assign: owner\\n      invite: owner\\n      delete: {needs: owner, keep_contents: true}\\n      move: [owner, {needs: viewer, into: org.view from org, unshared: project.view}]\\n      mask: {from: [project], owner: owner}\\n"}}}]
\.

COPY rolegate.migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	store	2026-12-20 02:21:24.29584+00	t	\\xe3b7d72e962e828a866d0fd77aa99d9ef1047434291cb8e987e2e875553189124757574f956243bae37f1123efbcb277	28907903
\.

COPY rolegate.policies (version, source, applied_at, caller, reason) FROM stdin;
1	{"name":"everything.yaml","text":"# A policy that uses every key of the language.\\ndescription: Everything at once\\nconditions:\\n  from_network:\\n    parameters: {source_ip: ipaddress, cidr: string}\\n    when: source_ip.in_cidr(cidr)\\ntypes:\\n  user:\\n    permissions: {user.rename: {when: self}}\\n  org:\\n    description: The tenant\\n    tenant: true\\n    one_role_each: true\\n    permissions:\\n      org.manage: {description: Run it, implies: [org.view], aliases: [org.admin]}\\n      org.view: See it\\n    roles:\\n      admin: {description: Runs it, rank: 1, keep: 1, includes: [staff], grants: [org.manage]}\\n      staff: {rank: 2, grants: [org.view], leave: false}\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin], names_owner: true}\\n      assign: org.manage\\n      revoke: org.manage\\n      remove: org.manage\\n      invite: {needs: org.view, default_role: staff}\\n      list_members: org.view\\n      audit: org.manage\\n      custom_roles: {needs: org.manage, types: [project]}\\n      escalation: {unless: admin}\\n  group:\\n    parent: [org]\\n    roles: {member: {subjects: [user, group#member]}}\\n    rules: {create: org.manage from parent, assign: org.manage from parent, escalation: false}\\n  project:\\n    parent: [org, project]\\n    links: {twin: [project]}\\n    subjects: [user, \\"user:*\\", group#member, user with from_network]\\n    permissions:\\n      project.view: See it\\n      project.comment: {when: (project.view or project.view from twin) but not muted}\\n    roles:\\n      owner: {inherited: admin from org, includes: [viewer]}\\n      viewer: {grants: [project.view]}\\n      reviewer: {eligible: staff from org, assign: owner, revoke: owner, invite: nobody}\\n      muted: {requires: viewer}\\n    rules:\\n      create: {needs: org.view from org, creator_gets: [owner]}\\n      assign: owner\\n      invite: owner\\n      delete: {needs: owner, keep_contents: true}\\n      move: [owner, {needs: viewer, into: org.view from org, unshared: project.view}]\\n      mask: {from: [project], owner: owner}\\n"}	2026-12-20 02:21:24.33964+00	rolegate	
2	{"name":"everything.yaml","text":"# A policy that uses every key of the language.\\ndescription: Everything at once, again\\nconditions:\\n  from_network:\\n    parameters: {source_ip: ipaddress, cidr: string}\\n    when: source_ip.in_cidr(cidr)\\ntypes:\\n  user:\\n    permissions: {user.rename: {when: self}}\\n  org:\\n    description: The tenant\\n    tenant: true\\n    one_role_each: true\\n    permissions:\\n      org.manage: {description: Run it, implies: [org.view], aliases: [org.admin]}\\n      org.view: See it\\n    roles:\\n      admin: {description: Runs it, rank: 1, keep: 1, includes: [staff], grants: [org.manage]}\\n      staff: {rank: 2, grants: [org.view], leave: false}\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin], names_owner: true}\\n      assign: org.manage\\n      revoke: org.manage\\n      remove: org.manage\\n      invite: {needs: org.view, default_role: staff}\\n      list_members: org.view\\n      audit: org.manage\\n      custom_roles: {needs: org.manage, types: [project]}\\n      escalation: {unless: admin}\\n  group:\\n    parent: [org]\\n    roles: {member: {subjects: [user, group#member]}}\\n    rules: {create: org.manage from parent, assign: org.manage from parent, escalation: false}\\n  project:\\n    parent: [org, project]\\n    links: {twin: [project]}\\n    subjects: [user, \\"user:*\\", group#member, user with from_network]\\n    permissions:\\n      project.view: See it\\n      project.comment: {when: (project.view or project.view from twin) but not muted}\\n    roles:\\n      owner: {inherited: admin from org, includes: [viewer]}\\n      viewer: {grants: [project.view]}\\n      reviewer: {eligible: staff from org, assign: owner, revoke: owner, invite: nobody}\\n      muted: {requires: viewer}\\n    rules:\\n      create: {needs: org.view from org, creator_gets: [owner]}\\n      assign: owner\\n      invite: owner\\n      delete: {needs: owner, keep_contents: true}\\n      move: [owner, {needs: viewer, into: org.view from org, unshared: project.view}]\\n      mask: {from: [project], owner: owner}\\n"}	2026-12-20 02:21:25.48148+00	anonymous	second version
\.

COPY rolegate.relationships (resource, relation, subject, expires_at, condition, granted_by, caller, granted_at, reason) FROM stdin;
org:acme	admin	user:ada	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.395078+00	founded
group:eng	parent	org:acme	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.440523+00	
project:p	parent	org:acme	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.504339+00	
project:p	owner	user:ada	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.504339+00	
project:twin	parent	org:acme	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.546892+00	
project:twin	owner	user:ada	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.546892+00	
project:gone	owner	user:ada	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.683712+00	
project:gone	parent	project:p	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.683712+00	
group:eng	member	user:Zoë 李	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.862635+00	
project:p	viewer	group:eng#member	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.900686+00	
project:p	Guest reader	user:cus	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.939019+00	
project:twin	viewer	user:*	\N	\N	user:ada	anonymous	2026-12-20 02:21:24.978994+00	
project:p	viewer	user:tem	2999-01-01 00:00:00+00	\N	user:ada	anonymous	2026-12-20 02:21:25.018697+00	contract
project:p	viewer	user:old	2026-12-20 02:21:25.258618+00	\N	user:ada	anonymous	2026-12-20 02:21:25.058618+00	
project:p	muted	user:tem	\N	\N	user:ada	anonymous	2026-12-20 02:21:25.099202+00	
project:p	viewer	user:net	\N	{"name":"from_network","context":{"cidr":"10.0.0.0/8"}}	user:ada	anonymous	2026-12-20 02:21:25.135559+00	
project:p	twin	project:twin	\N	\N		anonymous	2026-12-20 02:21:25.180133+00	
org:acme	staff	user:one	\N	\N	user:ada	anonymous	2026-12-20 02:21:25.267095+00	
\.

SELECT pg_catalog.setval('rolegate.audit_id_seq', 28, true);

ALTER TABLE ONLY rolegate.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (id);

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

ALTER TABLE ONLY rolegate.log
    ADD CONSTRAINT log_pkey PRIMARY KEY (revision, part);

ALTER TABLE ONLY rolegate.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (version);

ALTER TABLE ONLY rolegate.policies
    ADD CONSTRAINT policies_pkey PRIMARY KEY (version);

ALTER TABLE ONLY rolegate.relationships
    ADD CONSTRAINT relationships_pkey PRIMARY KEY (resource, relation, subject);

CREATE INDEX audit_by_age ON rolegate.audit USING btree ("time") WHERE (outcome <> 'changed'::text);

CREATE INDEX audit_by_scope ON rolegate.audit USING gin (scopes);

CREATE INDEX audit_of_unknown_resources ON rolegate.audit USING btree (resource) WHERE ((scopes = '{}'::text[]) OR (outcome <> 'changed'::text));

CREATE INDEX invites_by_custom_role ON rolegate.invites USING btree (role_scope, role) WHERE (role_scope IS NOT NULL);

CREATE INDEX invites_by_resource ON rolegate.invites USING btree (resource, id);

CREATE INDEX relationships_by_subject ON rolegate.relationships USING btree (subject, relation);

ALTER TABLE ONLY rolegate.invite_uses
    ADD CONSTRAINT invite_uses_invite_fkey FOREIGN KEY (invite) REFERENCES rolegate.invites(id) ON DELETE CASCADE;

REVOKE ALL ON FUNCTION rolegate.allowed(permission text, resource text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.custom_facts(rules jsonb, sources text[], moment timestamp with time zone) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.derive(rules jsonb, asker text, moment timestamp with time zone, cone text[], against text[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.resources(permission text, resource_type text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.rules_for(key text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.scope_of(resource text, scope_type text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.solve(permission text, resource_type text, only_one text) FROM PUBLIC;

