-- The functions of row-level security. `rolegate.rules_for` is generated from the policy; these run its
-- rules. A fact is a resource and the number of a slot that holds there, and slot 0 is what was asked.

-- The nearest resource of a type at or above `resource`.
CREATE OR REPLACE FUNCTION rolegate.scope_of(resource text, scope_type text) RETURNS text
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    place text := resource;
BEGIN
    WHILE split_part(place, ':', 1) <> scope_type LOOP
        place := (SELECT r.subject FROM rolegate.relationships AS r WHERE r.resource = place AND r.relation = 'parent');
    END LOOP;
    RETURN place;
END $$;

-- Whether `resource` is one of `places`, or lies beneath one.
CREATE OR REPLACE FUNCTION rolegate.lies_in(resource text, places jsonb) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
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

-- The subjects from `low` to `high` that have `relation` on `resource`. The array and the order leave the planner
-- only the table's key, so a resource's other rows are never read, nor a subject's.
CREATE OR REPLACE FUNCTION rolegate.subjects(resource text, relation text, low text, high text)
RETURNS TABLE (subject text, expires_at timestamptz) LANGUAGE sql STABLE AS $$
    SELECT r.subject, r.expires_at FROM rolegate.relationships AS r
    WHERE r.resource = ANY (ARRAY[$1]) AND r.relation = $2 AND r.subject BETWEEN $3 AND $4 ORDER BY r.resource OFFSET 0
$$;

CREATE OR REPLACE FUNCTION rolegate.stored(resource text, relation text, subject text)
RETURNS TABLE (expires_at timestamptz) LANGUAGE sql STABLE AS $$
    SELECT found.expires_at FROM rolegate.subjects($1, $2, $3, $3) AS found
$$;

-- The custom roles on `resource` that have any of `permissions` or, with none, are called `name`.
CREATE OR REPLACE FUNCTION rolegate.roles_at(resource text, scope_type text, permissions text[], name text)
RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT role.name FROM (SELECT rolegate.scope_of($1, $2) OFFSET 0) AS above (scope), LATERAL (
        SELECT role.name FROM rolegate.custom_roles AS role
        WHERE role.scope = above.scope AND role.resource_type = split_part($1, ':', 1)
            AND coalesce(role.permissions && $3, role.name = $4)
        OFFSET 0) AS role
$$;

-- The least set of facts that the rules support, taking `but not` to apply wherever `against` has a fact.
-- With `cone`, only facts on those resources.
CREATE OR REPLACE FUNCTION rolegate.derive(rules jsonb, asker text, moment timestamptz, cone text[], against text[])
RETURNS text[] LANGUAGE plpgsql STABLE
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off
SET enable_seqscan = off SET enable_sort = off AS $$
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
                    OR EXISTS (SELECT FROM rolegate.relationships WHERE subject = asker)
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
        IF depth > {DEPTH} THEN
            RAISE EXCEPTION 'rolegate: the answer lies deeper than the limit of {DEPTH} nested relationships'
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
END $$;

DROP FUNCTION IF EXISTS rolegate.custom_facts(jsonb, text[], timestamptz);

-- The facts that custom roles make from `sources`, in which slot -1 stands for the subject itself.
CREATE OR REPLACE FUNCTION rolegate.custom_facts(rules jsonb, sources text[], moment timestamptz, cone text[]) RETURNS text[]
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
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

-- The facts that hold.
CREATE OR REPLACE FUNCTION rolegate.settle(rules jsonb, asker text, moment timestamptz, cone text[]) RETURNS text[]
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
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

-- The nearest resource of any of the types `tenants`, at or above `resource`.
CREATE OR REPLACE FUNCTION rolegate.tenant_of(resource text, tenants jsonb) RETURNS text
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    place text := resource;
BEGIN
    WHILE NOT tenants ? split_part(place, ':', 1) LOOP
        place := (SELECT r.subject FROM rolegate.relationships AS r WHERE r.resource = place AND r.relation = 'parent' LIMIT 1);
    END LOOP;
    RETURN place;
END $$;

-- Whether the record `person` lies in a tenant that is not the only one in which they have a role that counts. One
-- that may rest on a condition counts elsewhere, and not there.
CREATE OR REPLACE FUNCTION rolegate.is_estranged(person text, types jsonb, moment timestamptz) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    home text := rolegate.tenant_of(person, types -> 'tenants');
    belongs boolean := home IS NULL;
    held record;
    is_here boolean;
    rules jsonb;
BEGIN
    FOR held IN
        SELECT r.resource, r.relation, split_part(r.resource, ':', 1) AS type FROM rolegate.relationships AS r
        WHERE r.subject = person AND (r.expires_at IS NULL OR r.expires_at > moment)
            AND home IS NOT NULL
    LOOP
        CONTINUE WHEN types -> 'records' ? held.type OR types -> 'links' ? (held.type || ' ' || held.relation);
        is_here := rolegate.lies_in(held.resource, jsonb_build_object(home, true));
        CONTINUE WHEN CASE WHEN is_here THEN belongs ELSE rolegate.tenant_of(held.resource, types -> 'tenants') IS NULL END;
        rules := coalesce(rolegate.rules_for(held.type || ' ' || held.relation),
                          rolegate.rules_for(held.type) || jsonb_build_object('name', held.relation));
        CONTINUE WHEN CASE WHEN rules ? 'error' THEN is_here
                           ELSE '0 ' || held.resource <> ALL (rolegate.settle(rules, person, moment, NULL)) END;
        IF NOT is_here THEN
            RETURN true;
        END IF;
        belongs := true;
    END LOOP;
    RETURN NOT belongs;
