-- A store written by Rolegate 0.2.0 under 0.2.0.yaml, dumped with pg_dump. Never edit it.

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

CREATE FUNCTION rolegate.audit_keys(scopes text[], resource text, subject text, actor text, changes text) RETURNS SETOF bigint
    LANGUAGE sql STABLE
    AS $$
    SELECT ('x' || encode(substr(sha256(convert_to(name, 'UTF8')), 1, 8), 'hex'))::bit(64)::bigint
    FROM (SELECT 'r' || unnest(scopes || resource) UNION SELECT 'a' || actor UNION SELECT 's' || subject
          UNION SELECT 's' || (coalesce(change -> 'write', change -> 'delete') ->> 'subject')
          FROM json_array_elements(changes::json) AS change) AS names (name)
    WHERE length(name) > 1
$$;

CREATE FUNCTION rolegate.custom_facts(rules jsonb, sources text[], moment timestamp with time zone, cone text[]) RETURNS text[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    IF cone IS NOT NULL THEN
        RETURN ARRAY(
            SELECT DISTINCT custom.gives || ' ' || place
            FROM unnest(sources) AS fact
            JOIN jsonb_to_recordset(rules -> 'customs')
                AS custom (needs text, suffix text, type text, scope text, permissions text[], gives integer)
                ON coalesce(custom.needs, '-1') = split_part(fact, ' ', 1)
            JOIN unnest(cone) AS place ON starts_with(place, custom.type || ':'),
            rolegate.roles_at(place, custom.scope, custom.permissions, rules ->> 'name') AS role,
            rolegate.stored(place, role, substr(fact, strpos(fact, ' ') + 1) || custom.suffix) AS stored
            WHERE stored.expires_at IS NULL OR stored.expires_at > moment);
    END IF;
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
    SET enable_sort TO 'off'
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
            SELECT place, stored.expires_at FROM unnest(cone) AS place, unnest(holders) AS holder,
                rolegate.stored(place, seed.relation, holder) AS stored
            WHERE starts_with(place, seed.type || ':')
            OFFSET 0
        ) AS r
        WHERE starts_with(r.resource, seed.type || ':') AND (r.expires_at IS NULL OR r.expires_at > moment));
    IF rules ? 'selves' THEN
        fresh := fresh || ARRAY(
            SELECT self.gives || ' ' || asker FROM jsonb_to_recordset(rules -> 'selves') AS self (type text, gives integer)
            WHERE starts_with(asker, self.type || ':')
                AND (EXISTS (SELECT FROM rolegate.relationships WHERE resource = asker)
                    OR EXISTS (SELECT FROM rolegate.relationships WHERE subject = asker AND relation <> '#suspended')
                    OR EXISTS (SELECT FROM rolegate.relationships WHERE subject > asker || '#' AND subject < asker || '$')));
    END IF;
    IF rules ? 'customs' THEN
        fresh := fresh || rolegate.custom_facts(rules, ARRAY(SELECT '-1 ' || unnest(holders)), moment, cone);
    END IF;

    WHILE cardinality(fresh) > 0 LOOP
        IF rules ? 'muted' THEN
            fresh := ARRAY(
                SELECT fact FROM unnest(fresh) AS fact WHERE NOT rolegate.lies_in(substr(fact, strpos(fact, ' ') + 1), rules -> 'muted'));
        END IF;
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
                SELECT place, stored.expires_at FROM unnest(cone) AS place,
                    rolegate.stored(place, hop.relation, substr(fact, strpos(fact, ' ') + 1) || hop.suffix) AS stored
                WHERE starts_with(place, hop.type || ':')
                OFFSET 0
            ) AS r
            WHERE starts_with(r.resource, hop.type || ':') AND (r.expires_at IS NULL OR r.expires_at > moment)
            UNION
            SELECT unnest(rolegate.custom_facts(rules, fresh, moment, cone)) WHERE rules ? 'customs'
            EXCEPT
            SELECT unnest(facts));
        depth := depth + 1;
    END LOOP;
    RETURN facts;
END $_$;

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

CREATE FUNCTION rolegate.lies_in(resource text, places jsonb) RETURNS boolean
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    place text := resource;
    passed text[] := '{}';
BEGIN
    WHILE place <> ALL (passed) AND NOT places ? place LOOP
        passed := passed || place;
        place := (SELECT r.subject FROM rolegate.relationships AS r WHERE r.resource = place AND r.relation = 'parent' LIMIT 1);
    END LOOP;
    RETURN coalesce(places ? place, false);
END $$;

CREATE FUNCTION rolegate.resources(permission text, resource_type text) RETURNS SETOF text
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 10
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
BEGIN
    RETURN QUERY SELECT substr(name, length(resource_type) + 2) FROM rolegate.solve(permission, resource_type, NULL) AS name;
END $$;

CREATE FUNCTION rolegate.roles_at(resource text, scope_type text, permissions text[], name text) RETURNS SETOF text
    LANGUAGE sql STABLE
    AS $_$
    SELECT role.name FROM (SELECT rolegate.scope_of($1, $2) OFFSET 0) AS above (scope), LATERAL (
        SELECT role.name FROM rolegate.custom_roles AS role
        WHERE role.scope = above.scope AND role.resource_type = split_part($1, ':', 1)
            AND coalesce(role.permissions && $3, role.name = $4)
        OFFSET 0) AS role
$_$;

CREATE FUNCTION rolegate.rules_for(key text) RETURNS jsonb
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$BEGIN RETURN '{"group member":{"hops":[{"from":"group","gives":0,"needs":0,"relation":"member","suffix":"#member","type":"group"}],"negates":false,"seeds":[{"gives":0,"relation":"member","type":"group"}]},"group parent":{"negates":false,"seeds":[{"gives":0,"relation":"parent","type":"group"}]},"org admin":{"negates":false,"seeds":[{"gives":0,"relation":"admin","type":"org"}]},"org org.admin":{"negates":false,"seeds":[{"gives":0,"relation":"admin","type":"org"}]},"org org.manage":{"negates":false,"seeds":[{"gives":0,"relation":"admin","type":"org"}]},"org org.view":{"negates":false,"seeds":[{"gives":0,"relation":"staff","type":"org"},{"gives":0,"relation":"admin","type":"org"}]},"org staff":{"negates":false,"seeds":[{"gives":0,"relation":"staff","type":"org"},{"gives":0,"relation":"admin","type":"org"}]},"project":{"error":"a custom role on project depends on the condition from_network, which SQL cannot evaluate"},"project muted":{"error":"muted on project depends on the condition from_network, which SQL cannot evaluate"},"project owner":{"error":"owner on project depends on the condition from_network, which SQL cannot evaluate"},"project parent":{"negates":false,"seeds":[{"gives":0,"relation":"parent","type":"project"}]},"project project.comment":{"error":"project.comment on project depends on the condition from_network, which SQL cannot evaluate"},"project project.view":{"error":"project.view on project depends on the condition from_network, which SQL cannot evaluate"},"project reviewer":{"error":"reviewer on project depends on the condition from_network, which SQL cannot evaluate"},"project twin":{"negates":false,"seeds":[{"gives":0,"relation":"twin","type":"project"}]},"project viewer":{"error":"viewer on project depends on the condition from_network, which SQL cannot evaluate"},"user user.rename":{"negates":false,"selves":[{"gives":0,"type":"user"}]}}'::jsonb -> key; END$$;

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