END $$;

-- `starts`, and what they point at by sets and links. Nothing else can matter to them.
CREATE OR REPLACE FUNCTION rolegate.cone_of(rules jsonb, starts text[]) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        WITH RECURSIVE reached (resource) AS (
            SELECT unnest(starts) COLLATE "C"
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
END $$;

-- The resources of `resource_type` on which the transaction's subject has `permission`: all, or `only_one`.
CREATE OR REPLACE FUNCTION rolegate.solve(permission text, resource_type text, only_one text) RETURNS SETOF text
LANGUAGE plpgsql STABLE
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off
SET enable_seqscan = off SET enable_sort = off AS $$
DECLARE
    asker text := current_setting('rolegate.subject', true);
    rules jsonb := rolegate.rules_for(resource_type || ' ' || permission);
    moment timestamptz := clock_timestamp();
    cone text[];
    sure text[];
    suspended jsonb;
    types jsonb;
BEGIN
    -- '#delete NAME' stands for the type's delete rule. A rule of `anyone` has no entry, and leaves it to NAME.
    IF starts_with(permission, '#delete ') THEN
        permission := substr(permission, length('#delete ') + 1);
        rules := coalesce(rolegate.rules_for(resource_type || ' #delete'), rolegate.rules_for(resource_type || ' ' || permission));
    END IF;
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

    suspended := (SELECT jsonb_object_agg(resource, true) FROM rolegate.suspensions WHERE subject = asker);
    IF suspended ? '' THEN
        RETURN;
    END IF;

    IF only_one IS NOT NULL THEN
        cone := rolegate.cone_of(rules, ARRAY[only_one]);
    END IF;

    sure := rolegate.settle(rules, asker, moment, cone);
    IF suspended IS NOT NULL THEN
        -- Elsewhere, a fact must hold both with and without the roles that are suspended.
        sure := ARRAY(
            SELECT fact FROM unnest(sure) AS fact
            WHERE CASE WHEN starts_with(fact, '0 ') THEN NOT rolegate.lies_in(substr(fact, 3), suspended) END
            INTERSECT SELECT unnest(rolegate.settle(rules || jsonb_build_object('muted', suspended), asker, moment, cone)));
    END IF;
    IF rules ? 'is_record' THEN
        types := rolegate.rules_for('#types');
        sure := ARRAY(
            SELECT fact FROM unnest(sure) AS fact
            WHERE CASE WHEN starts_with(fact, '0 ') AND (only_one IS NULL OR substr(fact, 3) = only_one)
                       THEN substr(fact, 3) = asker OR NOT rolegate.is_estranged(substr(fact, 3), types, moment) END);
    END IF;
    RETURN QUERY SELECT DISTINCT substr(fact, 3) FROM unnest(sure) AS fact
        WHERE starts_with(fact, '0 ') AND (only_one IS NULL OR substr(fact, 3) = only_one);
END $$;

CREATE OR REPLACE FUNCTION rolegate.allowed(permission text, resource text) RETURNS boolean
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN resource IS NOT NULL AND EXISTS (SELECT FROM rolegate.solve(permission, split_part(resource, ':', 1), resource));
END $$;

CREATE OR REPLACE FUNCTION rolegate.resources(permission text, resource_type text) RETURNS SETOF text
LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 10 SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN QUERY SELECT substr(name, length(resource_type) + 2) FROM rolegate.solve(permission, resource_type, NULL) AS name;
END $$;

REVOKE ALL ON FUNCTION rolegate.audit_keys, rolegate.keep_audit_index, rolegate.stored_tenant, rolegate.set_tenant,
    rolegate.rules_for, rolegate.scope_of, rolegate.lies_in, rolegate.subjects, rolegate.stored, rolegate.roles_at,
    rolegate.derive, rolegate.custom_facts, rolegate.settle, rolegate.tenant_of, rolegate.is_estranged, rolegate.solve,
    rolegate.cone_of, rolegate.allowed, rolegate.resources FROM PUBLIC;

-- Whoever installs them, they belong to the store's owner: the server replaces them with each new policy,
-- and they run with no more rights than it has.
DO $$
DECLARE
    store oid := (SELECT relowner FROM pg_class WHERE oid = 'rolegate.head'::regclass);
    stray regprocedure;
BEGIN
    FOR stray IN SELECT oid FROM pg_proc WHERE pronamespace = 'rolegate'::regnamespace AND proowner <> store LOOP
        EXECUTE format('ALTER FUNCTION %s OWNER TO %s', stray, store::regrole);
    END LOOP;
END $$;