CREATE FUNCTION rolegate.settle(rules jsonb, asker text, moment timestamp with time zone, cone text[]) RETURNS text[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
DECLARE
    sure text[] := '{}';
    earlier integer;
BEGIN
    IF NOT (rules -> 'negates')::boolean THEN
        RETURN rolegate.derive(rules, asker, moment, cone, '{}');
    END IF;
    -- What is possible and what is sure narrow each other in turn. A cycle through `but not` is never sure.
    LOOP
        earlier := cardinality(sure);
        sure := rolegate.derive(rules, asker, moment, cone, rolegate.derive(rules, asker, moment, cone, sure));
        EXIT WHEN cardinality(sure) = earlier;
    END LOOP;
    RETURN sure;
END $$;

CREATE FUNCTION rolegate.solve(permission text, resource_type text, only_one text) RETURNS SETOF text
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    SET enable_seqscan TO 'off'
    SET enable_sort TO 'off'
    AS $_$
DECLARE
    asker text := current_setting('rolegate.subject', true);
    rules jsonb := rolegate.rules_for(resource_type || ' ' || permission);
    moment timestamptz := clock_timestamp();
    cone text[];
    sure text[];
    suspended jsonb;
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

    suspended := (SELECT jsonb_object_agg(resource, true) FROM rolegate.relationships WHERE subject = asker AND relation = '#suspended');
    IF suspended ? '*:everywhere' THEN
        RETURN;
    END IF;

    IF only_one IS NOT NULL THEN
        -- Only what the resource points at, by sets and links, can matter to it.
        cone := ARRAY(
            WITH RECURSIVE reached (resource) AS (
                SELECT only_one COLLATE "C"
                UNION
                SELECT split_part(r.subject, '#', 1) COLLATE "C" FROM reached, LATERAL (
                    SELECT hop.relation, hop.from
                    FROM jsonb_to_recordset(rules -> 'hops') AS hop (type text, relation text, "from" text)
                    WHERE starts_with(reached.resource, hop.type || ':')
                    UNION
                    SELECT role, custom.from
                    FROM jsonb_to_recordset(rules -> 'customs') AS custom (type text, scope text, permissions text[], "from" text),
                        rolegate.roles_at(reached.resource, custom.scope, custom.permissions, rules ->> 'name') AS role
                    WHERE starts_with(reached.resource, custom.type || ':') AND custom.from IS NOT NULL
                ) AS way, rolegate.subjects(reached.resource, way.relation, way.from || ':', way.from || ';') AS r
            ) SELECT resource FROM reached);
    END IF;

    sure := rolegate.settle(rules, asker, moment, cone);
    IF suspended IS NOT NULL THEN
        -- Elsewhere, a fact must hold both with and without the roles that are suspended.
        sure := ARRAY(
            SELECT fact FROM unnest(sure) AS fact
            WHERE CASE WHEN starts_with(fact, '0 ') THEN NOT rolegate.lies_in(substr(fact, 3), suspended) END
            INTERSECT SELECT unnest(rolegate.settle(rules || jsonb_build_object('muted', suspended), asker, moment, cone)));
    END IF;
    RETURN QUERY SELECT DISTINCT substr(fact, 3) FROM unnest(sure) AS fact
        WHERE starts_with(fact, '0 ') AND (only_one IS NULL OR substr(fact, 3) = only_one);
END $_$;

CREATE FUNCTION rolegate.stored(resource text, relation text, subject text) RETURNS TABLE(expires_at timestamp with time zone)
    LANGUAGE sql STABLE
    AS $_$
    SELECT found.expires_at FROM rolegate.subjects($1, $2, $3, $3) AS found
$_$;

CREATE FUNCTION rolegate.subjects(resource text, relation text, low text, high text) RETURNS TABLE(subject text, expires_at timestamp with time zone)
    LANGUAGE sql STABLE
    AS $_$
    SELECT r.subject, r.expires_at FROM rolegate.relationships AS r
    WHERE r.resource = ANY (ARRAY[$1]) AND r.relation = $2 AND r.subject BETWEEN $3 AND $4 ORDER BY r.resource OFFSET 0
$_$;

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
1	2026-12-25 04:09:46.858242+00	1.83cb77f0e174b638	1	0	ApplyPolicy	changed		rolegate		{}					version 1: first.yaml	[]	\N	\N	{}
257	2026-12-25 04:09:46.948911+00	2.f9d2cfe25337a51c	2	0	CreateResource	changed	user:ada	anonymous	org:acme	{org:acme}						[{"write":{"resource":"org:acme","relation":"admin","subject":"user:ada"}}]	\N	\N	{-5727236083930001626,-720986294399040236,3286752389975711475}
513	2026-12-25 04:09:46.977151+00	3.de4e6cf2daa03288	3	0	CreateResource	changed	user:eve	anonymous	org:other	{org:other}						[{"write":{"resource":"org:other","relation":"admin","subject":"user:eve"}}]	\N	\N	{-8529076416801200175,-3757332063949817106,7306454582072862802}
769	2026-12-25 04:09:46.991971+00	4.797b9d43c2ec1f95	4	0	AssignRole	changed	user:ada	anonymous	org:acme	{org:acme}	user:bob	staff				[{"write":{"resource":"org:acme","relation":"staff","subject":"user:bob"}}]	\N	\N	{-720986294399040236,3286752389975711475,8319103447392819125}
1025	2026-12-25 04:09:47.003676+00	5.bdb5f9d9f3f2848d	5	0	AssignRole	changed	user:ada	anonymous	org:acme	{org:acme}	user:sus	staff				[{"write":{"resource":"org:acme","relation":"staff","subject":"user:sus"}}]	\N	\N	{-720986294399040236,3286752389975711475,5790124053370341770}
1281	2026-12-25 04:09:47.015724+00	6.ad68577519e16ec3	6	0	AssignRole	changed	user:ada	anonymous	org:acme	{org:acme}	user:gone	staff				[{"write":{"resource":"org:acme","relation":"staff","subject":"user:gone"}}]	\N	\N	{-6884807702323091227,-720986294399040236,3286752389975711475}
1537	2026-12-25 04:09:47.027705+00	7.0a93c9cde63a1d2e	7	0	AssignRole	changed	user:ada	anonymous	org:acme	{org:acme}	user:erased	staff				[{"write":{"resource":"org:acme","relation":"staff","subject":"user:erased"}}]	\N	\N	{-720986294399040236,1642531181029091589,3286752389975711475}
1793	2026-12-25 04:09:47.03893+00	8.3ea354d3057849e1	8	0	AssignRole	changed	user:ada	anonymous	org:acme	{org:acme}	user:away	staff				[{"write":{"resource":"org:acme","relation":"staff","subject":"user:away"}}]	\N	\N	{-7968404051198960618,-720986294399040236,3286752389975711475}
2049	2026-12-25 04:09:47.047702+00	9.1e60954069709662	9	0	AssignRole	changed	user:ada	anonymous	org:acme	{org:acme}	user:7c9e6679-7425-40de-944b-e07fc1f90ae7	staff				[{"write":{"resource":"org:acme","relation":"staff","subject":"user:7c9e6679-7425-40de-944b-e07fc1f90ae7"}}]	\N	\N	{-720986294399040236,487288630433537213,3286752389975711475}
2305	2026-12-25 04:09:47.060032+00	10.42b80dcb76a48f87	10	0	CreateResource	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}						[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"owner","subject":"user:ada"}}]	\N	\N	{-5727236083930001626,-1658527659436690570,-720986294399040236,948409754456420422,3286752389975711475}
2561	2026-12-25 04:09:47.074015+00	11.975090bbedf9fa6e	11	0	CreateResource	changed	user:ada	anonymous	project:twin	{project:twin,org:acme}						[{"write":{"resource":"project:twin","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:twin","relation":"owner","subject":"user:ada"}}]	\N	\N	{-5727236083930001626,-1658527659436690570,-720986294399040236,3286752389975711475,8710967118340589769}
2817	2026-12-25 04:09:47.084434+00	12.bcc9a892419e13f6	12	0	CreateResource	changed	user:ada	anonymous	group:eng	{group:eng,org:acme}						[{"write":{"resource":"group:eng","relation":"parent","subject":"org:acme"}}]	\N	\N	{-8657082660440830327,-1658527659436690570,-720986294399040236,3286752389975711475}
3073	2026-12-25 04:09:47.095928+00	13.a3ae3e86456383c9	13	0	CreateResource	changed		anonymous	project:tip	{project:tip,org:acme}					anonymous	[{"write":{"resource":"project:tip","relation":"parent","subject":"org:acme"}}]	\N	\N	{-1658527659436690570,-1066570336332355647,-720986294399040236}
3329	2026-12-25 04:09:47.104419+00	14.aa5b425c4f4ce398	14	0	CreateResource	changed	user:ada	anonymous	project:moved	{project:moved,org:acme}						[{"write":{"resource":"project:moved","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:moved","relation":"owner","subject":"user:ada"}}]	\N	\N	{-5727236083930001626,-1658527659436690570,-720986294399040236,3286752389975711475,6339112347089149124}
3585	2026-12-25 04:09:47.115684+00	15.2aa812193eb5a90b	15	0	MoveResource	changed	user:ada	anonymous	project:moved	{project:moved,project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}						[{"write":{"resource":"project:moved","relation":"parent","subject":"project:0f8fad5b-d9cb-469f-a165-70867728950e"}},{"delete":{"resource":"project:moved","relation":"parent","subject":"org:acme"}}]	\N	\N	{-8783150420251063697,-1658527659436690570,-720986294399040236,948409754456420422,3286752389975711475,6339112347089149124}
3841	2026-12-25 04:09:47.131035+00	16.6810d2330a29f12d	16	0	CreateResource	changed	user:ada	anonymous	project:deleted	{project:deleted,org:acme}						[{"write":{"resource":"project:deleted","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:deleted","relation":"owner","subject":"user:ada"}}]	\N	\N	{-5727236083930001626,-3876396075750031666,-1658527659436690570,-720986294399040236,3286752389975711475}
4097	2026-12-25 04:09:47.140682+00	17.898b9869608b97e8	17	0	DeleteResource	changed	user:ada	anonymous	project:deleted	{project:deleted,org:acme}					deleted project:deleted	[{"delete":{"resource":"project:deleted","relation":"parent","subject":"org:acme"}},{"delete":{"resource":"project:deleted","relation":"owner","subject":"user:ada"}}]	\N	\N	{-5727236083930001626,-3876396075750031666,-1658527659436690570,-720986294399040236,3286752389975711475}
4353	2026-12-25 04:09:47.16141+00	18.92f4287c16f1e577	18	0	AssignRole	changed	user:ada	anonymous	group:eng	{group:eng,org:acme}	user:Zoë 李	member				[{"write":{"resource":"group:eng","relation":"member","subject":"user:Zoë 李"}}]	\N	\N	{-8657082660440830327,-7100485409388031030,-720986294399040236,3286752389975711475}
4609	2026-12-25 04:09:47.173084+00	19.be5870d92bc0c093	19	0	AssignRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	group:eng#member	viewer				[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"group:eng#member"}}]	\N	\N	{-3650542515054195147,-720986294399040236,948409754456420422,3286752389975711475}
4865	2026-12-25 04:09:47.195465+00	20.51555c0eeb65900e	20	0	AssignRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	user:tem	viewer	contract			[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:tem","expires_at":"2999-01-01T00:00:00Z"}}]	\N	\N	{-720986294399040236,948409754456420422,3286752389975711475,8618626821822263865}
5121	2026-12-25 04:09:47.209667+00	21.ee5c78dabaaea1e2	21	0	AssignRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	user:tem	muted				[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"muted","subject":"user:tem"}}]	\N	\N	{-720986294399040236,948409754456420422,3286752389975711475,8618626821822263865}
5377	2026-12-25 04:09:47.223335+00	22.eaf028597661f11c	22	0	AssignRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	user:old	viewer				[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:old","expires_at":"2026-12-25T04:09:48.223335Z"}}]	\N	\N	{-7691086244261013615,-720986294399040236,948409754456420422,3286752389975711475}
5633	2026-12-25 04:09:47.243524+00	23.763cbaa6b94c6740	23	0	AssignRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	user:net	viewer				[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:net","condition":{"name":"from_network","context":{"cidr":"10.0.0.0/8"}}}}]	\N	\N	{-6293939124741560191,-720986294399040236,948409754456420422,3286752389975711475}
5889	2026-12-25 04:09:47.25929+00	24.4d01fff2a5e8641f	24	0	AssignRole	changed		anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	user:bob	checker				[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"checker","subject":"user:bob"}}]	\N	\N	{-720986294399040236,948409754456420422,8319103447392819125}
6145	2026-12-25 04:09:47.269309+00	25.712648425d588d44	25	0	AssignRole	changed	user:ada	anonymous	org:acme	{org:acme}	user:bob	admin				[{"write":{"resource":"org:acme","relation":"admin","subject":"user:bob","expires_at":"2999-01-01T00:00:00Z"}}]	\N	\N	{-720986294399040236,3286752389975711475,8319103447392819125}
6401	2026-12-25 04:09:47.281001+00	26.ccfb70e4bbd11b20	26	0	WriteRelationships	changed		anonymous		{org:acme}						[]	\N	\\x5d010000ff225b5b2270726f6a6563743a30663866616435622d643963622d343639662d613136352d373038363737323839353065222c30001dff13226f72673a61636d65225d2c5b7b227772697465223a7b227265736f75726365223a81001cf0072272656c6174696f6e223a227477696e222c22737562c200074b00011900477d7d5d5db0000114000d10000fa00018024100088000697669657765728200c0757365723a2a227d7d5d5d5d	{-5820519363805856570,-720986294399040236,948409754456420422,2417701651543575136,8710967118340589769}
6657	2026-12-25 04:09:47.294888+00	27.4ff11220be1f4a2b	27	0	CreateRole	changed	user:ada	anonymous	org:acme	{org:acme}		Reader				[{"write_role":{"scope":"org:acme","name":"Reader","resource_type":"project","description":"Looks","permissions":["project.view"]}}]	\N	\N	{-720986294399040236,3286752389975711475}
6913	2026-12-25 04:09:47.313569+00	28.cf5e8f75c1ba5a18	28	0	AssignRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	user:cus	Reader				[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"Reader","subject":"user:cus"}}]	\N	\N	{-720986294399040236,665035523099478564,948409754456420422,3286752389975711475}
7169	2026-12-25 04:09:47.327283+00	29.aeddd954a88f37d6	29	0	UpdateRole	changed	user:ada	anonymous	org:acme	{org:acme}		Reader			renamed to Guest reader	[{"delete_role":{"scope":"org:acme","name":"Reader"}},{"write_role":{"scope":"org:acme","name":"Guest reader","resource_type":"project","description":"Looks","permissions":["project.view"]}}]	\N	\N	{-720986294399040236,3286752389975711475}
7425	2026-12-25 04:09:47.327283+00	29.aeddd954a88f37d6	29	0	UpdateRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}		Reader			renamed to Guest reader	[{"delete":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"Reader","subject":"user:cus"}},{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"Guest reader","subject":"user:cus"}}]	\N	\N	{-720986294399040236,665035523099478564,948409754456420422,3286752389975711475}
7681	2026-12-25 04:09:47.357622+00	30.73d5b4758d8547e6	30	0	CreateRole	changed	user:ada	anonymous	org:acme	{org:acme}		Brief				[{"write_role":{"scope":"org:acme","name":"Brief","resource_type":"project","description":"","permissions":["project.view"]}}]	\N	\N	{-720986294399040236,3286752389975711475}
7937	2026-12-25 04:09:47.368841+00	31.5422ce2a8293b143	31	0	DeleteRole	changed	user:ada	anonymous	org:acme	{org:acme}		Brief				[{"delete_role":{"scope":"org:acme","name":"Brief"}}]	\N	\N	{-720986294399040236,3286752389975711475}
8193	2026-12-25 04:09:47.382252+00	32.cac9ca6fa93c2c40	32	0	SetLabels	changed		anonymous		{}					labels of user:7c9e6679-7425-40de-944b-e07fc1f90ae7, org:acme, user:ada, user:erased	[]	\N	\N	{}
8449	2026-12-25 04:09:47.398344+00	33.5e41de8e84c93012	33	0	Invite	changed	user:ada	anonymous	org:acme	{org:acme}		staff			invitation 01a2ab64-0081-7242-9ae8-a819f0128e1a	[]	\N	\N	{-720986294399040236,3286752389975711475}
8705	2026-12-25 04:09:47.414349+00	34.edcf1b909dfe4012	34	0	AcceptInvite	changed	user:one	anonymous	org:acme	{org:acme}	user:one	staff			invitation 01a2ab64-0081-7242-9ae8-a819f0128e1a	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:one"}}]	\N	\N	{-720986294399040236,5051790157738380330,7147263789815054610}
8961	2026-12-25 04:09:47.426312+00	35.1ec18759746a091a	35	0	AcceptInvite	changed	user:left	anonymous	org:acme	{org:acme}	user:left	staff			invitation 01a2ab64-0081-7242-9ae8-a819f0128e1a	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:left"}}]	\N	\N	{-2851501414428893304,-720986294399040236,6614711001240211426}
9217	2026-12-25 04:09:47.445379+00	36.59926bf70b54d7fc	36	0	Invite	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}		Guest reader			invitation 01a2ab64-00b4-75d4-9943-ff28f69232b2 to ann@example.test	[]	\N	\N	{-720986294399040236,948409754456420422,3286752389975711475}
9473	2026-12-25 04:09:47.462485+00	37.f9f97dacfe3a4f2a	37	0	ResendInvite	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}		Guest reader			invitation 01a2ab64-00b4-75d4-9943-ff28f69232b2 to ann@example.test	[]	\N	\N	{-720986294399040236,948409754456420422,3286752389975711475}
9729	2026-12-25 04:09:47.47582+00	38.0c8398ff9603823e	38	0	Invite	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}		viewer			invitation 01a2ab64-00d3-749b-a8b2-b13f7672286c	[]	\N	\N	{-720986294399040236,948409754456420422,3286752389975711475}
9985	2026-12-25 04:09:47.489372+00	39.7577623fb1d94e4f	39	0	Invite	changed	user:ada	anonymous	org:acme	{org:acme}		staff			invitation 01a2ab64-00e1-749f-8a1a-bf2d3e7edb77	[]	\N	\N	{-720986294399040236,3286752389975711475}
10241	2026-12-25 04:09:47.498493+00	40.f9e8a5c392f3440f	40	0	RevokeInvite	changed	user:ada	anonymous	org:acme	{org:acme}		staff			invitation 01a2ab64-00e1-749f-8a1a-bf2d3e7edb77	[]	\N	\N	{-720986294399040236,3286752389975711475}
10497	2026-12-25 04:09:47.51328+00	41.ca8cd1160edcbaa3	41	0	Invite	changed	user:ada	anonymous	org:acme	{org:acme}		staff			invitation 01a2ab64-00f8-758a-9db3-9379c559a219 to no@example.test	[]	\N	\N	{-720986294399040236,3286752389975711475}
10753	2026-12-25 04:09:47.527643+00	42.37f19ccb56f3ce21	42	0	DeclineInvite	changed		anonymous	org:acme	{org:acme}		staff			invitation 01a2ab64-00f8-758a-9db3-9379c559a219 to no@example.test	[]	\N	\N	{-720986294399040236}
11009	2026-12-25 04:09:47.545162+00	43.3569b65c6cc0b934	43	0	Invite	changed	user:ada	anonymous	org:acme	{org:acme}		staff			invitation 01a2ab64-0118-7523-87d8-a38046d6b752 to gone@example.test	[]	\N	\N	{-720986294399040236,3286752389975711475}
11265	2026-12-25 04:09:47.556989+00	44.73359cf52197572b	44	0	CreateResource	changed	user:gone	anonymous	project:private	{project:private,org:acme}						[{"write":{"resource":"project:private","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:private","relation":"owner","subject":"user:gone"}}]	\N	\N	{-8899546215949574618,-6967490693415770268,-6884807702323091227,-1658527659436690570,-720986294399040236}
11521	2026-12-25 04:09:47.569595+00	45.e633a8c0cd52ba4f	45	0	RemoveMember	changed	user:ada	anonymous	org:acme	{org:acme}	user:gone		left			[{"delete":{"resource":"org:acme","relation":"staff","subject":"user:gone"}}]	\N	\N	{-6884807702323091227,-720986294399040236,3286752389975711475}
11777	2026-12-25 04:09:47.569595+00	45.e633a8c0cd52ba4f	45	0	RemoveMember	changed	user:ada	anonymous	project:private	{project:private,org:acme}	user:gone		left			[{"delete":{"resource":"project:private","relation":"owner","subject":"user:gone"}}]	\N	\N	{-8899546215949574618,-6884807702323091227,-720986294399040236,3286752389975711475}
12033	2026-12-25 04:09:47.583002+00	46.0d9e07a29579c661	46	0	SuspendMember	changed	user:ada	anonymous	org:acme	{org:acme}	user:sus					[{"write":{"resource":"org:acme","relation":"#suspended","subject":"user:sus"}}]	\N	\N	{-720986294399040236,3286752389975711475,5790124053370341770}
12289	2026-12-25 04:09:47.592348+00	47.d49b89bbae32dbd8	47	0	SuspendMember	changed	user:ada	anonymous	org:acme	{org:acme}	user:bob					[{"write":{"resource":"org:acme","relation":"#suspended","subject":"user:bob"}}]	\N	\N	{-720986294399040236,3286752389975711475,8319103447392819125}
12545	2026-12-25 04:09:47.60375+00	48.b096f0cdc6129f8f	48	0	ReinstateMember	changed	user:ada	anonymous	org:acme	{org:acme}	user:bob					[{"delete":{"resource":"org:acme","relation":"#suspended","subject":"user:bob"}}]	\N	\N	{-720986294399040236,3286752389975711475,8319103447392819125}
12801	2026-12-25 04:09:47.612553+00	49.6e7f9c9a149e8536	49	0	SuspendMember	changed		anonymous		{}	user:away					[{"write":{"resource":"*:everywhere","relation":"#suspended","subject":"user:away"}}]	\N	\N	{-7968404051198960618}
13057	2026-12-25 04:09:47.623993+00	50.f53c10c3392eb733	50	0	SetSeats	changed		anonymous	org:other	{org:other}					1 seats	[{"write":{"resource":"org:other","relation":"#seats","subject":"*:1"}}]	\N	\N	{-7968641448747628720,-3757332063949817106}
13313	2026-12-25 04:09:47.642562+00	51.643497e89a0aa5fb	51	0	DeleteSubject	changed		anonymous	org:acme	{org:acme}	user:erased					[{"delete":{"resource":"org:acme","relation":"staff","subject":"user:erased"}}]	\N	\N	{-720986294399040236,1642531181029091589}
13569	2026-12-25 04:09:47.654591+00	52.eb069e892b405681	52	0	AssignRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	user:b1	viewer				[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:b1"}}]	\N	\N	{-720986294399040236,948409754456420422,3286752389975711475,8479573991971068594}
13825	2026-12-25 04:09:47.654591+00	52.eb069e892b405681	52	1	AssignRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	user:b2	viewer				[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:b2"}}]	\N	\N	{-1997934581334493441,-720986294399040236,948409754456420422,3286752389975711475}
14081	2026-12-25 04:09:47.673872+00	53.772713b49f598d8c	53	0	RevokeRole	changed	user:ada	anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}	user:b1	viewer				[{"delete":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:b1"}}]	\N	\N	{-720986294399040236,948409754456420422,3286752389975711475,8479573991971068594}
14337	2026-12-25 04:09:47.845161+00		0	0	WriteRelationships	changed		anonymous		{org:acme}			large			[]	9116714079035665297	\\x71b70000fb015b5b2270726f6a6563743a626967222c0f00fa13226f72673a61636d65225d2c5b7b227772697465223a7b227265736f75726365223a3f00902272656c6174696f6e1900b06172656e74222c22737562610026223a4e003f7d7d2c4e001c697669657765724e006f757365723a304c00381f314c00381f324c00381f334c00381f344c00381f354c00381f364c00381f374c00381f384c00381f394c00381f31f9023a0ffa02391f31fb02391f31fc02391f31fd02391f31fe02391f31ff02391f310003391f310103391f310203391f320203391f320203391f320203391f320203391f320203391f320203391f320203391f320203391f320203391f320203391f330203391f330203391f330203391f330203391f330203391f330203391f330203391f330203391f330203391f330203391f340203391f340203391f340203391f340203391f340203391f340203391f340203391f340203391f340203391f340203391f350203391f350203391f350203391f350203391f350203391f350203391f350203391f350203391f350203391f350203391f360203391f360203391f360203391f360203391f360203391f360203391f360203391f360203391f360203391f360203391f370203391f370203391f370203391f370203391f370203391f370203391f370203391f370203391f370203391f370203391f380203391f380203391f380203391f380203391f380203391f380203391f380203391f380203391f380203391f380203391f390203391f390203391f390203391f390203391f390203391f390203391f390203391f39020339103902032c5d5d291e0f381e380fea1d051f392f03392f31303003392f31303103392f31303203392f31303303392f31303403392f31303503392f31303603392f313037033920313038030ff520352f31300c033a0f4c1e3c0f0c033a0f4e1e3b0f4f1e3b0f501e3b0f511e3b0f521e3b0f531e3b0f541e3b0f551e3a1f31561e3a1f31571e3a1f31581e3a1f31591e3a1f315a1e3a1f315b1e3a1f315c1e3a1f315d1e3a1f315e1e3a1f315f1e3a1f31601e3a1f31611e3a1f31621e3a1f31631e3a1f31641e3a1f31651e3a1f31661e3a1f31671e3a1f31681e3a1f31691e3a1f316a1e3a1f316b1e3a1f316c1e3a1f316d1e3a1f316e1e3a1f316f1e3a1f31701e3a1f31711e3a1f31721e3a1f31731e3a1f31741e3a1f31751e3a1f31761e3a1f31771e3a1f31781e3a1f31791e3a1f317a1e3a1f317b1e3a1f317c1e3a1f317d1e3a1f317e1e3a1f317f1e3a1f31801e3a1f31811e3a1f31821e3a1f31831e3a1f31841e3a1f31851e3a1f31861e3a1f31871e3a1f31881e3a1f31891e3a1f318a1e3a1f318b1e3a1f318c1e3a1f318d1e3a1f318e1e3a1f318f1e3a1f31901e3a1f31911e3a1f31921e3a1f31931e3a1f31941e3a1f31951e3a1f31961e3a1f31971e3a1f31981e3a1f31991e3a1f319a1e3a1f319b1e3a1f319c1e3a1f319d1e3a1f319e1e3a1f319f1e3a1f31a01e3a1f31a11e3a1f31a21e3a1f31a31e3a1f31a41e671f31a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e3a1f32a51e671f32a51e3a1f334a3d3a2f3330991b391f334a3d3a1f334a3d3a1f33a51e3a1f334a3d3a1f334a3d3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e3a1f33a51e671f33a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a2f3431b121392f3431b121392f3431b121392f3431b121392f3431fb5e392f3431b121392f3431b121391f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e3a1f34a51e671f34a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a2f3532b121392f3532b121392f3532b121392f3532b121392f3532b121392f3532b121392f3532b121391f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a1f35a51e3a90353938227d7d5d5d5d	{-9112734768325887509,-9071310747712674860,-9062197953381479982,-9006123922205263234,-8994221192237598327,-8962225217028607977,-8934317817859781948,-8924989924053163479,-8923795552859907530,-8919433741801113135,-8897413127577846747,-8870066862771992963,-8786089978672444443,-8733031984377007813,-8730854578268214194,-8727614866095829369,-8695490040409722560,-8634836192992100259,-8590636630305643120,-8581758646779035797,-8466353518707318636,-8431427066031030114,-8406988046355564647,-8392505798128587708,-8307704901455998664,-8285205796040983783,-8267726179131742189,-8238279856308809351,-8201531655863587931,-8024030297931255129,-7961340424602427413,-7886024061957461955,-7874641337579792160,-7851430856158100224,-7813720165699564505,-7796567487585920513,-7782919787175058127,-7734046987160508592,-7701591098864488230,-7696110302709499080,-7695608585764761483,-7641174261117263471,-7619783893007700400,-7612223739990285082,-7567890039792146898,-7561224285632905937,-7512371117877552314,-7489911652208795910,-7406060632250456560,-7359893902018508161,-7329313933080647829,-7329071770824628743,-7225413836754392088,-7206471551660905184,-7202447052932541172,-7132380298850882480,-7122805088847993165,-7098552422964207062,-7091490195305840510,-7028316128125425421,-6978357865604391697,-6949044127760427093,-6859851815388215284,-6847524713007418805,-6802546253858504436,-6774968745012998345,-6741802347238210854,-6635512930338992831,-6576616407734229098,-6574122946580180798,-6568361468908769363,-6545703174267249946,-6535696348447983960,-6502253575851988578,-6469612700077901318,-6440621738258914657,-6401390363017556628,-6401216421189291213,-6369849659457497105,-6348036508837941791,-6346537900328980146,-6307938805868279722,-6260148229640959241,-6259625582755224703,-6221239853695731738,-6212781265118032917,-6212739333367303009,-6199437870170810385,-6172297097453920405,-6116685163589688313,-6105900796855246724,-5958419675336881840,-5916873988895609202,-5903608722740267649,-5857713977092208578,-5853500615121704116,-5847725581597699368,-5822697116978918088,-5794066338606313245,-5711874907717626787,-5685156461151654322,-5642636178428434306,-5622805872077794069,-5557747126115652214,-5556260771852863336,-5539917386698872385,-5499206350692148878,-5450436081681571758,-5432328252280563869,-5389814643212894800,-5370472572922390643,-5347203707285727026,-5345914749185113456,-5342246702856206286,-5326969890437311909,-5316565222295428347,-5179427846592359826,-5177995915537687642,-5177713559182385896,-5159756347374824219,-5156605467341976680,-5111837815339371181,-5100642447771833668,-5084552774449260613,-5080812392236986456,-5006328101670814964,-5004882666011679582,-4997425207436938470,-4992184755726585835,-4968201673420194220,-4961679400568523763,-4922810336068931892,-4884853727339441943,-4875968735644032582,-4858376566729947323,-4789921842709342817,-4750094467940742920,-4720466507252242469,-4678049496122810445,-4631553583526187077,-4580102845341961857,-4579983039366380049,-4576535284359719540,-4559221317987239261,-4539274487525516173,-4538446485278371848,-4527144148550476780,-4519901344116981074,-4513251939985702638,-4478722291677463720,-4464956486923161273,-4429467385272023790,-4256448532006320118,-4223834265128599682,-4217513738148824595,-4152698810842030319,-4093976890178622460,-4018781252744289827,-3940131211432833492,-3920951449751035803,-3839326375772398266,-3714578231699782433,-3693087817878221980,-3647206368185171903,-3616064078008785614,-3521488019066721975,-3428588477865025162,-3403335494927115550,-3351040963360062142,-3222427917593444236,-3182481719253218088,-3167483165337233501,-3157921927877192188,-3157500018316815791,-3150505127762376959,-3043343802712219067,-3015776702966780866,-3004148873907956986,-2923299898963789501,-2922254348916452015,-2899477125434878050,-2862977481761744297,-2817370524744681911,-2811861050923727431,-2778306953464999502,-2719794611971306088,-2718642848320004780,-2705084474237598321,-2659148159555689650,-2657116087298259529,-2618615574513422331,-2610877798755184870,-2605668742960521300,-2551562172210734085,-2539712259735009009,-2460347593595004525,-2458169633200771758,-2421111112125344980,-2417825325176005462,-2413157602380934935,-2412611594240269984,-2344941859381595737,-2336454351866370582,-2334991411636045363,-2271839282217575761,-2267648903159459970,-2250230135310150970,-2239903760884286437,-2156294195941259816,-2124158635071145937,-2003792813300423962,-1954016141826559613,-1896027195395427649,-1877208423653132429,-1847952693927662161,-1751091339798899713,-1709099373042945176,-1677682729968713032,-1660036720181860172,-1658527659436690570,-1630924047150042344,-1577382844261585599,-1558595265711766253,-1542779670036789239,-1518094807183256941,-1497858017926660388,-1477756216940019385,-1454310882849134072,-1428292699436921832,-1415211031825416265,-1376348325844428479,-1300307282295268651,-1287034286191048436,-1165361193575760652,-1133421627734073496,-1106067046730934041,-1094672617437694593,-1063379595858427501,-1032864440485402594,-1028793841287985605,-998447851415355069,-992835375768742318,-967210895732357493,-965038612261425335,-910664270659507696,-794415755587225187,-784977409988116737,-756145560912488695,-720986294399040236,-713053704671139766,-655640402728577338,-601799027122719308,-474100445787887437,-471641017923203779,-449612951863502428,-427033963558430395,-426026699221548557,-420655666830859841,-409825491182155268,-405293275531312811,-402041389359026458,-359563124409014023,-352397491193335638,-338700743694447450,-246713517371783939,-229979260298787018,-211287630443031346,-195561276193353916,-165602454546303055,-141529353558636162,-73637605370296990,-63183021061722905,-26100751269007519,40513198320163211,63913536382674379,68124093992405890,89444698117037633,132864410375150637,180685068764330688,186447283261513135,240357362286580997,247424032080040678,249063159154301473,279868359632513861,324252889996271573,441808359340482540,452882610757559893,484379824986700469,501470479079770406,501589113094881742,529016775863108736,626394002962670400,683846870857380915,775478575575156540,811334793867611793,850370970958479698,852786567104245756,897119587087051813,914307744440628412,935203548122184676,960657734132444986,976644637751110414,987413958460576692,1078363013778734205,1122045284283234340,1124950762335126166,1190307716338992649,1200985517264765208,1202386490397285057,1204264962213219544,1241429260523526643,1257874687114428750,1268965906014168142,1271607747785944664,1282464871883090147,1291906729800678591,1321565374391054531,1335700612850065364,1414806789201549946,1429444267372490085,1460756088340007278,1485215730932105315,1495280684682103040,1548198045186848136,1590474878149107553,1614938047341437179,1675292670034631437,1689200966346741342,1689232709553842017,1695684578544522202,1696532974983524807,1710577614484060769,1728871231536018872,1757294271137517777,1842315423711177397,1858361446775228376,1861360644157024073,1976688461696420058,2038249557521951329,2042085461342055886,2050631535753402367,2106876999988808374,2119138880253399275,2165263248231222159,2178814962688441032,2186409889125465708,2251829503751476576,2259283599869253737,2294570764126546525,2336821708053126995,2338283040351571389,2375099069815239508,2376160699611263168,2383504721414219194,2384482418535082886,2435240153574703768,2510797989771559476,2601824241956389191,2648369208132083284,2654585924328490980,2667180592457645369,2740061521766010757,2744383738717157296,2787665726550875824,2803597888143814156,2808035784183090734,2816885132971871005,2820715434193559365,2842000586717852137,2890362961037604895,2913182846360186516,2928377512382094796,2934037431775791815,2956131513406266387,2963824387288527621,2979922170687456976,3095847322568160190,3107002238144204075,3111748748679662594,3127698263380065122,3171753800595262536,3198891049873687519,3230473884430338371,3260689853597245673,3268121636763541843,3309505539081637452,3348470680959205653,3356676499304478343,3379515250618640891,3425345609922734010,3495743729161762520,3501675687398033243,3522330328870557046,3537166325236187262,3628236749579297359,3642034448535550907,3669721469785405622,3690541172255147156,3690826475884662081,3690926616442430340,3724640002574034430,3789715965279916217,3814758582037596239,3824401514477269278,3850207895427695749,3915526203797006400,3930274879837797617,4037403805642500904,4061229782632999063,4066887993874881784,4071259817770986394,4081490043462680186,4122024136486315633,4154137009083979643,4171779080423393147,4173863404320504114,4189826130556484678,4262754753030833796,4272740577955325168,4331167484535897042,4334377680698509674,4342049008684056890,4344530808998174010,4348254955567640534,4374449076143472895,4403815710128893301,4418724674771972927,4447743601110468259,4471433184253227412,4477559348397902035,4480647910974966369,4481273799656608414,4517820476680086175,4520073698669219472,4531871124572960718,4544465125245430250,4553611655990892748,4564453186910903192,4574077183384054529,4581763230648353186,4632226690219764330,4667338727175613667,4690110572299335597,4695731192054528792,4721183646330629341,4840839016358284550,4851226146003078585,4931356910280753559,4938169339801864343,4997327684311433937,5013152059327377276,5015739891919146364,5084060660948907151,5084635932142199713,5092862351781741616,5101277953268465963,5104801855988360142,5143058920711980032,5158690589082567288,5197921176408456656,5219364043361590900,5237695369417116389,5259571434579692875,5304914654541181868,5328603476896205037,5331599366193742668,5351974636650919289,5360848873516249697,5394222277131004418,5402073680036797790,5412886445902500542,5455964141443281811,5486775974564539168,5491975778615509791,5509886765672045002,5553806810889919089,5607208317037797700,5615322088867027466,5714209824907113739,5716769942699268550,5760619146516389091,5785349286191021333,5809531314155137631,5851562580656549735,5919842252735927481,5946070378019092333,5947981403546820951,5948388133917817536,5964515421420241449,6006605239129407379,6017966918642858052,6020268245821674987,6064448416200008602,6100892055216225335,6101671156139407089,6137182392458564736,6146123133036991942,6177714913296294382,6206763094466352551,6217327582701187747,6221621544764376523,6226428009570004689,6233803145322782563,6287796087265470591,6323342869950402713,6326942993798059257,6374566729297368193,6412739852959567593,6431374988251957988,6440937866212419676,6472071342658700804,6480819744383727935,6493223646363719077,6501691337505762414,6503542356683141585,6550595927712762930,6569609957239300785,6576012926591020838,6592718309598362438,6638276089497106978,6670653844418847237,6708139090525296275,6796571741363586525,6867316145735419315,6879328515588431589,6884336667787480614,6911962539184010354,6956326815862781525,6961561791767705807,6985845049003213211,6988956183312762588,7001723024024996962,7040807062103795407,7047640371564556275,7057235263013402409,7070281898541929947,7121585389673163961,7219480734282557730,7231707708700564096,7268791573833093794,7272874448891041757,7297257511470138260,7349539100794320025,7464377668556197550,7523942885521538393,7641557033861775466,7660977926816930621,7681744378925120057,7693105871689040100,7714054399536596994,7744661146102931842,7755050135117024506,7792095481325364121,7826986758696858892,7834430588980359222,7897937799359709465,7918668227602892214,8035885547566829489,8083278422206149270,8137247473462771190,8141728623814794676,8193649458471076776,8283088309821868060,8292973805598600375,8296314724880674279,8404150895452198649,8422773751494095287,8447437547140054589,8450006156531144508,8451376370185794195,8458850552658308826,8470314045816523760,8495270005795182080,8522959285326805186,8551867204029476844,8554411555376310657,8609563777649590405,8643990598823290539,8650614583970682589,8681493721718150700,8691402265487721157,8707636600747320027,8808891805416750575,8812865529353587536,8849788854177515023,8874269467910419293,8906117460406665284,8932346882916260725,8973604963779895335,8976875588785379550,8997379580335400424,9008856710264885444,9009967470208256076,9013999789997097168,9051229111549758458,9120771544071104467,9122913073062117121,9123327368183876176,9159242297784625167,9169932949564213324,9172837690369348826,9175714269265282611}
14593	2026-12-25 04:09:47.845161+00		0	0	WriteRelationships	changed		anonymous		{org:acme}			large			[]	9116714079035665297	\\xa6b80000fb015b5b2270726f6a6563743a626967222c0f00fa13226f72673a61636d65225d2c5b7b227772697465223a7b227265736f75726365223a3f00f0092272656c6174696f6e223a22766965776572222c227375626100ff00223a22757365723a353939227d7d2c4e00343f3630304e003a1f314e003a1f324e003a1f334e003a1f344e003a1f354e003a1f364e003a1f374e003a1f384e003a0f0c033a1f310c033a1f310c033a1f310c033a1f310c033a1f310c033a1f310c033a1f310c033a1f310c033a1f310c033a1f310c033a1f320c033a1f320c033a1f320c033a1f320c033a1f320c033a1f320c033a1f320c033a1f320c033a1f320c033a1f320c033a1f330c033a1f330c033a1f330c033a1f330c033a1f330c033a1f330c033a1f330c033a1f330c033a1f330c033a1f330c033a1f340c033a1f340c033a1f340c033a1f340c033a1f340c033a1f340c033a1f340c033a1f340c033a1f340c033a1f340c033a1f350c033a1f350c033a1f350c033a1f350c033a1f350c033a1f350c033a1f350c033a1f350c033a1f350c033a1f350c033a1f360c033a1f360c033a1f360c033a1f360c033a1f360c033a1f360c033a1f360c033a1f360c033a1f360c033a1f360c033a1f370c033a1f370c033a1f370c033a1f370c033a1f370c033a1f370c033a1f370c033a1f370c033a1f370c033a1f370c033a1f380c033a1f380c033a1f380c033a1f380c033a1f380c033a1f380c033a1f380c033a1f380c033a1f380c033a1f380c033a1f390c033a1f390c033a1f390c033a1f390c033a1f390c033a1f390c033a1f390c033a1f390c033a10390c032c5d5d961e0fa51e501f36a51e3a1f37a51e3a2f37303903392f37303903392f37303903392f37303903392f37303903392f37303903392f373039033920373039030f6321352f37304506391f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a2f37357512392f37353c0f3a0fa51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a2f37353c0f3a0fa51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e3a1f37a51e671f37a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a2f3835e12d392f3835e12d392f3835e12d392f3835e12d392f3835e12d391f38a51e3a1f38a51e3a1f38a51e3a2f3836b121391f38a51e3a2f38360c033a0fa51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e3a1f38a51e671f38a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a2f3936b121392f3936b121392f3936b121392f3936b121391f39a51e3a1f39a51e3a1f39a51e3a2f3937b121392f39376243392f3937b121392f39370c033a0fa51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e3a1f39a51e671f39a51e3a2f3130a61e3a2f3130a71e3a2f3130a81e3a2f3130a91e3a2f3130aa1e3a2f3130ab1e3a2f3130ac1e3a2f3130ad1e3a2f3130ae1e3a2f3130af1e3a2f3130b01e3a2f3130b11e3a2f3130b21e3a2f3130b31e3a2f3130b41e3a2f3130b51e3a2f3130b61e3a2f3130b71e3a2f3130b81e3a2f3130b91e3a2f3130ba1e3a2f3130bb1e3a2f3130bc1e3a2f3130bd1e3a2f3130be1e3a2f3130bf1e3a2f3130c01e3a2f3130c11e3a2f3130c21e3a2f3130c31e3a2f3130c41e3a2f3130c51e3a2f3130c61e3a2f3130c71e3a2f3130c81e3a2f3130c91e3a2f3130ca1e3a2f3130cb1e3a2f3130cc1e3a2f3130cd1e3a2f3130ce1e3a2f3130cf1e3a2f3130d01e3a2f3130d11e3a2f3130d21e3a2f3130d31e3a2f3130d41e3a2f3130d51e3a2f3130d61e3a2f3130d71e3a2f3130d81e3a2f3130d91e3a2f3130da1e3a2f3130db1e3a2f3130dc1e3a2f3130dd1e3a2f3130de1e3a2f3130df1e3a2f3130e01e3a2f3130e11e3a2f3130e21e3a2f3130e31e3a2f3130e41e3a2f3130e51e3a2f3130e61e3a2f3130e71e3a2f3130e81e3a2f3130e91e3a2f3130ea1e3a2f3130eb1e3a2f3130ec1e3a2f3130ed1e3a2f3130ee1e3a2f3130ef1e3a3f313037fc21393f313037fd21393f313037fe21392f3130f31e3a3f3130375662392f3130f51e3a2f3130f61e3a2f3130f71e3a2f3130f81e3a2f3130f91e3a2f3130fa1e3a2f3130fb1e3a2f3130fc1e3a2f3130fd1e3a2f3130fe1e3a2f3130ff1e3a2f3130001f3a2f3130011f3a2f3130021f3a3f3130391b25394f313039342795383f3130392c063b1f392c063b0f071f3a303130392c060ff77a623f313039ec77392f3131091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31007b3a2f3131091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b1f31091f3b90313938227d7d5d5d5d	{-9171620821103804595,-9082959753059332512,-9078373620019199101,-9068496341132257278,-9063144544944903736,-9047219301065033293,-9045699807540241854,-9034698936896789269,-9028365020433193243,-9019364151483223815,-9018099838951315786,-9006236149193632278,-8993402447341024498,-8984515359533430772,-8966907962953882972,-8943064845322343387,-8935911345774123806,-8930453005791623538,-8917735206081520657,-8917592395396362095,-8866895493779082889,-8841895342040621241,-8827973945864053131,-8802434549441209838,-8762883256506197577,-8739336529897878180,-8689922334527566878,-8670277157229240247,-8587931541646814191,-8566329706620319401,-8421235606948481415,-8407564376574168737,-8391552853621236295,-8388496196965507862,-8339881609370355439,-8304702843639961258,-8223159388677137873,-8201102445797526160,-8189089027679639706,-8187122131749792770,-8127431481755511206,-8106148964175946115,-8087865355014951457,-8081862190105028897,-8074142073356029921,-8045424009415818943,-7975553521092059843,-7855954173014502140,-7840205331042600074,-7817719456533858293,-7734173007313943981,-7696232153391702601,-7687055299783828167,-7623842373682017082,-7620264840511817457,-7597551936530679879,-7564616408298174244,-7543877439322743270,-7542452285299611164,-7469556878314570609,-7433788283427463652,-7357064577965438970,-7350392359596567476,-7336252829488103305,-7306130854159553987,-7267144361890832381,-7244142352798052091,-7224863441467972987,-7207804458176563691,-7176266457806274353,-7151713519167762992,-7079374138387096310,-7072193343191519365,-7065624638989539393,-7062462882656392669,-7055156781059942046,-7033513464594610793,-6985048381359160210,-6950898746613993997,-6935432381417606871,-6932584333833316554,-6918725741159127928,-6896853848214230015,-6851651337158942531,-6847656229675410462,-6813496424368320725,-6798492285370660350,-6751559678037769056,-6712645097183727912,-6709855749138632453,-6693216249836532373,-6587040432478113464,-6533773070857364866,-6486506117551153376,-6407313233857587528,-6305531391547846915,-6304822081012028539,-6234993812027136348,-6219293900568844335,-6194142351699027022,-6123724716989287253,-6023265317979799840,-6001104461371529838,-5972195903487539520,-5944717018309204025,-5875529136466446753,-5863551161475553145,-5861938727297916326,-5801122133302292313,-5795947253342812172,-5787235869635549487,-5770097891603099965,-5765272339912383286,-5756419945141052569,-5735946069080523079,-5728694908065946750,-5669369629909550278,-5630221233282561791,-5559851362288903129,-5550320651224352863,-5533549258138816799,-5461116401693189357,-5448370368373182947,-5434000415016189932,-5389958997391633350,-5331512854596729823,-5330576502770190060,-5310166734154828279,-5290848815197245371,-5280538734138593136,-5231414162429429269,-5214519729562063951,-5204938528962448728,-5154464214017005033,-5150413523039656804,-5091116132428456304,-5057612739637888748,-4962106515102230776,-4902074689276491334,-4880738988227378892,-4864715756521453475,-4858329167797314890,-4856702594226698529,-4834317360550836575,-4818479349926575689,-4794691305259796399,-4778929671118540424,-4740969357702031473,-4683659350269699434,-4679774787284230785,-4677743989573749951,-4667214917074321196,-4595872754224257003,-4576801129248056822,-4545620287161337504,-4534847102363148603,-4425294888300998818,-4396044546740819548,-4391316878409648080,-4378578953182055703,-4331069931830321245,-4305295786909019199,-4287843039479896133,-4281245996281237833,-4275402231680779360,-4263967354853217669,-4235659470444187857,-4233314960415450014,-4171128305144479344,-4096432178206443485,-4029100694628738701,-4000408868407174520,-3929039790286218788,-3916149998536778458,-3805841941572393092,-3777919468063753246,-3761851497510060667,-3718047390778089218,-3716694323923938621,-3711233017306170165,-3623049487177399966,-3606780365904141062,-3599433342328783695,-3597095560100358096,-3545304705807710075,-3407762513942578592,-3407085900559047461,-3345397587237322466,-3304435071569574971,-3299558498420543403,-3275673789443671605,-3209031245524450385,-3201694117340556499,-3196757983721877448,-3187071038986422531,-3167850360201357861,-3160603013442719230,-3151619819016313394,-3150757836002686411,-3141396987038462905,-3107192938656465130,-3074123062872265482,-3046896220420138266,-2962366956743017027,-2951414153486787407,-2947958840497766203,-2938378783207582943,-2938117569847214265,-2933620694770285912,-2928137203974809267,-2863139781141247193,-2798920009393748726,-2646040445010052375,-2612330123317996520,-2588336204672209292,-2547083100208044651,-2537292413934573953,-2515946565440212343,-2488559210324331020,-2486883495911056773,-2426985389428496567,-2313839284333521079,-2284612388274076065,-2281847988294907873,-2281731817213671602,-2233954121817408567,-2192964279264951097,-2157257134067584816,-2062801596514818994,-2053360288297810790,-2050381500043529803,-2038360749118243252,-1998916670478403995,-1983789643446855443,-1950450217794814839,-1936664446811868952,-1930075326387996980,-1888829472707028343,-1884673245699989903,-1881525167647651603,-1874318223806600933,-1804931964268705875,-1707019407921363664,-1677017530394834709,-1672715757784105724,-1652843090451127885,-1637659702775107443,-1608133390570347934,-1576414912700357160,-1534638168073918472,-1519109749975971114,-1487865065688225031,-1421498748185678771,-1416416915182937602,-1402639497499149449,-1385337266528498930,-1299510737021614861,-1280666871085336618,-1279584534527356502,-1274041992512905777,-1270551283834466944,-1266506905657448893,-1264767693785679020,-1264170357192813553,-1262297589281664811,-1237346793305921055,-1197441068768997271,-1171527386595166289,-1068199492748491464,-972520706739240181,-889961575466119449,-877070633454542741,-746764194763863193,-720986294399040236,-720300662504624773,-713203563264365415,-693137219726544346,-673301895738811187,-657119760674206909,-611114982252310259,-598147779364073868,-567184601287354989,-515955951253350379,-513170481018953584,-463528189993206871,-399111426455490177,-350701268544090423,-302301921897242006,-280533749542194383,-246713517371783939,-88910950911838349,-65677066716021371,-62280338817806281,14361743010866405,29556015996887766,128576182482697826,198501904765464559,216559498752213514,269796602659307188,275949062161557788,284384517346667434,290601115082475758,341664647666032622,373030237511081908,410349289708879824,436630289797080393,556736258180289778,557415136438956947,601833183949599502,624539995394749962,640865258744813052,693002838904872082,713191886983012025,796670202038015198,803085299206181855,835022752615398443,842073549338644894,917148185424135872,947087260591955517,1033646321269217751,1095853927920319554,1127229438315160901,1150374631427353943,1184186354371926924,1225894039507727082,1228437357377762950,1252963566624419242,1326542137662773641,1368577900504023944,1424634092653995364,1429486584800849847,1545716488386493193,1613339074252356946,1621622629442957820,1672213594208684372,1673330344022851971,1695247345498112641,1724436720801818072,1729567759093661501,1742107469379040022,1753449546265720323,1816574480625825437,1876820038754608843,1878141538866929556,1964823852797383979,2048262390118076471,2059220357270093507,2071380724048241248,2090303320642258767,2105824682327975900,2168985648532959473,2182642966388952349,2183618971587219079,2251442897932357869,2274446028210862904,2279105447314815494,2280442531056899351,2290414471945480424,2328397315999646142,2361096736814364538,2396486788706919424,2402382681946518666,2422923315674155619,2428096543446641543,2431369959139680400,2456570814705818883,2465196748158165549,2506331437030880247,2506375595949187202,2508074825991439276,2524169348950058920,2546824815006538878,2548606568264092943,2577007692758311145,2643589608690091952,2646219030273201167,2678177017579477392,2680426266405373277,2712828532789025978,2748096858763821021,2752202781916238773,2775282505652762733,2782733763927506136,2835314299051967124,2847063872911795058,2848285723872781391,2881339400985150141,2930512730572107501,2975818014242618146,2990946123470392437,3023316093136348298,3023525864324906894,3040946460392214801,3099929741206901652,3154395111611595420,3191106391705566324,3225847944632441476,3276212021952141149,3292507503700636474,3331735930316963847,3410333226449323066,3421891445388725138,3462233269138610946,3598350569125275944,3610369048644843888,3649408995410139580,3670200757204492910,3671277922769735435,3676944905663253139,3713961350232353879,3734035377519042936,3759373555218062767,3776096019764735809,3790336627850090589,3820044187128141321,3845485006661412357,3847761259671074348,3883431156399731065,3922641615418206441,3940401287117090489,3943774353706408287,3952437408670784708,3986609767623706812,4071827661246319592,4071856504146073708,4072328919502752549,4113288606035434763,4117694148742164688,4123683900930628189,4138622575487555644,4148338213390766133,4160037472481769240,4175709164735179214,4216063368703641600,4256942102796676910,4269484445489333451,4276386323120526145,4280613788469080031,4348594044582339053,4376724477146192112,4396433457904821836,4424448619015715699,4431122352188612300,4439900520347684337,4496128091847726419,4544957213029011762,4548440910786145873,4564940308205568281,4565762593900076045,4591942932201638460,4595290950074673936,4607971781329656842,4611808236820839135,4655040187391743090,4660302411498729560,4663382682359137722,4666788064918155471,4668466856949921852,4674473382607237733,4688499372348458513,4714706997772828614,4775586145961350818,4853089500536242161,4882551458965669661,4923680221923150336,4985261906551858941,4997099755427593712,5000886615933587845,5005131920853189353,5122822456507854514,5152261737056604208,5233287860906139088,5260948436822953484,5299831676331141251,5353369092290975906,5361326746568001934,5411423424248211839,5418833171016980336,5425995319025110729,5456295540094836386,5465694731134046543,5507573951406517893,5634348797296020885,5639279393214999209,5644582979016004028,5659200322800954423,5684636237916399070,5702284481818763683,5774407645990239437,5781654919332201671,5783577839226605507,5791185323193624038,5803186622829646581,5836749757595957285,5850123578056600930,5855144654775019556,5877810746127493003,5921973310805151298,5962487890938769408,6008038682117261996,6011336353892900879,6017096288686870500,6034605734095360199,6079931320040280810,6086262613379287927,6127199151245521281,6163963657333002181,6204553039521276325,6223996870822784328,6285329311393470466,6310981421249579807,6341847461936636987,6373507713049903130,6478559884547754161,6494827329168399041,6501027317131049134,6511512938643619097,6570423572922298058,6573828198318357390,6580568422284669304,6622223390888464589,6633552180050792943,6634771095028550408,6646343681065826984,6662093244413843406,6664021362057138381,6709093258201968507,6728304570554062920,6760503266568611715,6774290453764394336,6792800474575091382,6808564716155152116,6824660340279609974,6861948684537260507,6864964466394387907,6917161852951667505,6922993317764385543,7055285564311680756,7087985578545148853,7126402429651692212,7145908209321186973,7309883759621288771,7377454710662165106,7380441369503443895,7408047212229072733,7443292921743192499,7459555095523145576,7475364889116247573,7495736344481635686,7575916157408135562,7610373328541922542,7656881651830200052,7688615298489043819,7747977581172536071,7774957777387057493,7785893817370604902,7827377815754298739,7828569286437572475,7829205467481037378,7888908626089343770,7962561971454655202,8004283440382970920,8093027975277619397,8111011708181328136,8126000453478680606,8162289457152839889,8177099792213909879,8192640764541758570,8245920140431468599,8341477402033386944,8351466400140207413,8460415072248431399,8530588051504370299,8530804381722271019,8563802904451889436,8572069480215186810,8602379216066383109,8615988416117948105,8642254352976932831,8658079625420331691,8747757660160294022,8749149646683855489,8805763916213316552,8819964047474602231,8820206102443998417,8824905661047962303,8831172149794505686,8865181623582056044,8878506570994237606,8948725841278295460,8975174947422374544,8996829112677846991,8997850148287443175,9033060270514223294,9045111658758781354,9071441100440339343,9082415504316901461,9100771946517137939,9138602537441460244,9188906856353359607,9202584194051657391,9206053933022890647}
14849	2026-12-25 04:09:47.845161+00		0	0	WriteRelationships	changed		anonymous	project:big	{project:big,org:acme}			large			[{"write":{"resource":"project:big","relation":"viewer","subject":"user:1199"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1200"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1201"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1202"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1203"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1204"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1205"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1206"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1207"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1208"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1209"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1210"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1211"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1212"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1213"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1214"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1215"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1216"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1217"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1218"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1219"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1220"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1221"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1222"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1223"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1224"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1225"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1226"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1227"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1228"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1229"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1230"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1231"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1232"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1233"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1234"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1235"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1236"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1237"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1238"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1239"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1240"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1241"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1242"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1243"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1244"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1245"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1246"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1247"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1248"}},{"write":{"resource":"project:big","relation":"viewer","subject":"user:1249"}}]	9116714079035665297	\N	{-8518276904944413332,-8306428739996773478,-8205274688706166234,-8107130186643010470,-7716343989311978675,-7699328497270995713,-7467091375229968753,-7447373972699981684,-7420257633440032572,-7367072849086910342,-7352257760517449956,-6732775208435743377,-6728536479353716833,-6278130498124420190,-5672199693074589310,-5526235119805843957,-5366790663715711268,-5095448520464207543,-5073682959298687303,-5062776918757830957,-5016281147813991516,-4970417113028789024,-4663230733161485177,-4344617700157695384,-4098855904994623585,-3602866559066836703,-3010441767529223850,-2561623574929738178,-2492505958678012998,-2102348574782674863,-1839582561194464079,-968409928541643333,-821740326081853886,-720986294399040236,-663783140997733529,-541030759317057153,-448845896121890524,-246713517371783939,225729277393576307,338779401735151092,538100406593107021,1523808897927610746,1653866056175243368,1918823666425691918,3321032687559533183,3857088006465370448,4005222370490311327,4703300061017333032,5745790933582014481,6708370653918351025,8490111773015633038,8769768941124557956,9185694283748163795}
15105	2026-12-25 04:09:48.137366+00		54	32767	RevokeRole	refused	user:eve	anonymous	org:other	{org:other}	user:eve	admin		LAST_HOLDER	too few would be permanent admin of org:other; give that role to someone else first, or delete the resource	[]	\N	\N	{-8529076416801200175,-3757332063949817106,7306454582072862802}
15361	2026-12-25 04:09:48.150092+00	55.5e7d3a9f2f6693d2	55	0	CreateSession	changed	user:ada	anonymous	org:acme	{org:acme}						[]	\N	\N	{-720986294399040236,3286752389975711475}
15617	2026-12-25 04:09:48.244337+00	56.b717ac5f71b1a6b6	56	0	ApplyPolicy	changed		anonymous		{}			second version		version 2: 0.2.0.yaml	[]	\N	\\x0c000000c05b5b22222c5b5d2c5b5d5d5d	{}
15873	2026-12-25 04:09:48.244337+00	56.b717ac5f71b1a6b6	56	0	ApplyPolicy	changed		anonymous	project:0f8fad5b-d9cb-469f-a165-70867728950e	{project:0f8fad5b-d9cb-469f-a165-70867728950e,org:acme}			second version		version 2: 0.2.0.yaml	[{"delete":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"checker","subject":"user:bob"}},{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"reviewer","subject":"user:bob"}}]	\N	\N	{-720986294399040236,948409754456420422,8319103447392819125}
16129	2026-12-25 04:09:48.288821+00		56	32767	Check	denied		anonymous	org:acme	{org:acme}	user:stranger	org.view				[]	\N	\N	{-7755323519098056676,-720986294399040236}
16385	2026-12-25 04:09:48.294745+00		56	32767	Check	allowed		anonymous	org:acme	{org:acme}	user:ada	org.manage				[]	\N	\N	{-5727236083930001626,-720986294399040236}
\.

COPY rolegate.audit_backlog (below) FROM stdin;
\.

COPY rolegate.audit_index (key, number) FROM stdin;
-5727236083930001626	257
-720986294399040236	257
3286752389975711475	257
-8529076416801200175	513
-3757332063949817106	513
7306454582072862802	513
-720986294399040236	769
3286752389975711475	769
8319103447392819125	769
-720986294399040236	1025
3286752389975711475	1025
5790124053370341770	1025
-6884807702323091227	1281
-720986294399040236	1281
3286752389975711475	1281
-720986294399040236	1537
1642531181029091589	1537
3286752389975711475	1537
-7968404051198960618	1793
-720986294399040236	1793
3286752389975711475	1793
-720986294399040236	2049
487288630433537213	2049
3286752389975711475	2049
-5727236083930001626	2305
-1658527659436690570	2305
-720986294399040236	2305
948409754456420422	2305
3286752389975711475	2305
-5727236083930001626	2561
-1658527659436690570	2561
-720986294399040236	2561
3286752389975711475	2561
8710967118340589769	2561
-8657082660440830327	2817
-1658527659436690570	2817
-720986294399040236	2817
3286752389975711475	2817
-1658527659436690570	3073
-1066570336332355647	3073
-720986294399040236	3073
-5727236083930001626	3329
-1658527659436690570	3329
-720986294399040236	3329
3286752389975711475	3329
6339112347089149124	3329
-8783150420251063697	3585
-1658527659436690570	3585
-720986294399040236	3585
948409754456420422	3585
3286752389975711475	3585
6339112347089149124	3585
-5727236083930001626	3841
-3876396075750031666	3841
-1658527659436690570	3841
-720986294399040236	3841
3286752389975711475	3841
-5727236083930001626	4097
-3876396075750031666	4097
-1658527659436690570	4097
-720986294399040236	4097
3286752389975711475	4097
-8657082660440830327	4353
-7100485409388031030	4353
-720986294399040236	4353
3286752389975711475	4353
-3650542515054195147	4609
-720986294399040236	4609
948409754456420422	4609
3286752389975711475	4609
-720986294399040236	4865
948409754456420422	4865
3286752389975711475	4865
8618626821822263865	4865
-720986294399040236	5121
948409754456420422	5121
3286752389975711475	5121
8618626821822263865	5121
-7691086244261013615	5377
-720986294399040236	5377
948409754456420422	5377
3286752389975711475	5377
-6293939124741560191	5633
-720986294399040236	5633
948409754456420422	5633
3286752389975711475	5633
-720986294399040236	5889
948409754456420422	5889
8319103447392819125	5889
-720986294399040236	6145
3286752389975711475	6145
8319103447392819125	6145
-5820519363805856570	6401
-720986294399040236	6401
948409754456420422	6401
2417701651543575136	6401
8710967118340589769	6401
-720986294399040236	6657
3286752389975711475	6657
-720986294399040236	6913
665035523099478564	6913
948409754456420422	6913
3286752389975711475	6913
-720986294399040236	7169
3286752389975711475	7169
-720986294399040236	7425
665035523099478564	7425
948409754456420422	7425
3286752389975711475	7425
-720986294399040236	7681
3286752389975711475	7681
-720986294399040236	7937
3286752389975711475	7937
-720986294399040236	8449
3286752389975711475	8449
-720986294399040236	8705
5051790157738380330	8705
7147263789815054610	8705
-2851501414428893304	8961
-720986294399040236	8961
6614711001240211426	8961
-720986294399040236	9217
948409754456420422	9217
3286752389975711475	9217
-720986294399040236	9473
948409754456420422	9473
3286752389975711475	9473
-720986294399040236	9729
948409754456420422	9729
3286752389975711475	9729
-720986294399040236	9985
3286752389975711475	9985
-720986294399040236	10241
3286752389975711475	10241
-720986294399040236	10497
3286752389975711475	10497
-720986294399040236	10753
-720986294399040236	11009
3286752389975711475	11009
-8899546215949574618	11265
-6967490693415770268	11265
-6884807702323091227	11265
-1658527659436690570	11265
-720986294399040236	11265
-6884807702323091227	11521
-720986294399040236	11521
3286752389975711475	11521
-8899546215949574618	11777
-6884807702323091227	11777
-720986294399040236	11777
3286752389975711475	11777
-720986294399040236	12033
3286752389975711475	12033
5790124053370341770	12033
-720986294399040236	12289
3286752389975711475	12289
8319103447392819125	12289
-720986294399040236	12545
3286752389975711475	12545
8319103447392819125	12545
-7968404051198960618	12801
-7968641448747628720	13057
-3757332063949817106	13057
-720986294399040236	13313
1642531181029091589	13313
-720986294399040236	13569
948409754456420422	13569
3286752389975711475	13569
8479573991971068594	13569
-1997934581334493441	13825
-720986294399040236	13825
948409754456420422	13825
3286752389975711475	13825
-720986294399040236	14081
948409754456420422	14081
3286752389975711475	14081
8479573991971068594	14081
-9112734768325887509	14337
-9071310747712674860	14337
-9062197953381479982	14337
-9006123922205263234	14337
-8994221192237598327	14337
-8962225217028607977	14337
-8934317817859781948	14337
-8924989924053163479	14337
-8923795552859907530	14337
-8919433741801113135	14337
-8897413127577846747	14337
-8870066862771992963	14337
-8786089978672444443	14337
-8733031984377007813	14337
-8730854578268214194	14337
-8727614866095829369	14337
-8695490040409722560	14337
-8634836192992100259	14337
-8590636630305643120	14337
-8581758646779035797	14337
-8466353518707318636	14337
-8431427066031030114	14337
-8406988046355564647	14337
-8392505798128587708	14337
-8307704901455998664	14337
-8285205796040983783	14337
-8267726179131742189	14337
-8238279856308809351	14337
-8201531655863587931	14337
-8024030297931255129	14337
-7961340424602427413	14337
-7886024061957461955	14337
-7874641337579792160	14337
-7851430856158100224	14337
-7813720165699564505	14337
-7796567487585920513	14337
-7782919787175058127	14337
-7734046987160508592	14337
-7701591098864488230	14337
-7696110302709499080	14337
-7695608585764761483	14337
-7641174261117263471	14337
-7619783893007700400	14337
-7612223739990285082	14337
-7567890039792146898	14337
-7561224285632905937	14337
-7512371117877552314	14337
-7489911652208795910	14337
-7406060632250456560	14337
-7359893902018508161	14337
-7329313933080647829	14337
-7329071770824628743	14337
-7225413836754392088	14337
-7206471551660905184	14337
-7202447052932541172	14337
-7132380298850882480	14337
-7122805088847993165	14337
-7098552422964207062	14337
-7091490195305840510	14337
-7028316128125425421	14337
-6978357865604391697	14337
-6949044127760427093	14337
-6859851815388215284	14337
-6847524713007418805	14337
-6802546253858504436	14337
-6774968745012998345	14337
-6741802347238210854	14337
-6635512930338992831	14337
-6576616407734229098	14337
-6574122946580180798	14337
-6568361468908769363	14337
-6545703174267249946	14337
-6535696348447983960	14337
-6502253575851988578	14337
-6469612700077901318	14337
-6440621738258914657	14337
-6401390363017556628	14337
-6401216421189291213	14337
-6369849659457497105	14337
-6348036508837941791	14337
-6346537900328980146	14337
-6307938805868279722	14337
-6260148229640959241	14337
-6259625582755224703	14337
-6221239853695731738	14337
-6212781265118032917	14337
-6212739333367303009	14337
-6199437870170810385	14337
-6172297097453920405	14337
-6116685163589688313	14337
-6105900796855246724	14337
-5958419675336881840	14337
-5916873988895609202	14337
-5903608722740267649	14337
-5857713977092208578	14337
-5853500615121704116	14337
-5847725581597699368	14337
-5822697116978918088	14337
-5794066338606313245	14337
-5711874907717626787	14337
-5685156461151654322	14337
-5642636178428434306	14337
-5622805872077794069	14337
-5557747126115652214	14337
-5556260771852863336	14337
-5539917386698872385	14337
-5499206350692148878	14337
-5450436081681571758	14337
-5432328252280563869	14337
-5389814643212894800	14337
-5370472572922390643	14337
-5347203707285727026	14337
-5345914749185113456	14337
-5342246702856206286	14337
-5326969890437311909	14337
-5316565222295428347	14337
-5179427846592359826	14337
-5177995915537687642	14337
-5177713559182385896	14337
-5159756347374824219	14337
-5156605467341976680	14337
-5111837815339371181	14337
-5100642447771833668	14337
-5084552774449260613	14337
-5080812392236986456	14337
-5006328101670814964	14337
-5004882666011679582	14337
-4997425207436938470	14337
-4992184755726585835	14337
-4968201673420194220	14337
-4961679400568523763	14337
-4922810336068931892	14337
-4884853727339441943	14337
-4875968735644032582	14337
-4858376566729947323	14337
-4789921842709342817	14337
-4750094467940742920	14337
-4720466507252242469	14337
-4678049496122810445	14337
-4631553583526187077	14337
-4580102845341961857	14337
-4579983039366380049	14337
-4576535284359719540	14337
-4559221317987239261	14337
-4539274487525516173	14337
-4538446485278371848	14337
-4527144148550476780	14337
-4519901344116981074	14337
-4513251939985702638	14337
-4478722291677463720	14337
-4464956486923161273	14337
-4429467385272023790	14337
-4256448532006320118	14337
-4223834265128599682	14337
-4217513738148824595	14337
-4152698810842030319	14337
-4093976890178622460	14337
-4018781252744289827	14337
-3940131211432833492	14337
-3920951449751035803	14337
-3839326375772398266	14337
-3714578231699782433	14337
-3693087817878221980	14337
-3647206368185171903	14337
-3616064078008785614	14337
-3521488019066721975	14337
-3428588477865025162	14337
-3403335494927115550	14337
-3351040963360062142	14337
-3222427917593444236	14337
-3182481719253218088	14337
-3167483165337233501	14337
-3157921927877192188	14337
-3157500018316815791	14337
-3150505127762376959	14337
-3043343802712219067	14337
-3015776702966780866	14337
-3004148873907956986	14337
-2923299898963789501	14337
-2922254348916452015	14337
-2899477125434878050	14337
-2862977481761744297	14337
-2817370524744681911	14337
-2811861050923727431	14337
-2778306953464999502	14337
-2719794611971306088	14337
-2718642848320004780	14337
-2705084474237598321	14337
-2659148159555689650	14337
-2657116087298259529	14337
-2618615574513422331	14337
-2610877798755184870	14337
-2605668742960521300	14337
-2551562172210734085	14337
-2539712259735009009	14337
-2460347593595004525	14337
-2458169633200771758	14337
-2421111112125344980	14337
-2417825325176005462	14337
-2413157602380934935	14337
-2412611594240269984	14337
-2344941859381595737	14337
-2336454351866370582	14337
-2334991411636045363	14337
-2271839282217575761	14337
-2267648903159459970	14337
-2250230135310150970	14337
-2239903760884286437	14337
-2156294195941259816	14337
-2124158635071145937	14337
-2003792813300423962	14337
-1954016141826559613	14337
-1896027195395427649	14337
-1877208423653132429	14337
-1847952693927662161	14337
-1751091339798899713	14337
-1709099373042945176	14337
-1677682729968713032	14337
-1660036720181860172	14337
-1658527659436690570	14337
-1630924047150042344	14337
-1577382844261585599	14337
-1558595265711766253	14337
-1542779670036789239	14337
-1518094807183256941	14337
-1497858017926660388	14337
-1477756216940019385	14337
-1454310882849134072	14337
-1428292699436921832	14337
-1415211031825416265	14337
-1376348325844428479	14337
-1300307282295268651	14337
-1287034286191048436	14337
-1165361193575760652	14337
-1133421627734073496	14337
-1106067046730934041	14337
-1094672617437694593	14337
-1063379595858427501	14337
-1032864440485402594	14337
-1028793841287985605	14337
-998447851415355069	14337
-992835375768742318	14337
-967210895732357493	14337
-965038612261425335	14337
-910664270659507696	14337
-794415755587225187	14337
-784977409988116737	14337
-756145560912488695	14337
-720986294399040236	14337
-713053704671139766	14337
-655640402728577338	14337
-601799027122719308	14337
-474100445787887437	14337
-471641017923203779	14337
-449612951863502428	14337
-427033963558430395	14337
-426026699221548557	14337
-420655666830859841	14337
-409825491182155268	14337
-405293275531312811	14337
-402041389359026458	14337
-359563124409014023	14337
-352397491193335638	14337
-338700743694447450	14337
-246713517371783939	14337
-229979260298787018	14337
-211287630443031346	14337
-195561276193353916	14337
-165602454546303055	14337
-141529353558636162	14337
-73637605370296990	14337
-63183021061722905	14337
-26100751269007519	14337
40513198320163211	14337
63913536382674379	14337
68124093992405890	14337
89444698117037633	14337
132864410375150637	14337
180685068764330688	14337
186447283261513135	14337
240357362286580997	14337
247424032080040678	14337
249063159154301473	14337
279868359632513861	14337
324252889996271573	14337
441808359340482540	14337
452882610757559893	14337
484379824986700469	14337
501470479079770406	14337
501589113094881742	14337
529016775863108736	14337
626394002962670400	14337
683846870857380915	14337
775478575575156540	14337
811334793867611793	14337
850370970958479698	14337
852786567104245756	14337
897119587087051813	14337
914307744440628412	14337
935203548122184676	14337
960657734132444986	14337
976644637751110414	14337
987413958460576692	14337
1078363013778734205	14337
1122045284283234340	14337
1124950762335126166	14337
1190307716338992649	14337
1200985517264765208	14337
1202386490397285057	14337
1204264962213219544	14337
1241429260523526643	14337
1257874687114428750	14337
1268965906014168142	14337
1271607747785944664	14337
1282464871883090147	14337
1291906729800678591	14337
1321565374391054531	14337
1335700612850065364	14337
1414806789201549946	14337
1429444267372490085	14337
1460756088340007278	14337
1485215730932105315	14337
1495280684682103040	14337
1548198045186848136	14337
1590474878149107553	14337
1614938047341437179	14337
1675292670034631437	14337
1689200966346741342	14337
1689232709553842017	14337
1695684578544522202	14337
1696532974983524807	14337
1710577614484060769	14337
1728871231536018872	14337
1757294271137517777	14337
1842315423711177397	14337
1858361446775228376	14337
1861360644157024073	14337
1976688461696420058	14337
2038249557521951329	14337
2042085461342055886	14337
2050631535753402367	14337
2106876999988808374	14337
2119138880253399275	14337
2165263248231222159	14337
2178814962688441032	14337
2186409889125465708	14337
2251829503751476576	14337
2259283599869253737	14337
2294570764126546525	14337
2336821708053126995	14337
2338283040351571389	14337
2375099069815239508	14337
2376160699611263168	14337
2383504721414219194	14337
2384482418535082886	14337
2435240153574703768	14337
2510797989771559476	14337
2601824241956389191	14337
2648369208132083284	14337
2654585924328490980	14337
2667180592457645369	14337
2740061521766010757	14337
2744383738717157296	14337
2787665726550875824	14337
2803597888143814156	14337
2808035784183090734	14337
2816885132971871005	14337
2820715434193559365	14337
2842000586717852137	14337
2890362961037604895	14337
2913182846360186516	14337
2928377512382094796	14337
2934037431775791815	14337
2956131513406266387	14337
2963824387288527621	14337
2979922170687456976	14337
3095847322568160190	14337
3107002238144204075	14337
3111748748679662594	14337
3127698263380065122	14337
3171753800595262536	14337
3198891049873687519	14337
3230473884430338371	14337
3260689853597245673	14337
3268121636763541843	14337
3309505539081637452	14337
3348470680959205653	14337
3356676499304478343	14337
3379515250618640891	14337
3425345609922734010	14337
3495743729161762520	14337
3501675687398033243	14337
3522330328870557046	14337
3537166325236187262	14337
3628236749579297359	14337
3642034448535550907	14337
3669721469785405622	14337
3690541172255147156	14337
3690826475884662081	14337
3690926616442430340	14337
3724640002574034430	14337
3789715965279916217	14337
3814758582037596239	14337
3824401514477269278	14337
3850207895427695749	14337
3915526203797006400	14337
3930274879837797617	14337
4037403805642500904	14337
4061229782632999063	14337
4066887993874881784	14337
4071259817770986394	14337
4081490043462680186	14337
4122024136486315633	14337
4154137009083979643	14337
4171779080423393147	14337
4173863404320504114	14337
4189826130556484678	14337
4262754753030833796	14337
4272740577955325168	14337
4331167484535897042	14337
4334377680698509674	14337
4342049008684056890	14337
4344530808998174010	14337
4348254955567640534	14337
4374449076143472895	14337
4403815710128893301	14337
4418724674771972927	14337
4447743601110468259	14337
4471433184253227412	14337
4477559348397902035	14337
4480647910974966369	14337
4481273799656608414	14337
4517820476680086175	14337
4520073698669219472	14337
4531871124572960718	14337
4544465125245430250	14337
4553611655990892748	14337
4564453186910903192	14337
4574077183384054529	14337
4581763230648353186	14337
4632226690219764330	14337
4667338727175613667	14337
4690110572299335597	14337
4695731192054528792	14337
4721183646330629341	14337
4840839016358284550	14337
4851226146003078585	14337
4931356910280753559	14337
4938169339801864343	14337
4997327684311433937	14337
5013152059327377276	14337
5015739891919146364	14337
5084060660948907151	14337
5084635932142199713	14337
5092862351781741616	14337
5101277953268465963	14337
5104801855988360142	14337
5143058920711980032	14337
5158690589082567288	14337
5197921176408456656	14337
5219364043361590900	14337
5237695369417116389	14337
5259571434579692875	14337
5304914654541181868	14337
5328603476896205037	14337
5331599366193742668	14337
5351974636650919289	14337
5360848873516249697	14337
5394222277131004418	14337
5402073680036797790	14337
5412886445902500542	14337
5455964141443281811	14337
5486775974564539168	14337
5491975778615509791	14337
5509886765672045002	14337
5553806810889919089	14337
5607208317037797700	14337
5615322088867027466	14337
5714209824907113739	14337
5716769942699268550	14337
5760619146516389091	14337
5785349286191021333	14337
5809531314155137631	14337
5851562580656549735	14337
5919842252735927481	14337
5946070378019092333	14337
5947981403546820951	14337
5948388133917817536	14337
5964515421420241449	14337
6006605239129407379	14337
6017966918642858052	14337
6020268245821674987	14337
6064448416200008602	14337
6100892055216225335	14337
6101671156139407089	14337
6137182392458564736	14337
6146123133036991942	14337
6177714913296294382	14337
6206763094466352551	14337
6217327582701187747	14337
6221621544764376523	14337
6226428009570004689	14337
6233803145322782563	14337
6287796087265470591	14337
6323342869950402713	14337
6326942993798059257	14337
6374566729297368193	14337
6412739852959567593	14337
6431374988251957988	14337
6440937866212419676	14337
6472071342658700804	14337
6480819744383727935	14337
6493223646363719077	14337
6501691337505762414	14337
6503542356683141585	14337
6550595927712762930	14337
6569609957239300785	14337
6576012926591020838	14337
6592718309598362438	14337
6638276089497106978	14337
6670653844418847237	14337
6708139090525296275	14337
6796571741363586525	14337
6867316145735419315	14337
6879328515588431589	14337
6884336667787480614	14337
6911962539184010354	14337
6956326815862781525	14337
6961561791767705807	14337
6985845049003213211	14337
6988956183312762588	14337
7001723024024996962	14337
7040807062103795407	14337
7047640371564556275	14337
7057235263013402409	14337
7070281898541929947	14337
7121585389673163961	14337
7219480734282557730	14337
7231707708700564096	14337
7268791573833093794	14337
7272874448891041757	14337
7297257511470138260	14337
7349539100794320025	14337
7464377668556197550	14337
7523942885521538393	14337
7641557033861775466	14337
7660977926816930621	14337
7681744378925120057	14337
7693105871689040100	14337
7714054399536596994	14337
7744661146102931842	14337
7755050135117024506	14337
7792095481325364121	14337
7826986758696858892	14337
7834430588980359222	14337
7897937799359709465	14337
7918668227602892214	14337
8035885547566829489	14337
8083278422206149270	14337
8137247473462771190	14337
8141728623814794676	14337
8193649458471076776	14337
8283088309821868060	14337
8292973805598600375	14337
8296314724880674279	14337
8404150895452198649	14337
8422773751494095287	14337
8447437547140054589	14337
8450006156531144508	14337
8451376370185794195	14337
8458850552658308826	14337
8470314045816523760	14337
8495270005795182080	14337
8522959285326805186	14337
8551867204029476844	14337
8554411555376310657	14337
8609563777649590405	14337
8643990598823290539	14337
8650614583970682589	14337
8681493721718150700	14337
8691402265487721157	14337
8707636600747320027	14337
8808891805416750575	14337
8812865529353587536	14337
8849788854177515023	14337
8874269467910419293	14337
8906117460406665284	14337
8932346882916260725	14337
8973604963779895335	14337
8976875588785379550	14337
8997379580335400424	14337
9008856710264885444	14337
9009967470208256076	14337
9013999789997097168	14337
9051229111549758458	14337
9120771544071104467	14337
9122913073062117121	14337
9123327368183876176	14337
9159242297784625167	14337
9169932949564213324	14337
9172837690369348826	14337
9175714269265282611	14337
-9171620821103804595	14593
-9082959753059332512	14593
-9078373620019199101	14593
-9068496341132257278	14593
-9063144544944903736	14593
-9047219301065033293	14593
-9045699807540241854	14593
-9034698936896789269	14593
-9028365020433193243	14593
-9019364151483223815	14593
-9018099838951315786	14593
-9006236149193632278	14593
-8993402447341024498	14593
-8984515359533430772	14593
-8966907962953882972	14593
-8943064845322343387	14593
-8935911345774123806	14593
-8930453005791623538	14593
-8917735206081520657	14593
-8917592395396362095	14593
-8866895493779082889	14593
-8841895342040621241	14593
-8827973945864053131	14593
-8802434549441209838	14593
-8762883256506197577	14593
-8739336529897878180	14593
-8689922334527566878	14593
-8670277157229240247	14593
-8587931541646814191	14593
-8566329706620319401	14593
-8421235606948481415	14593
-8407564376574168737	14593
-8391552853621236295	14593
-8388496196965507862	14593
-8339881609370355439	14593
-8304702843639961258	14593
-8223159388677137873	14593
-8201102445797526160	14593
-8189089027679639706	14593
-8187122131749792770	14593
-8127431481755511206	14593
-8106148964175946115	14593
-8087865355014951457	14593
-8081862190105028897	14593
-8074142073356029921	14593
-8045424009415818943	14593
-7975553521092059843	14593
-7855954173014502140	14593
-7840205331042600074	14593
-7817719456533858293	14593
-7734173007313943981	14593
-7696232153391702601	14593
-7687055299783828167	14593
-7623842373682017082	14593
-7620264840511817457	14593
-7597551936530679879	14593
-7564616408298174244	14593
-7543877439322743270	14593
-7542452285299611164	14593
-7469556878314570609	14593
-7433788283427463652	14593
-7357064577965438970	14593
-7350392359596567476	14593
-7336252829488103305	14593
-7306130854159553987	14593
-7267144361890832381	14593
-7244142352798052091	14593
-7224863441467972987	14593
-7207804458176563691	14593
-7176266457806274353	14593
-7151713519167762992	14593
-7079374138387096310	14593
-7072193343191519365	14593
-7065624638989539393	14593
-7062462882656392669	14593
-7055156781059942046	14593
-7033513464594610793	14593
-6985048381359160210	14593
-6950898746613993997	14593
-6935432381417606871	14593
-6932584333833316554	14593
-6918725741159127928	14593
-6896853848214230015	14593
-6851651337158942531	14593
-6847656229675410462	14593
-6813496424368320725	14593
-6798492285370660350	14593
-6751559678037769056	14593
-6712645097183727912	14593
-6709855749138632453	14593
-6693216249836532373	14593
-6587040432478113464	14593
-6533773070857364866	14593
-6486506117551153376	14593
-6407313233857587528	14593
-6305531391547846915	14593
-6304822081012028539	14593
-6234993812027136348	14593
-6219293900568844335	14593
-6194142351699027022	14593
-6123724716989287253	14593
-6023265317979799840	14593
-6001104461371529838	14593
-5972195903487539520	14593
-5944717018309204025	14593
-5875529136466446753	14593
-5863551161475553145	14593
-5861938727297916326	14593
-5801122133302292313	14593
-5795947253342812172	14593
-5787235869635549487	14593
-5770097891603099965	14593
-5765272339912383286	14593
-5756419945141052569	14593
-5735946069080523079	14593
-5728694908065946750	14593
-5669369629909550278	14593
-5630221233282561791	14593
-5559851362288903129	14593
-5550320651224352863	14593
-5533549258138816799	14593
-5461116401693189357	14593
-5448370368373182947	14593
-5434000415016189932	14593
-5389958997391633350	14593
-5331512854596729823	14593
-5330576502770190060	14593
-5310166734154828279	14593
-5290848815197245371	14593
-5280538734138593136	14593
-5231414162429429269	14593
-5214519729562063951	14593
-5204938528962448728	14593
-5154464214017005033	14593
-5150413523039656804	14593
-5091116132428456304	14593
-5057612739637888748	14593
-4962106515102230776	14593
-4902074689276491334	14593
-4880738988227378892	14593
-4864715756521453475	14593
-4858329167797314890	14593
-4856702594226698529	14593
-4834317360550836575	14593
-4818479349926575689	14593
-4794691305259796399	14593
-4778929671118540424	14593
-4740969357702031473	14593
-4683659350269699434	14593
-4679774787284230785	14593
-4677743989573749951	14593
-4667214917074321196	14593
-4595872754224257003	14593
-4576801129248056822	14593
-4545620287161337504	14593
-4534847102363148603	14593
-4425294888300998818	14593
-4396044546740819548	14593
-4391316878409648080	14593
-4378578953182055703	14593
-4331069931830321245	14593
-4305295786909019199	14593
-4287843039479896133	14593
-4281245996281237833	14593
-4275402231680779360	14593
-4263967354853217669	14593
-4235659470444187857	14593
-4233314960415450014	14593
-4171128305144479344	14593
-4096432178206443485	14593
-4029100694628738701	14593
-4000408868407174520	14593
-3929039790286218788	14593
-3916149998536778458	14593
-3805841941572393092	14593
-3777919468063753246	14593
-3761851497510060667	14593
-3718047390778089218	14593
-3716694323923938621	14593
-3711233017306170165	14593
-3623049487177399966	14593
-3606780365904141062	14593
-3599433342328783695	14593
-3597095560100358096	14593
-3545304705807710075	14593
-3407762513942578592	14593
-3407085900559047461	14593
-3345397587237322466	14593
-3304435071569574971	14593
-3299558498420543403	14593
-3275673789443671605	14593
-3209031245524450385	14593
-3201694117340556499	14593
-3196757983721877448	14593
-3187071038986422531	14593
-3167850360201357861	14593
-3160603013442719230	14593
-3151619819016313394	14593
-3150757836002686411	14593
-3141396987038462905	14593
-3107192938656465130	14593
-3074123062872265482	14593
-3046896220420138266	14593
-2962366956743017027	14593
-2951414153486787407	14593
-2947958840497766203	14593
-2938378783207582943	14593
-2938117569847214265	14593
-2933620694770285912	14593
-2928137203974809267	14593
-2863139781141247193	14593
-2798920009393748726	14593
-2646040445010052375	14593
-2612330123317996520	14593
-2588336204672209292	14593
-2547083100208044651	14593
-2537292413934573953	14593
-2515946565440212343	14593
-2488559210324331020	14593
-2486883495911056773	14593
-2426985389428496567	14593
-2313839284333521079	14593
-2284612388274076065	14593
-2281847988294907873	14593
-2281731817213671602	14593
-2233954121817408567	14593
-2192964279264951097	14593
-2157257134067584816	14593
-2062801596514818994	14593
-2053360288297810790	14593
-2050381500043529803	14593
-2038360749118243252	14593
-1998916670478403995	14593
-1983789643446855443	14593
-1950450217794814839	14593
-1936664446811868952	14593
-1930075326387996980	14593
-1888829472707028343	14593
-1884673245699989903	14593
-1881525167647651603	14593
-1874318223806600933	14593
-1804931964268705875	14593
-1707019407921363664	14593
-1677017530394834709	14593
-1672715757784105724	14593
-1652843090451127885	14593
-1637659702775107443	14593
-1608133390570347934	14593
-1576414912700357160	14593
-1534638168073918472	14593
-1519109749975971114	14593
-1487865065688225031	14593
-1421498748185678771	14593
-1416416915182937602	14593
-1402639497499149449	14593
-1385337266528498930	14593
-1299510737021614861	14593
-1280666871085336618	14593
-1279584534527356502	14593
-1274041992512905777	14593
-1270551283834466944	14593
-1266506905657448893	14593
-1264767693785679020	14593
-1264170357192813553	14593
-1262297589281664811	14593
-1237346793305921055	14593
-1197441068768997271	14593
-1171527386595166289	14593
-1068199492748491464	14593
-972520706739240181	14593
-889961575466119449	14593
-877070633454542741	14593
-746764194763863193	14593
-720986294399040236	14593
-720300662504624773	14593
-713203563264365415	14593
-693137219726544346	14593
-673301895738811187	14593
-657119760674206909	14593
-611114982252310259	14593
-598147779364073868	14593
-567184601287354989	14593
-515955951253350379	14593
-513170481018953584	14593
-463528189993206871	14593
-399111426455490177	14593
-350701268544090423	14593
-302301921897242006	14593
-280533749542194383	14593
-246713517371783939	14593
-88910950911838349	14593
-65677066716021371	14593
-62280338817806281	14593
14361743010866405	14593
29556015996887766	14593
128576182482697826	14593
198501904765464559	14593
216559498752213514	14593
269796602659307188	14593
275949062161557788	14593
284384517346667434	14593
290601115082475758	14593
341664647666032622	14593
373030237511081908	14593
410349289708879824	14593
436630289797080393	14593
556736258180289778	14593
557415136438956947	14593
601833183949599502	14593
624539995394749962	14593
640865258744813052	14593
693002838904872082	14593
713191886983012025	14593
796670202038015198	14593
803085299206181855	14593
835022752615398443	14593
842073549338644894	14593
917148185424135872	14593
947087260591955517	14593
1033646321269217751	14593
1095853927920319554	14593
1127229438315160901	14593
1150374631427353943	14593
1184186354371926924	14593
1225894039507727082	14593
1228437357377762950	14593
1252963566624419242	14593
1326542137662773641	14593
1368577900504023944	14593
1424634092653995364	14593
1429486584800849847	14593
1545716488386493193	14593
1613339074252356946	14593
1621622629442957820	14593
1672213594208684372	14593
1673330344022851971	14593
1695247345498112641	14593
1724436720801818072	14593
1729567759093661501	14593
1742107469379040022	14593
1753449546265720323	14593
1816574480625825437	14593
1876820038754608843	14593
1878141538866929556	14593
1964823852797383979	14593
2048262390118076471	14593
2059220357270093507	14593
2071380724048241248	14593
2090303320642258767	14593
2105824682327975900	14593
2168985648532959473	14593
2182642966388952349	14593
2183618971587219079	14593
2251442897932357869	14593
2274446028210862904	14593
2279105447314815494	14593
2280442531056899351	14593
2290414471945480424	14593
2328397315999646142	14593
2361096736814364538	14593
2396486788706919424	14593
2402382681946518666	14593
2422923315674155619	14593
2428096543446641543	14593
2431369959139680400	14593
2456570814705818883	14593
2465196748158165549	14593
2506331437030880247	14593
2506375595949187202	14593
2508074825991439276	14593
2524169348950058920	14593
2546824815006538878	14593
2548606568264092943	14593
2577007692758311145	14593
2643589608690091952	14593
2646219030273201167	14593
2678177017579477392	14593
2680426266405373277	14593
2712828532789025978	14593
2748096858763821021	14593
2752202781916238773	14593
2775282505652762733	14593
2782733763927506136	14593
2835314299051967124	14593
2847063872911795058	14593
2848285723872781391	14593
2881339400985150141	14593
2930512730572107501	14593
2975818014242618146	14593
2990946123470392437	14593
3023316093136348298	14593
3023525864324906894	14593
3040946460392214801	14593
3099929741206901652	14593
3154395111611595420	14593
3191106391705566324	14593
3225847944632441476	14593
3276212021952141149	14593
3292507503700636474	14593
3331735930316963847	14593
3410333226449323066	14593
3421891445388725138	14593
3462233269138610946	14593
3598350569125275944	14593
3610369048644843888	14593
3649408995410139580	14593
3670200757204492910	14593
3671277922769735435	14593
3676944905663253139	14593
3713961350232353879	14593
3734035377519042936	14593
3759373555218062767	14593
3776096019764735809	14593
3790336627850090589	14593
3820044187128141321	14593
3845485006661412357	14593
3847761259671074348	14593
3883431156399731065	14593
3922641615418206441	14593
3940401287117090489	14593
3943774353706408287	14593
3952437408670784708	14593
3986609767623706812	14593
4071827661246319592	14593
4071856504146073708	14593
4072328919502752549	14593
4113288606035434763	14593
4117694148742164688	14593
4123683900930628189	14593
4138622575487555644	14593
4148338213390766133	14593
4160037472481769240	14593
4175709164735179214	14593
4216063368703641600	14593
4256942102796676910	14593
4269484445489333451	14593
4276386323120526145	14593
4280613788469080031	14593
4348594044582339053	14593
4376724477146192112	14593
4396433457904821836	14593
4424448619015715699	14593
4431122352188612300	14593
4439900520347684337	14593
4496128091847726419	14593
4544957213029011762	14593
4548440910786145873	14593
4564940308205568281	14593
4565762593900076045	14593
4591942932201638460	14593
4595290950074673936	14593
4607971781329656842	14593
4611808236820839135	14593
4655040187391743090	14593
4660302411498729560	14593
4663382682359137722	14593
4666788064918155471	14593
4668466856949921852	14593
4674473382607237733	14593
4688499372348458513	14593
4714706997772828614	14593
4775586145961350818	14593
4853089500536242161	14593
4882551458965669661	14593
4923680221923150336	14593
4985261906551858941	14593
4997099755427593712	14593
5000886615933587845	14593
5005131920853189353	14593
5122822456507854514	14593
5152261737056604208	14593
5233287860906139088	14593
5260948436822953484	14593
5299831676331141251	14593
5353369092290975906	14593
5361326746568001934	14593
5411423424248211839	14593
5418833171016980336	14593
5425995319025110729	14593
5456295540094836386	14593
5465694731134046543	14593
5507573951406517893	14593
5634348797296020885	14593
5639279393214999209	14593
5644582979016004028	14593
5659200322800954423	14593
5684636237916399070	14593
5702284481818763683	14593
5774407645990239437	14593
5781654919332201671	14593
5783577839226605507	14593
5791185323193624038	14593
5803186622829646581	14593
5836749757595957285	14593
5850123578056600930	14593
5855144654775019556	14593
5877810746127493003	14593
5921973310805151298	14593
5962487890938769408	14593
6008038682117261996	14593
6011336353892900879	14593
6017096288686870500	14593
6034605734095360199	14593
6079931320040280810	14593
6086262613379287927	14593
6127199151245521281	14593
6163963657333002181	14593
6204553039521276325	14593
6223996870822784328	14593
6285329311393470466	14593
6310981421249579807	14593
6341847461936636987	14593
6373507713049903130	14593
6478559884547754161	14593
6494827329168399041	14593
6501027317131049134	14593
6511512938643619097	14593
6570423572922298058	14593
6573828198318357390	14593
6580568422284669304	14593
6622223390888464589	14593
6633552180050792943	14593
6634771095028550408	14593
6646343681065826984	14593
6662093244413843406	14593
6664021362057138381	14593
6709093258201968507	14593
6728304570554062920	14593
6760503266568611715	14593
6774290453764394336	14593
6792800474575091382	14593
6808564716155152116	14593
6824660340279609974	14593
6861948684537260507	14593
6864964466394387907	14593
6917161852951667505	14593
6922993317764385543	14593
7055285564311680756	14593
7087985578545148853	14593
7126402429651692212	14593
7145908209321186973	14593
7309883759621288771	14593
7377454710662165106	14593
7380441369503443895	14593
7408047212229072733	14593
7443292921743192499	14593
7459555095523145576	14593
7475364889116247573	14593
7495736344481635686	14593
7575916157408135562	14593
7610373328541922542	14593
7656881651830200052	14593
7688615298489043819	14593
7747977581172536071	14593
7774957777387057493	14593
7785893817370604902	14593
7827377815754298739	14593
7828569286437572475	14593
7829205467481037378	14593
7888908626089343770	14593
7962561971454655202	14593
8004283440382970920	14593
8093027975277619397	14593
8111011708181328136	14593
8126000453478680606	14593
8162289457152839889	14593
8177099792213909879	14593
8192640764541758570	14593
8245920140431468599	14593
8341477402033386944	14593
8351466400140207413	14593
8460415072248431399	14593
8530588051504370299	14593
8530804381722271019	14593
8563802904451889436	14593
8572069480215186810	14593
8602379216066383109	14593
8615988416117948105	14593
8642254352976932831	14593
8658079625420331691	14593
8747757660160294022	14593
8749149646683855489	14593
8805763916213316552	14593
8819964047474602231	14593
8820206102443998417	14593
8824905661047962303	14593
8831172149794505686	14593
8865181623582056044	14593
8878506570994237606	14593
8948725841278295460	14593
8975174947422374544	14593
8996829112677846991	14593
8997850148287443175	14593
9033060270514223294	14593
9045111658758781354	14593
9071441100440339343	14593
9082415504316901461	14593
9100771946517137939	14593
9138602537441460244	14593
9188906856353359607	14593
9202584194051657391	14593
9206053933022890647	14593
-8518276904944413332	14849
-8306428739996773478	14849
-8205274688706166234	14849
-8107130186643010470	14849
-7716343989311978675	14849
-7699328497270995713	14849
-7467091375229968753	14849
-7447373972699981684	14849
-7420257633440032572	14849
-7367072849086910342	14849
-7352257760517449956	14849
-6732775208435743377	14849
-6728536479353716833	14849
-6278130498124420190	14849
-5672199693074589310	14849
-5526235119805843957	14849
-5366790663715711268	14849
-5095448520464207543	14849
-5073682959298687303	14849
-5062776918757830957	14849
-5016281147813991516	14849
-4970417113028789024	14849
-4663230733161485177	14849
-4344617700157695384	14849
-4098855904994623585	14849
-3602866559066836703	14849
-3010441767529223850	14849
-2561623574929738178	14849
-2492505958678012998	14849
-2102348574782674863	14849
-1839582561194464079	14849
-968409928541643333	14849
-821740326081853886	14849
-720986294399040236	14849
-663783140997733529	14849
-541030759317057153	14849
-448845896121890524	14849
-246713517371783939	14849
225729277393576307	14849
338779401735151092	14849
538100406593107021	14849
1523808897927610746	14849
1653866056175243368	14849
1918823666425691918	14849
3321032687559533183	14849
3857088006465370448	14849
4005222370490311327	14849
4703300061017333032	14849
5745790933582014481	14849
6708370653918351025	14849
8490111773015633038	14849
8769768941124557956	14849
9185694283748163795	14849
-8529076416801200175	15105
-3757332063949817106	15105
7306454582072862802	15105
-720986294399040236	15361
3286752389975711475	15361
-720986294399040236	15873
948409754456420422	15873
8319103447392819125	15873
-7755323519098056676	16129
-720986294399040236	16129
-5727236083930001626	16385
-720986294399040236	16385
\.

COPY rolegate.custom_roles (scope, name, resource_type, description, permissions) FROM stdin;
org:acme	Guest reader	project	Looks	{project.view}
\.

COPY rolegate.endings (resource, at_revision, at_position, large) FROM stdin;
project:deleted	17	0	\N
\.

COPY rolegate.head (only_row, revision, id, policy_version) FROM stdin;
t	56	-5253540914375055690	2
\.

COPY rolegate.invite_uses (invite, subject) FROM stdin;
01a2ab64-0081-7242-9ae8-a819f0128e1a	user:one
01a2ab64-0081-7242-9ae8-a819f0128e1a	user:left
\.

COPY rolegate.invites (id, token_hash, resource, role, role_scope, email, email_key, inviter, context, reason, created_at, expires_at, max_uses, uses, revoked, closed_at, serial, role_lifetime, timed_uses) FROM stdin;
01a2ab64-0081-7242-9ae8-a819f0128e1a	\\x2629bbcbc0a390e1f2014429425589bc048aa87eefd88757dcf2196020dfb915	org:acme	staff	\N	\N	\N	user:ada	{}		2026-12-25 04:09:47.398344+00	2999-01-01 00:00:00+00	\N	2	f	\N	1	\N	2
01a2ab64-00b4-75d4-9943-ff28f69232b2	\\x74c44976362aced46b502bdb9a5ccedc0710fcff9249ba0b050418f889f4b092	project:0f8fad5b-d9cb-469f-a165-70867728950e	Guest reader	org:acme	ann@example.test	ann@example.test	user:ada	{}		2026-12-25 04:09:47.445379+00	2999-01-01 00:00:00+00	1	0	f	\N	2	\N	0
01a2ab64-00d3-749b-a8b2-b13f7672286c	\\xdb2a04ed94a6df487e4acb62fe47bf17cf84be2e243ae5bb46750182ce881bc1	project:0f8fad5b-d9cb-469f-a165-70867728950e	viewer	\N	\N	\N	user:ada	{}		2026-12-25 04:09:47.47582+00	2999-01-01 00:00:00+00	1	0	f	\N	3	3600000000	0
01a2ab64-00e1-749f-8a1a-bf2d3e7edb77	\\xbe8751667ae4ad00f0c178a66fdfee9b9a987b97c9d5c5625be09023117c3297	org:acme	staff	\N	\N	\N	user:ada	{}		2026-12-25 04:09:47.489372+00	2999-01-01 00:00:00+00	1	0	t	2026-12-25 04:09:47.498493+00	4	\N	0
01a2ab64-00f8-758a-9db3-9379c559a219	\\x4c16b565d04850a5fa7834a27506a3c9474a0e8380b8f5974ce8b774ca8096d2	org:acme	staff	\N	no@example.test	no@example.test	user:ada	{}		2026-12-25 04:09:47.51328+00	2999-01-01 00:00:00+00	1	0	t	2026-12-25 04:09:47.527643+00	5	\N	0
01a2ab64-0118-7523-87d8-a38046d6b752	\\xad7c0baeae1159bd8f2f71b9e329eb711ab71132d4019c667c9558d5202978c0	org:acme	staff	\N	gone@example.test	gone@example.test	user:ada	{}		2026-12-25 04:09:47.545162+00	2999-01-01 00:00:00+00	1	0	f	\N	6	\N	0
\.

COPY rolegate.labels (object, name, email, name_key, email_key, sort_key, key) FROM stdin;
user:7c9e6679-7425-40de-944b-e07fc1f90ae7	Ünal Öz	unal@example.test	ünal öz	unal@example.test	unal oz	-5106000155854910710
org:acme	Acme		acme		acme	2691718777942977556
user:ada	Ada		ada		ada	1860014246805854101
\.

COPY rolegate.large_parts (large, part, changes) FROM stdin;
9116714079035665297	0	\\x43300100ff405b7b227772697465223a7b227265736f75726365223a2270726f6a6563743a626967222c2272656c6174696f6e223a22706172656e74222c227375626a656374223a226f72673a61636d65227d7d2c4e001c697669657765724e006f757365723a304c00381f314c00381f324c00381f334c00381f344c00381f354c00381f364c00381f374c00381f384c00381f394c00381f31f9023a0ffa02391f31fb02391f31fc02391f31fd02391f31fe02391f31ff02391f310003391f310103391f310203391f320203391f320203391f320203391f320203391f320203391f320203391f320203391f320203391f320203391f320203391f330203391f330203391f330203391f330203391f330203391f330203391f330203391f330203391f330203391f330203391f340203391f340203391f340203391f340203391f340203391f340203391f340203391f340203391f340203391f340203391f350203391f350203391f350203391f350203391f350203391f350203391f350203391f350203391f350203391f350203391f360203391f360203391f360203391f360203391f360203391f360203391f360203391f360203391f360203391f360203391f370203391f370203391f370203391f370203391f370203391f370203391f370203391f370203391f370203391f370203391f380203391f380203391f380203391f380203391f380203391f380203391f380203391f380203391f380203391f380203391f390203391f390203391f390203391f390203391f390203391f390203391f390203391f390203391f390203391f390203392f31300303392f31300403392f31300503392f31300603392f31300703392f31300803392f31300903392f31300a03392f31300b03392f31300c033a0f1f1e3c0f0c033a0f211e3b0f221e3b0f231e3b0f241e3b0f251e3b0f261e3b0f271e3b0f281e3a2f313218063a0f2a1e3a1f312b1e3a1f312c1e3a1f312d1e3a1f312e1e3a1f312f1e3a1f31301e3a1f31311e3a1f31321e3a1f31331e3a1f31341e3a1f31351e3a1f31361e3a1f31371e3a1f31381e3a1f31391e3a1f313a1e3a1f313b1e3a1f313c1e3a1f313d1e3a1f313e1e3a1f313f1e3a1f31401e3a1f31411e3a1f31421e3a1f31431e3a1f31441e3a1f31451e3a1f31461e3a1f31471e3a1f31481e3a1f31491e3a1f314a1e3a1f314b1e3a1f314c1e3a1f314d1e3a1f314e1e3a1f314f1e3a1f31501e3a1f31511e3a1f31521e3a1f31531e3a1f31541e3a1f31551e3a1f31561e3a1f31571e3a1f31581e3a1f31591e3a1f315a1e3a1f315b1e3a1f315c1e3a1f315d1e3a1f315e1e3a1f315f1e3a1f31601e3a1f31611e3a1f31621e3a1f31631e3a1f31641e3a1f31651e3a1f31661e3a1f31671e3a1f31681e3a1f31691e3a1f316a1e3a1f316b1e3a1f316c1e3a1f316d1e3a1f316e1e3a1f316f1e3a1f31701e3a1f31711e3a1f31721e3a1f31731e3a2f31396c1b3a0f751e3a1f31761e3a1f31771e3a1f31781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a2f323318063a0f781e3a2f32339c27391f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a2f323518063a0f781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f32781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a2f33319024391f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f33781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34685b3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a2f3435a46a391f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a2f3439bc70391f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f34781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a2f35351c89391f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a2f3536288c391f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f35781e3a1f36781e3a1f36781e3a2f3630b42d391f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a2f36329c27391f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a2f36352c4c391f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a3f3637372ecb381f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a1f36781e3a2f3639c873391f36781e3a1f36781e3a1f36781e3a1f36781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37d0b63a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a2f37349024391f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f37781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a2f38319024391f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a2f3835e8bc391f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f38781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a2f3931cc33391f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a3f393239c84c381f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a2f393960183a0f781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a1f39781e3a70393938227d7d5d
9116714079035665297	1	\\x754d0000ff405b7b227772697465223a7b227265736f75726365223a2270726f6a6563743a626967222c2272656c6174696f6e223a22766965776572222c227375626a656374223a22757365723a393939227d7d2c4e00344f313030304f003b1f314f003b1f324f003b1f334f003b1f344f003b1f354f003b1f364f003b1f374f003b1f384f003b1f394f003a1f3116033b1f3116033b1f3116033b1f3116033b1f3116033b1f3116033b1f3116033b1f3116033b1f3116033b1f3116033b1f3216033b1f3216033b1f3216033b1f3216033b1f3216033b1f3216033b1f3216033b1f3216033b1f3216033b1f3216033b1f3316033b1f3316033b1f3316033b1f3316033b1f3316033b1f3316033b1f3316033b1f3316033b1f3316033b1f3316033b1f3416033b1f3416033b1f3416033b1f3416033b1f3416033b1f3416033b1f3416033b1f3416033b1f3416033b1f3416033b1f3516033b1f3516033b1f3516033b1f3516033b1f3516033b1f3516033b1f3516033b1f3516033b1f3516033b1f3516033b1f3616033b1f3616033b1f3616033b1f3616033b1f3616033b1f3616033b1f3616033b1f3616033b1f3616033b1f3616033b1f3716033b1f3716033b1f3716033b1f3716033b1f3716033b1f3716033b1f3716033b1f3716033b1f3716033b1f3716033b1f3816033b1f3816033b1f3816033b1f3816033b1f3816033b1f3816033b1f3816033b1f3816033b1f3816033b1f3816033b1f3916033b1f3916033b1f3916033b1f3916033b2f39343b1a3a1f3916033b1f3916033b1f3916033b1f3916033b0fdc1e3b1f31dc1e3b2f313016033a2f313016033a2f313016033a2f313016033a2f313016033a2f313016033a2f313016033a2f313016033a2f31302c063a1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f31dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b1f32dc1e3b70323439227d7d5d
\.

COPY rolegate.large_writes (id, revision, previous_id, committed_at, parts, footprints) FROM stdin;
9116714079035665297	54	8585852881093627276	2026-12-25 04:09:48.116266+00	2	[{"changes":1251,"tenants":[2691718777942977556]}]
\.

COPY rolegate.log (revision, part, id, previous_id, committed_at, changes, footprints) FROM stdin;
1	0	-8949927958010350024	-2858126430759907679	2026-12-25 04:09:46.67115+00	[{"policy":{"version":1,"source":{"name":"first.yaml","text":"# A policy that uses every key that the language had in 0.2.0.\\ndescription: Everything at once\\nconditions:\\n  from_network:\\n    parameters: {source_ip: ipaddress, cidr: string}\\n    when: source_ip.in_cidr(cidr)\\ntypes:\\n  user:\\n    permissions: {user.rename: {when: self}}\\n  org:\\n    description: The tenant\\n    tenant: true\\n    one_role_each: true\\n    permissions:\\n      org.manage: {description: Run it, implies: [org.view], aliases: [org.admin], audited: true}\\n      org.view: See it\\n    roles:\\n      admin: {description: Runs it, rank: 1, keep: 1, includes: [staff], grants: [org.manage]}\\n      staff: {rank: 2, grants: [org.view], leave: false}\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin], names_owner: true}\\n      assign: org.manage\\n      revoke: org.manage\\n      remove: {needs: org.manage, successor: true, delete_unshared: true}\\n      invite: {needs: org.view, default_role: staff}\\n      list_members: org.view\\n      list_children: {project: org.view, group: org.manage}\\n      audit: org.manage\\n      custom_roles: {needs: org.manage, types: [project]}\\n      escalation: {unless: admin}\\n  group:\\n    parent: [org]\\n    roles: {member: {subjects: [user, group#member]}}\\n    rules: {create: org.manage from parent, assign: org.manage from parent, escalation: false}\\n  project:\\n    parent: [org, project]\\n    links: {twin: [project]}\\n    subjects: [user, \\"user:*\\", group#member, user with from_network]\\n    permissions:\\n      project.view: See it\\n      project.comment: {when: (project.view or project.view from twin) but not muted}\\n    roles:\\n      owner: {inherited: admin from org, includes: [viewer]}\\n      viewer: {grants: [project.view]}\\n      checker: {eligible: staff from org, assign: owner, revoke: owner, invite: nobody}\\n      muted: {requires: viewer}\\n    rules:\\n      create: {needs: org.view from org, creator_gets: [owner], anonymous: true}\\n      assign: owner\\n      invite: owner\\n      delete: {needs: owner, keep_contents: true}\\n      move: [owner, {needs: viewer, into: org.view from org, unshared: project.view}]\\n      mask: {from: [project], owner: owner}\\n"}}}]	[{"changes":1,"tenants":[],"shared":true}]
2	0	-445064842190543588	-8949927958010350024	2026-12-25 04:09:46.946057+00	[{"write":{"resource":"org:acme","relation":"admin","subject":"user:ada"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
3	0	-2427883358800301432	-445064842190543588	2026-12-25 04:09:46.977362+00	[{"write":{"resource":"org:other","relation":"admin","subject":"user:eve"}}]	[{"changes":1,"tenants":[-2060526288276340755]}]
4	0	8753763215083315093	-2427883358800301432	2026-12-25 04:09:46.992204+00	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:bob"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
5	0	-4776637115260566387	8753763215083315093	2026-12-25 04:09:47.003879+00	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:sus"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
6	0	-5951410747113115965	-4776637115260566387	2026-12-25 04:09:47.01596+00	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:gone"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
7	0	762174648123792686	-5951410747113115965	2026-12-25 04:09:47.027921+00	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:erased"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
8	0	4513544516861970913	762174648123792686	2026-12-25 04:09:47.039218+00	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:away"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
9	0	2188913522781492834	4513544516861970913	2026-12-25 04:09:47.047875+00	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:7c9e6679-7425-40de-944b-e07fc1f90ae7"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
10	0	4807607769738022791	2188913522781492834	2026-12-25 04:09:47.060293+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"owner","subject":"user:ada"}}]	[{"changes":2,"tenants":[2691718777942977556]}]
11	0	-7543370239019713938	4807607769738022791	2026-12-25 04:09:47.074194+00	[{"write":{"resource":"project:twin","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:twin","relation":"owner","subject":"user:ada"}}]	[{"changes":2,"tenants":[2691718777942977556]}]
12	0	-4843154578140687370	-7543370239019713938	2026-12-25 04:09:47.084627+00	[{"write":{"resource":"group:eng","relation":"parent","subject":"org:acme"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
13	0	-6652310853168954423	-4843154578140687370	2026-12-25 04:09:47.096184+00	[{"write":{"resource":"project:tip","relation":"parent","subject":"org:acme"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
14	0	-6171265900146269288	-6652310853168954423	2026-12-25 04:09:47.104577+00	[{"write":{"resource":"project:moved","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:moved","relation":"owner","subject":"user:ada"}}]	[{"changes":2,"tenants":[2691718777942977556]}]
15	0	3073726645315938571	-6171265900146269288	2026-12-25 04:09:47.115856+00	[{"write":{"resource":"project:moved","relation":"parent","subject":"project:0f8fad5b-d9cb-469f-a165-70867728950e"}},{"delete":{"resource":"project:moved","relation":"parent","subject":"org:acme"}}]	[{"changes":2,"tenants":[2691718777942977556]}]
16	0	7498724496227561773	3073726645315938571	2026-12-25 04:09:47.131276+00	[{"write":{"resource":"project:deleted","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:deleted","relation":"owner","subject":"user:ada"}}]	[{"changes":2,"tenants":[2691718777942977556]}]
17	0	-8535561090391894040	7498724496227561773	2026-12-25 04:09:47.140874+00	[{"delete":{"resource":"project:deleted","relation":"parent","subject":"org:acme"}},{"delete":{"resource":"project:deleted","relation":"owner","subject":"user:ada"}}]	[{"changes":2,"tenants":[2691718777942977556]}]
18	0	-7857610936428665481	-8535561090391894040	2026-12-25 04:09:47.161679+00	[{"write":{"resource":"group:eng","relation":"member","subject":"user:Zoë 李"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
19	0	-4730907330508439405	-7857610936428665481	2026-12-25 04:09:47.1733+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"group:eng#member"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
20	0	5860691709241167886	-4730907330508439405	2026-12-25 04:09:47.195741+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:tem","expires_at":"2999-01-01T00:00:00Z"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
21	0	-1271008113995111966	5860691709241167886	2026-12-25 04:09:47.210053+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"muted","subject":"user:tem"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
22	0	-1517668709720526564	-1271008113995111966	2026-12-25 04:09:47.223626+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:old","expires_at":"2026-12-25T04:09:48.223335Z"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
23	0	8519889820314265408	-1517668709720526564	2026-12-25 04:09:47.243816+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:net","condition":{"name":"from_network","context":{"cidr":"10.0.0.0/8"}}}}]	[{"changes":1,"tenants":[2691718777942977556]}]
24	0	5548997633527800863	8519889820314265408	2026-12-25 04:09:47.259548+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"checker","subject":"user:bob"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
25	0	8153283625271987524	5548997633527800863	2026-12-25 04:09:47.269581+00	[{"write":{"resource":"org:acme","relation":"admin","subject":"user:bob","expires_at":"2999-01-01T00:00:00Z"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
26	0	-3676220543111980256	8153283625271987524	2026-12-25 04:09:47.28127+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"twin","subject":"project:twin"}},{"write":{"resource":"project:twin","relation":"viewer","subject":"user:*"}}]	[{"changes":2,"tenants":[2691718777942977556]}]
27	0	5760405330221550123	-3676220543111980256	2026-12-25 04:09:47.288977+00	[{"write_role":{"scope":"org:acme","name":"Reader","resource_type":"project","description":"Looks","permissions":["project.view"]}}]	[{"changes":1,"tenants":[2691718777942977556]}]
28	0	-3504205724123506152	5760405330221550123	2026-12-25 04:09:47.313792+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"Reader","subject":"user:cus"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
29	0	-5846277783628597290	-3504205724123506152	2026-12-25 04:09:47.330231+00	[{"delete":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"Reader","subject":"user:cus"}},{"delete_role":{"scope":"org:acme","name":"Reader"}},{"write_role":{"scope":"org:acme","name":"Guest reader","resource_type":"project","description":"Looks","permissions":["project.view"]}},{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"Guest reader","subject":"user:cus"}}]	[{"changes":4,"tenants":[2691718777942977556]}]
30	0	8346775901379577830	-5846277783628597290	2026-12-25 04:09:47.357908+00	[{"write_role":{"scope":"org:acme","name":"Brief","resource_type":"project","description":"","permissions":["project.view"]}}]	[{"changes":1,"tenants":[2691718777942977556]}]
31	0	6062634730368774467	8346775901379577830	2026-12-25 04:09:47.369041+00	[{"delete_role":{"scope":"org:acme","name":"Brief"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
32	0	-3834311026799793088	6062634730368774467	2026-12-25 04:09:47.386076+00	[]	[{"changes":0,"tenants":[]}]
33	0	6791954416745918482	-3834311026799793088	2026-12-25 04:09:47.39871+00	[]	[{"changes":0,"tenants":[2691718777942977556]}]
34	0	-1310798658601598958	6791954416745918482	2026-12-25 04:09:47.412194+00	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:one"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
35	0	2216201309917939994	-1310798658601598958	2026-12-25 04:09:47.424898+00	[{"write":{"resource":"org:acme","relation":"staff","subject":"user:left"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
36	0	6454339924766545916	2216201309917939994	2026-12-25 04:09:47.445613+00	[]	[{"changes":0,"tenants":[2691718777942977556]}]
37	0	-434177707111461078	6454339924766545916	2026-12-25 04:09:47.456984+00	[]	[{"changes":0,"tenants":[2691718777942977556]}]
38	0	901732573905125950	-434177707111461078	2026-12-25 04:09:47.47602+00	[]	[{"changes":0,"tenants":[2691718777942977556]}]
39	0	8464342050372406863	901732573905125950	2026-12-25 04:09:47.489603+00	[]	[{"changes":0,"tenants":[2691718777942977556]}]
40	0	-438918704266001393	8464342050372406863	2026-12-25 04:09:47.496654+00	[]	[{"changes":0,"tenants":[2691718777942977556]}]
41	0	-3851473688639784285	-438918704266001393	2026-12-25 04:09:47.513501+00	[]	[{"changes":0,"tenants":[2691718777942977556]}]
42	0	4031175538624417313	-3851473688639784285	2026-12-25 04:09:47.526129+00	[]	[{"changes":0,"tenants":[2691718777942977556]}]
43	0	3848807864642615604	4031175538624417313	2026-12-25 04:09:47.545368+00	[]	[{"changes":0,"tenants":[2691718777942977556]}]
44	0	8301714064771864363	3848807864642615604	2026-12-25 04:09:47.557204+00	[{"write":{"resource":"project:private","relation":"parent","subject":"org:acme"}},{"write":{"resource":"project:private","relation":"owner","subject":"user:gone"}}]	[{"changes":2,"tenants":[2691718777942977556]}]
45	0	-1858956675141944753	8301714064771864363	2026-12-25 04:09:47.568002+00	[{"delete":{"resource":"org:acme","relation":"staff","subject":"user:gone"}},{"delete":{"resource":"project:private","relation":"owner","subject":"user:gone"}}]	[{"changes":2,"tenants":[2691718777942977556]}]
2	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
3	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
4	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
5	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
6	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
7	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
8	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
9	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
10	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
11	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
12	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
13	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
14	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
15	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
16	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
17	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
18	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
19	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
20	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
21	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
22	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
23	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
24	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
25	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
26	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
27	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
28	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
29	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
30	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
31	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
32	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
33	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
34	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
35	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
36	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
37	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
38	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
39	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
40	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
41	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
42	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
43	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
44	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
45	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
46	-1	0	0	2026-12-25 04:09:47.583202+00	[]	\N
46	0	981230163687229025	-1858956675141944753	2026-12-25 04:09:47.583202+00	[{"write":{"resource":"org:acme","relation":"#suspended","subject":"user:sus"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
47	-1	0	0	2026-12-25 04:09:47.592505+00	[]	\N
47	0	-3126754077104219176	981230163687229025	2026-12-25 04:09:47.592505+00	[{"write":{"resource":"org:acme","relation":"#suspended","subject":"user:bob"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
48	0	-5722121509945565297	-3126754077104219176	2026-12-25 04:09:47.605244+00	[{"delete":{"resource":"org:acme","relation":"#suspended","subject":"user:bob"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
48	-1	0	0	2026-12-25 04:09:47.612664+00	[]	\N
49	-1	0	0	2026-12-25 04:09:47.612664+00	[]	\N
49	0	7962254851799156022	-5722121509945565297	2026-12-25 04:09:47.612664+00	[{"write":{"resource":"*:everywhere","relation":"#suspended","subject":"user:away"}}]	[{"changes":1,"tenants":[],"shared":true}]
50	0	-775726605150537933	7962254851799156022	2026-12-25 04:09:47.624231+00	[{"write":{"resource":"org:other","relation":"#seats","subject":"*:1"}}]	[{"changes":1,"tenants":[-2060526288276340755]}]
51	0	7220563127854343675	-775726605150537933	2026-12-25 04:09:47.637022+00	[{"delete":{"resource":"org:acme","relation":"staff","subject":"user:erased"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
52	0	-1511346312962877823	7220563127854343675	2026-12-25 04:09:47.653194+00	[{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:b1"}},{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:b2"}}]	[{"changes":1,"tenants":[2691718777942977556]},{"changes":1,"tenants":[2691718777942977556]}]
53	0	8585852881093627276	-1511346312962877823	2026-12-25 04:09:47.672294+00	[{"delete":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"viewer","subject":"user:b1"}}]	[{"changes":1,"tenants":[2691718777942977556]}]
55	0	6808662667023520722	9116714079035665297	2026-12-25 04:09:48.150432+00	[]	[{"changes":0,"tenants":[]}]
56	0	-5253540914375055690	6808662667023520722	2026-12-25 04:09:48.244588+00	[{"delete":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"checker","subject":"user:bob"}},{"policy":{"version":2,"source":{"name":"0.2.0.yaml","text":"# A policy that uses every key that the language had in 0.2.0.\\ndescription: Everything at once\\nconditions:\\n  from_network:\\n    parameters: {source_ip: ipaddress, cidr: string}\\n    when: source_ip.in_cidr(cidr)\\ntypes:\\n  user:\\n    permissions: {user.rename: {when: self}}\\n  org:\\n    description: The tenant\\n    tenant: true\\n    one_role_each: true\\n    permissions:\\n      org.manage: {description: Run it, implies: [org.view], aliases: [org.admin], audited: true}\\n      org.view: See it\\n    roles:\\n      admin: {description: Runs it, rank: 1, keep: 1, includes: [staff], grants: [org.manage]}\\n      staff: {rank: 2, grants: [org.view], leave: false}\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin], names_owner: true}\\n      assign: org.manage\\n      revoke: org.manage\\n      remove: {needs: org.manage, successor: true, delete_unshared: true}\\n      invite: {needs: org.view, default_role: staff}\\n      list_members: org.view\\n      list_children: {project: org.view, group: org.manage}\\n      audit: org.manage\\n      custom_roles: {needs: org.manage, types: [project]}\\n      escalation: {unless: admin}\\n  group:\\n    parent: [org]\\n    roles: {member: {subjects: [user, group#member]}}\\n    rules: {create: org.manage from parent, assign: org.manage from parent, escalation: false}\\n  project:\\n    parent: [org, project]\\n    links: {twin: [project]}\\n    subjects: [user, \\"user:*\\", group#member, user with from_network]\\n    permissions:\\n      project.view: See it\\n      project.comment: {when: (project.view or project.view from twin) but not muted}\\n    roles:\\n      owner: {inherited: admin from org, includes: [viewer]}\\n      viewer: {grants: [project.view]}\\n      reviewer: {renamed_from: checker, eligible: staff from org, assign: owner, revoke: owner, invite: nobody}\\n      muted: {requires: viewer}\\n    rules:\\n      create: {needs: org.view from org, creator_gets: [owner], anonymous: true}\\n      assign: owner\\n      invite: owner\\n      delete: {needs: owner, keep_contents: true}\\n      move: [owner, {needs: viewer, into: org.view from org, unshared: project.view}]\\n      mask: {from: [project], owner: owner}\\n"}}},{"write":{"resource":"project:0f8fad5b-d9cb-469f-a165-70867728950e","relation":"reviewer","subject":"user:bob"}}]	[{"changes":3,"tenants":[2691718777942977556],"shared":true}]
\.

COPY rolegate.migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	store	2026-12-25 04:09:46.67115+00	t	\\xe3b7d72e962e828a866d0fd77aa99d9ef1047434291cb8e987e2e875553189124757574f956243bae37f1123efbcb277	75609721
2	removals	2026-12-25 04:09:46.67115+00	t	\\x6f96f783d6a4f7aea27f5d869df8758c0af7db893fb6e81165c7e8308555c68fec2cfbc2b9e7f015f7a3b7c8398a8884	19458893
3	tenants	2026-12-25 04:09:46.67115+00	t	\\x7a0759a8838da87ccd48ba7a10b95924b9ad383edcdd67d8f0f93ad7ca93f48aefd0a35f0c2d85c8462ad1d1e8dbd6ad	38177381
4	budgets	2026-12-25 04:09:46.67115+00	t	\\xad64a1224b7b711e4d0d455ba74e4a066dd27b5e1ef86c79deacb59cb7db7e65fc334e7ffb6bea7154043568ed493c06	5343881
5	members	2026-12-25 04:09:46.67115+00	t	\\xbb2487518b6b67690c2c4df085a5d444264818806f11beeb55821842f72f4c2cfb522e32810401ff0f97f97663caf34f	16532938
6	sessions	2026-12-25 04:09:46.67115+00	t	\\x4d0ab47c620940739f7fb43b91e82b4ad466dc5b75a639daaa1af4e77970d5cca7ceb6cf404e220c32dee3e5ba966109	11426853
\.

COPY rolegate.policies (version, source, applied_at, caller, reason) FROM stdin;
1	{"name":"first.yaml","text":"# A policy that uses every key that the language had in 0.2.0.\\ndescription: Everything at once\\nconditions:\\n  from_network:\\n    parameters: {source_ip: ipaddress, cidr: string}\\n    when: source_ip.in_cidr(cidr)\\ntypes:\\n  user:\\n    permissions: {user.rename: {when: self}}\\n  org:\\n    description: The tenant\\n    tenant: true\\n    one_role_each: true\\n    permissions:\\n      org.manage: {description: Run it, implies: [org.view], aliases: [org.admin], audited: true}\\n      org.view: See it\\n    roles:\\n      admin: {description: Runs it, rank: 1, keep: 1, includes: [staff], grants: [org.manage]}\\n      staff: {rank: 2, grants: [org.view], leave: false}\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin], names_owner: true}\\n      assign: org.manage\\n      revoke: org.manage\\n      remove: {needs: org.manage, successor: true, delete_unshared: true}\\n      invite: {needs: org.view, default_role: staff}\\n      list_members: org.view\\n      list_children: {project: org.view, group: org.manage}\\n      audit: org.manage\\n      custom_roles: {needs: org.manage, types: [project]}\\n      escalation: {unless: admin}\\n  group:\\n    parent: [org]\\n    roles: {member: {subjects: [user, group#member]}}\\n    rules: {create: org.manage from parent, assign: org.manage from parent, escalation: false}\\n  project:\\n    parent: [org, project]\\n    links: {twin: [project]}\\n    subjects: [user, \\"user:*\\", group#member, user with from_network]\\n    permissions:\\n      project.view: See it\\n      project.comment: {when: (project.view or project.view from twin) but not muted}\\n    roles:\\n      owner: {inherited: admin from org, includes: [viewer]}\\n      viewer: {grants: [project.view]}\\n      checker: {eligible: staff from org, assign: owner, revoke: owner, invite: nobody}\\n      muted: {requires: viewer}\\n    rules:\\n      create: {needs: org.view from org, creator_gets: [owner], anonymous: true}\\n      assign: owner\\n      invite: owner\\n      delete: {needs: owner, keep_contents: true}\\n      move: [owner, {needs: viewer, into: org.view from org, unshared: project.view}]\\n      mask: {from: [project], owner: owner}\\n"}	2026-12-25 04:09:46.858242+00	rolegate	
2	{"name":"0.2.0.yaml","text":"# A policy that uses every key that the language had in 0.2.0.\\ndescription: Everything at once\\nconditions:\\n  from_network:\\n    parameters: {source_ip: ipaddress, cidr: string}\\n    when: source_ip.in_cidr(cidr)\\ntypes:\\n  user:\\n    permissions: {user.rename: {when: self}}\\n  org:\\n    description: The tenant\\n    tenant: true\\n    one_role_each: true\\n    permissions:\\n      org.manage: {description: Run it, implies: [org.view], aliases: [org.admin], audited: true}\\n      org.view: See it\\n    roles:\\n      admin: {description: Runs it, rank: 1, keep: 1, includes: [staff], grants: [org.manage]}\\n      staff: {rank: 2, grants: [org.view], leave: false}\\n    rules:\\n      create: {needs: anyone, creator_gets: [admin], names_owner: true}\\n      assign: org.manage\\n      revoke: org.manage\\n      remove: {needs: org.manage, successor: true, delete_unshared: true}\\n      invite: {needs: org.view, default_role: staff}\\n      list_members: org.view\\n      list_children: {project: org.view, group: org.manage}\\n      audit: org.manage\\n      custom_roles: {needs: org.manage, types: [project]}\\n      escalation: {unless: admin}\\n  group:\\n    parent: [org]\\n    roles: {member: {subjects: [user, group#member]}}\\n    rules: {create: org.manage from parent, assign: org.manage from parent, escalation: false}\\n  project:\\n    parent: [org, project]\\n    links: {twin: [project]}\\n    subjects: [user, \\"user:*\\", group#member, user with from_network]\\n    permissions:\\n      project.view: See it\\n      project.comment: {when: (project.view or project.view from twin) but not muted}\\n    roles:\\n      owner: {inherited: admin from org, includes: [viewer]}\\n      viewer: {grants: [project.view]}\\n      reviewer: {renamed_from: checker, eligible: staff from org, assign: owner, revoke: owner, invite: nobody}\\n      muted: {requires: viewer}\\n    rules:\\n      create: {needs: org.view from org, creator_gets: [owner], anonymous: true}\\n      assign: owner\\n      invite: owner\\n      delete: {needs: owner, keep_contents: true}\\n      move: [owner, {needs: viewer, into: org.view from org, unshared: project.view}]\\n      mask: {from: [project], owner: owner}\\n"}	2026-12-25 04:09:48.244337+00	anonymous	second version
\.

COPY rolegate.relationships (resource, relation, subject, expires_at, condition, granted_by, caller, granted_at, reason) FROM stdin;
org:acme	admin	user:ada	\N	\N	user:ada	anonymous	2026-12-25 04:09:46.948911+00	
org:other	admin	user:eve	\N	\N	user:eve	anonymous	2026-12-25 04:09:46.977151+00	
org:acme	staff	user:bob	\N	\N	user:ada	anonymous	2026-12-25 04:09:46.991971+00	
org:acme	staff	user:sus	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.003676+00	
org:acme	staff	user:away	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.03893+00	
org:acme	staff	user:7c9e6679-7425-40de-944b-e07fc1f90ae7	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.047702+00	
project:0f8fad5b-d9cb-469f-a165-70867728950e	parent	org:acme	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.060032+00	
project:0f8fad5b-d9cb-469f-a165-70867728950e	owner	user:ada	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.060032+00	
project:twin	parent	org:acme	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.074015+00	
project:twin	owner	user:ada	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.074015+00	
group:eng	parent	org:acme	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.084434+00	
project:tip	parent	org:acme	\N	\N		anonymous	2026-12-25 04:09:47.095928+00	
project:moved	owner	user:ada	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.104419+00	
project:moved	parent	project:0f8fad5b-d9cb-469f-a165-70867728950e	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.115684+00	
group:eng	member	user:Zoë 李	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.16141+00	
project:0f8fad5b-d9cb-469f-a165-70867728950e	viewer	group:eng#member	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.173084+00	
project:0f8fad5b-d9cb-469f-a165-70867728950e	viewer	user:tem	2999-01-01 00:00:00+00	\N	user:ada	anonymous	2026-12-25 04:09:47.195465+00	contract
project:0f8fad5b-d9cb-469f-a165-70867728950e	muted	user:tem	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.209667+00	
project:0f8fad5b-d9cb-469f-a165-70867728950e	viewer	user:old	2026-12-25 04:09:48.223335+00	\N	user:ada	anonymous	2026-12-25 04:09:47.223335+00	
project:0f8fad5b-d9cb-469f-a165-70867728950e	viewer	user:net	\N	{"name":"from_network","context":{"cidr":"10.0.0.0/8"}}	user:ada	anonymous	2026-12-25 04:09:47.243524+00	
org:acme	admin	user:bob	2999-01-01 00:00:00+00	\N	user:ada	anonymous	2026-12-25 04:09:47.269309+00	
project:twin	viewer	user:*	\N	\N		anonymous	2026-12-25 04:09:47.281001+00	
project:0f8fad5b-d9cb-469f-a165-70867728950e	twin	project:twin	\N	\N		anonymous	2026-12-25 04:09:47.281001+00	
project:0f8fad5b-d9cb-469f-a165-70867728950e	Guest reader	user:cus	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.313569+00	
org:acme	staff	user:one	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.414349+00	
org:acme	staff	user:left	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.426312+00	
project:private	parent	org:acme	\N	\N	user:gone	anonymous	2026-12-25 04:09:47.556989+00	
org:acme	#suspended	user:sus	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.583002+00	
*:everywhere	#suspended	user:away	\N	\N		anonymous	2026-12-25 04:09:47.612553+00	
org:other	#seats	*:1	\N	\N		anonymous	2026-12-25 04:09:47.623993+00	
project:0f8fad5b-d9cb-469f-a165-70867728950e	viewer	user:b2	\N	\N	user:ada	anonymous	2026-12-25 04:09:47.654591+00	
project:big	parent	org:acme	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:0	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:10	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:100	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1000	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1001	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1002	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1003	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1004	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1005	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1006	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1007	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1008	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1009	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:101	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1010	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1011	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1012	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1013	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1014	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1015	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1016	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1017	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1018	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1019	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:102	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1020	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1021	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1022	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1023	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1024	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1025	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1026	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1027	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1028	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1029	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:0f8fad5b-d9cb-469f-a165-70867728950e	reviewer	user:bob	\N	\N		anonymous	2026-12-25 04:09:47.25929+00	
project:big	viewer	user:103	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1030	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1031	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1032	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1033	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1034	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1035	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1036	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1037	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1038	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1039	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:104	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1040	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1041	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1042	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1043	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1044	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1045	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1046	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1047	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1048	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1049	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:105	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1050	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1051	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1052	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1053	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1054	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1055	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1056	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1057	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1058	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1059	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:106	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1060	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1061	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1062	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1063	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1064	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1065	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1066	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1067	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1068	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1069	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:107	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1070	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1071	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1072	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1073	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1074	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1075	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1076	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1077	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1078	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1079	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:108	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1080	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1081	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1082	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1083	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1084	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1085	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1086	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1087	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1088	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1089	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:109	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1090	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1091	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1092	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1093	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1094	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1095	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1096	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1097	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1098	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1099	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:11	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:110	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1100	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1101	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1102	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1103	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1104	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1105	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1106	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1107	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1108	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1109	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:111	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1110	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1111	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1112	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1113	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1114	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1115	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1116	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1117	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1118	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1119	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:112	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1120	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1121	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1122	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1123	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1124	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1125	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1126	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1127	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1128	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1129	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:113	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1130	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1131	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1132	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1133	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1134	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1135	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1136	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1137	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1138	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1139	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:114	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1140	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1141	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1142	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1143	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1144	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1145	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1146	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1147	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1148	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1149	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:115	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1150	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1151	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1152	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1153	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1154	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1155	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1156	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1157	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1158	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1159	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:116	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1160	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1161	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1162	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1163	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1164	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1165	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1166	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1167	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1168	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1169	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:117	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1170	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1171	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1172	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1173	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1174	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1175	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1176	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1177	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1178	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1179	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:118	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1180	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1181	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1182	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1183	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1184	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1185	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1186	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1187	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1188	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1189	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:119	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1190	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1191	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1192	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1193	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1194	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1195	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1196	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1197	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1198	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1199	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:12	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:120	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1200	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1201	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1202	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1203	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1204	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1205	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1206	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1207	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1208	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1209	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:121	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1210	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1211	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1212	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1213	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1214	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1215	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1216	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1217	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1218	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1219	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:122	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1220	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1221	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1222	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1223	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1224	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1225	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1226	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1227	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1228	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1229	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:123	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1230	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1231	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1232	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1233	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1234	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1235	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1236	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1237	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1238	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1239	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:124	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1240	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1241	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1242	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1243	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1244	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1245	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1246	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1247	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1248	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:1249	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:125	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:126	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:127	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:128	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:129	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:13	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:130	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:131	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:132	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:133	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:134	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:135	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:136	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:137	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:138	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:139	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:14	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:140	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:141	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:142	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:143	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:144	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:145	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:146	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:147	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:148	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:149	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:15	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:150	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:151	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:152	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:153	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:154	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:155	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:156	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:157	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:158	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:159	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:16	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:160	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:161	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:162	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:163	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:164	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:165	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:166	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:167	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:168	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:169	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:17	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:170	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:171	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:172	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:173	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:174	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:175	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:176	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:177	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:178	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:179	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:18	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:180	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:181	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:182	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:183	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:184	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:185	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:186	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:187	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:188	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:189	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:19	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:190	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:191	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:192	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:193	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:194	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:195	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:196	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:197	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:198	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:199	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:2	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:20	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:200	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:201	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:202	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:203	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:204	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:205	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:206	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:207	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:208	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:209	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:21	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:210	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:211	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:212	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:213	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:214	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:215	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:216	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:217	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:218	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:219	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:22	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:220	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:221	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:222	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:223	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:224	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:225	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:226	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:227	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:228	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:229	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:23	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:230	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:231	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:232	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:233	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:234	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:235	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:236	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:237	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:238	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:239	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:24	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:240	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:241	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:242	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:243	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:244	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:245	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:246	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:247	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:248	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:249	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:25	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:250	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:251	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:252	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:253	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:254	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:255	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:256	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:257	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:258	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:259	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:26	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:260	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:261	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:262	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:263	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:264	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:265	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:266	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:267	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:268	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:269	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:27	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:270	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:271	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:272	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:273	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:274	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:275	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:276	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:277	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:278	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:279	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:28	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:280	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:281	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:282	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:283	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:284	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:285	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:286	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:287	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:288	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:289	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:29	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:290	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:291	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:292	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:293	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:294	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:295	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:296	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:297	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:298	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:299	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:3	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:30	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:300	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:301	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:302	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:303	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:304	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:305	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:306	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:307	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:308	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:309	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:31	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:310	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:311	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:312	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:313	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:314	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:315	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:316	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:317	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:318	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:319	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:32	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:320	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:321	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:322	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:323	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:324	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:325	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:326	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:327	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:328	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:329	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:33	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:330	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:331	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:332	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:333	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:334	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:335	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:336	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:337	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:338	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:339	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:34	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:340	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:341	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:342	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:343	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:344	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:345	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:346	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:347	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:348	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:349	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:35	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:350	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:351	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:352	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:353	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:354	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:355	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:356	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:357	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:358	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:359	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:36	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:360	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:361	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:362	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:363	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:364	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:365	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:366	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:367	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:368	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:369	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:37	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:370	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:371	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:372	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:373	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:374	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:375	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:376	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:377	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:378	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:379	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:38	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:380	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:381	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:382	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:383	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:384	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:385	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:386	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:387	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:388	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:389	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:39	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:390	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:391	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:392	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:393	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:394	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:395	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:396	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:397	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:398	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:399	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:4	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:40	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:400	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:401	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:402	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:403	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:404	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:405	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:406	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:407	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:408	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:409	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:41	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:410	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:411	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:412	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:413	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:414	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:415	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:416	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:417	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:418	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:419	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:42	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:420	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:421	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:422	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:423	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:424	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:425	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:426	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:427	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:428	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:429	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:43	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:430	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:431	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:432	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:433	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:434	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:435	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:436	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:437	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:438	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:439	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:44	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:440	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:441	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:442	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:443	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:444	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:445	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:446	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:447	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:448	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:449	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:45	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:450	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:451	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:452	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:453	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:454	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:455	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:456	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:457	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:458	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:459	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:46	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:460	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:461	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:462	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:463	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:464	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:465	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:466	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:467	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:468	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:469	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:47	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:470	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:471	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:472	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:473	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:474	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:475	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:476	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:477	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:478	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:479	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:48	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:480	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:481	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:482	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:483	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:484	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:485	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:486	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:487	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:488	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:489	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:49	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:490	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:491	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:492	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:493	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:494	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:495	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:496	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:497	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:498	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:499	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:5	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:50	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:500	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:501	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:502	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:503	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:504	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:505	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:506	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:507	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:508	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:509	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:51	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:510	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:511	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:512	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:513	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:514	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:515	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:516	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:517	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:518	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:519	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:52	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:520	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:521	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:522	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:523	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:524	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:525	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:526	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:527	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:528	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:529	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:53	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:530	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:531	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:532	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:533	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:534	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:535	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:536	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:537	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:538	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:539	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:54	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:540	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:541	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:542	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:543	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:544	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:545	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:546	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:547	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:548	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:549	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:55	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:550	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:551	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:552	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:553	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:554	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:555	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:556	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:557	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:558	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:559	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:56	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:560	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:561	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:562	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:563	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:564	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:565	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:566	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:567	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:568	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:569	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:57	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:570	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:571	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:572	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:573	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:574	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:575	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:576	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:577	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:578	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:579	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:58	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:580	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:581	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:582	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:583	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:584	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:585	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:586	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:587	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:588	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:589	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:59	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:590	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:591	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:592	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:593	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:594	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:595	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:596	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:597	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:598	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:599	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:6	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:60	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:600	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:601	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:602	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:603	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:604	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:605	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:606	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:607	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:608	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:609	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:61	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:610	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:611	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:612	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:613	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:614	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:615	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:616	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:617	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:618	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:619	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:62	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:620	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:621	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:622	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:623	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:624	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:625	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:626	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:627	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:628	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:629	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:63	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:630	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:631	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:632	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:633	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:634	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:635	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:636	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:637	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:638	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:639	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:64	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:640	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:641	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:642	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:643	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:644	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:645	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:646	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:647	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:648	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:649	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:65	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:650	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:651	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:652	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:653	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:654	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:655	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:656	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:657	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:658	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:659	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:66	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:660	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:661	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:662	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:663	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:664	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:665	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:666	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:667	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:668	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:669	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:67	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:670	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:671	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:672	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:673	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:674	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:675	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:676	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:677	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:678	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:679	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:68	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:680	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:681	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:682	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:683	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:684	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:685	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:686	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:687	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:688	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:689	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:69	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:690	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:691	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:692	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:693	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:694	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:695	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:696	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:697	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:698	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:699	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:7	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:70	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:700	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:701	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:702	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:703	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:704	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:705	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:706	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:707	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:708	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:709	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:71	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:710	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:711	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:712	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:713	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:714	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:715	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:716	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:717	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:718	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:719	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:72	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:720	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:721	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:722	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:723	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:724	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:725	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:726	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:727	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:728	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:729	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:73	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:730	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:731	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:732	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:733	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:734	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:735	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:736	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:737	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:738	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:739	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:74	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:740	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:741	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:742	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:743	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:744	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:745	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:746	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:747	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:748	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:749	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:75	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:750	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:751	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:752	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:753	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:754	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:755	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:756	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:757	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:758	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:759	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:76	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:760	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:761	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:762	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:763	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:764	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:765	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:766	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:767	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:768	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:769	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:77	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:770	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:771	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:772	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:773	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:774	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:775	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:776	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:777	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:778	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:779	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:78	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:780	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:781	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:782	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:783	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:784	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:785	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:786	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:787	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:788	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:789	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:79	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:790	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:791	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:792	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:793	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:794	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:795	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:796	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:797	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:798	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:799	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:8	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:80	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:800	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:801	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:802	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:803	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:804	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:805	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:806	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:807	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:808	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:809	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:81	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:810	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:811	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:812	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:813	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:814	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:815	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:816	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:817	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:818	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:819	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:82	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:820	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:821	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:822	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:823	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:824	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:825	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:826	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:827	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:828	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:829	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:83	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:830	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:831	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:832	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:833	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:834	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:835	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:836	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:837	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:838	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:839	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:84	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:840	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:841	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:842	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:843	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:844	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:845	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:846	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:847	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:848	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:849	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:85	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:850	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:851	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:852	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:853	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:854	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:855	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:856	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:857	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:858	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:859	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:86	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:860	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:861	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:862	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:863	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:864	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:865	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:866	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:867	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:868	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:869	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:87	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:870	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:871	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:872	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:873	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:874	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:875	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:876	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:877	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:878	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:879	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:88	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:880	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:881	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:882	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:883	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:884	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:885	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:886	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:887	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:888	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:889	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:89	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:890	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:891	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:892	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:893	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:894	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:895	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:896	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:897	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:898	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:899	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:9	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:90	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:900	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:901	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:902	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:903	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:904	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:905	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:906	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:907	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:908	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:909	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:91	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:910	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:911	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:912	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:913	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:914	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:915	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:916	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:917	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:918	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:919	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:92	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:920	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:921	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:922	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:923	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:924	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:925	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:926	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:927	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:928	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:929	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:93	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:930	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:931	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:932	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:933	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:934	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:935	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:936	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:937	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:938	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:939	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:94	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:940	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:941	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:942	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:943	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:944	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:945	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:946	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:947	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:948	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:949	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:95	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:950	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:951	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:952	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:953	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:954	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:955	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:956	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:957	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:958	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:959	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:96	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:960	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:961	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:962	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:963	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:964	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:965	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:966	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:967	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:968	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:969	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:97	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:970	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:971	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:972	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:973	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:974	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:975	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:976	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:977	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:978	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:979	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:98	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:980	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:981	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:982	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:983	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:984	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:985	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:986	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:987	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:988	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:989	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:99	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:990	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:991	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:992	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:993	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:994	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:995	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:996	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:997	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:998	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
project:big	viewer	user:999	\N	\N		anonymous	2026-12-25 04:09:47.845161+00	large
\.

COPY rolegate.removals (subject, resource, role, serial) FROM stdin;
user:gone	org:acme		7
user:erased	org:acme		8
user:b1	project:0f8fad5b-d9cb-469f-a165-70867728950e		9
\.

COPY rolegate.requests (key, content, "time", answers) FROM stdin;
\\xbb55d9bdecfc469fba195657469cfa8bb31ff4184308a9c67da8c5243cda7c76	\\xc1f4ab819a55db7a4ee07989af96901278d917572061d8e6e10963495f5da199	2026-12-25 04:09:46.948911+00	[{"skipped":0}]
\\x2007c50c81579bf9131bcb8479e2e5b39b8b3732e05d2e5077da9332bd1693c9	\\x5ee6184fa24bf62f776ce6ddca331cb2d409f336b4d6eb96092860b7cd606886	2026-12-25 04:09:47.294888+00	[{"skipped":0}]
\\x3ebd8afb7cad98597270b84edfa74bbe8faeff27b2f7b4b72efd5d6b95d7d05e	\\x56695bd9154660c3f6cf33e877aaf65e695598b841eafc663928daa14316c50f	2026-12-25 04:09:47.654591+00	[{"skipped":0},{"skipped":0}]
\.

COPY rolegate.sessions (token_hash, is_entered, actor, resource, context, caller, proof, expires_at) FROM stdin;
\\x22605489ac33ce33baa37ef8936ce58950dde1c0bf5d80c5476fc3eec79f0e2a	f	user:ada	org:acme	{}	anonymous	\N	2026-12-25 04:24:48.150092+00
\.

SELECT pg_catalog.setval('rolegate.audit_id_seq', 16385, true);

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

REVOKE ALL ON FUNCTION rolegate.allowed(permission text, resource text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.audit_keys(scopes text[], resource text, subject text, actor text, changes text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.custom_facts(rules jsonb, sources text[], moment timestamp with time zone, cone text[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.derive(rules jsonb, asker text, moment timestamp with time zone, cone text[], against text[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.keep_audit_index() FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.lies_in(resource text, places jsonb) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.resources(permission text, resource_type text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.roles_at(resource text, scope_type text, permissions text[], name text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.rules_for(key text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.scope_of(resource text, scope_type text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.settle(rules jsonb, asker text, moment timestamp with time zone, cone text[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.solve(permission text, resource_type text, only_one text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.stored(resource text, relation text, subject text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rolegate.subjects(resource text, relation text, low text, high text) FROM PUBLIC;
