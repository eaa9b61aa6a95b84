-- The functions that the policies of a table with fields call. `rolegate.row_rules_for` is generated from the policy.
-- A row is an object with its id and its fields, in which ids are text. `fields` says what the table has, as
-- 'author:id public:bool'. All of them answer only for the transaction's subject.

CREATE OR REPLACE FUNCTION rolegate.row_rules(permission text, resource_type text, fields text) RETURNS jsonb
LANGUAGE plpgsql STABLE AS $$
DECLARE
    rules jsonb;
BEGIN
    IF starts_with(permission, '#delete ') THEN
        permission := substr(permission, length('#delete ') + 1);
        rules := rolegate.row_rules_for(resource_type || ' #delete');
    END IF;
    rules := coalesce(rules, rolegate.row_rules_for(resource_type || ' ' || permission));
    IF rules IS NULL THEN
        RAISE EXCEPTION 'rolegate: unknown permission % on rows of %', quote_nullable(permission), quote_nullable(resource_type)
            USING ERRCODE = 'invalid_parameter_value';
    ELSIF rules ? 'error' THEN
        RAISE EXCEPTION 'rolegate: %', rules ->> 'error' USING ERRCODE = 'feature_not_supported';
    ELSIF (rules -> 'needs' <@ to_jsonb(string_to_array(fields, ' '))) IS NOT TRUE THEN
        RAISE EXCEPTION 'rolegate: % on % needs the fields %; run `rolegate rls protect` again', permission, resource_type, rules -> 'needs'
            USING ERRCODE = 'object_not_in_prerequisite_state';
    END IF;
    RETURN rules;
END $$;

-- The transaction's subject, if there is one.
CREATE OR REPLACE FUNCTION rolegate.asker() RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    asker text := nullif(current_setting('rolegate.subject', true), '');
BEGIN
    IF asker !~ '^[^:#]+:[^#]+$' OR substr(asker, strpos(asker, ':')) = ':*' THEN
        RAISE EXCEPTION 'rolegate: rolegate.subject must name one subject, as type:id' USING ERRCODE = 'invalid_parameter_value';
    END IF;
    RETURN asker;
END $$;

-- The resources of a type at or beneath `places`. `way` has the types that can lie between.
CREATE OR REPLACE FUNCTION rolegate.beneath(places jsonb, resource_type text, way jsonb) RETURNS SETOF text
LANGUAGE sql STABLE AS $$
    WITH RECURSIVE reached (resource) AS (
        SELECT place COLLATE "C" FROM jsonb_object_keys(places) AS place
        UNION
        SELECT child.resource FROM reached, LATERAL (
            SELECT r.resource FROM rolegate.relationships AS r
            WHERE r.subject = reached.resource AND r.relation = 'parent' AND way ? split_part(reached.resource, ':', 1)
            OFFSET 0) AS child
    ) SELECT resource FROM reached WHERE starts_with(resource, resource_type || ':')
$$;

-- The ids of the stored ancestors of `resource`, one for each of `types`.
CREATE OR REPLACE FUNCTION rolegate.ancestor_ids(resource text, types jsonb) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    ids text[] := '{}';
BEGIN
    FOR n IN 0 .. jsonb_array_length(types) - 1 LOOP
        ids := ids || substr(rolegate.scope_of(resource, types ->> n), length(types ->> n) + 2);
    END LOOP;
    RETURN ids;
END $$;

-- Whether a row lies in no other tenant than the roles that are stored on its id.
CREATE OR REPLACE FUNCTION rolegate.row_fits(resource_type text, given jsonb) RETURNS boolean
LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE COST 1
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off SET enable_seqscan = off AS $$
DECLARE
    itself text := resource_type || ':' || (given ->> 'id');
    layout jsonb := rolegate.row_rules_for(resource_type);
    tenants jsonb := layout -> 'tenants';
    home text := rolegate.tenant_of(itself, tenants);
    place jsonb;
    named text;
BEGIN
    IF layout IS NULL THEN
        RETURN false;
    ELSIF home IS NULL OR NOT EXISTS (SELECT FROM rolegate.relationships WHERE resource = itself AND relation <> 'parent') THEN
        RETURN true;
    END IF;
    FOR n IN 0 .. jsonb_array_length(layout -> 'places') - 1 LOOP
        place := layout -> 'places' -> n;
        named := (place ->> 'type') || ':' || (given ->> (place ->> 'field'));
        CONTINUE WHEN named IS NULL;
        IF place ->> 'field' = 'parent' THEN
            IF rolegate.tenant_of(named, tenants) <> home THEN
                RETURN false;
            END IF;
        ELSIF tenants ? (place ->> 'type') AND rolegate.scope_of(itself, place ->> 'type') IS DISTINCT FROM named THEN
            RETURN false;
        END IF;
    END LOOP;
    RETURN true;
END $$;

-- Whether the rule holds on one row, by the facts that `program` supports.
CREATE OR REPLACE FUNCTION rolegate.row_passes(rules jsonb, program jsonb, given jsonb, asker text, moment timestamptz, cone text[])
RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    sure text[] := rolegate.settle(program, asker, moment, cone);
    possible text[] := sure;
    passed integer[] := '{}';
    test jsonb;
    named text;
    holds boolean;
    ancestors text[];
BEGIN
    IF (program -> 'negates')::boolean THEN
        possible := rolegate.derive(program, asker, moment, cone, sure);
    END IF;
    FOR n IN 0 .. jsonb_array_length(rules -> 'tests') - 1 LOOP
        test := rules -> 'tests' -> n;
        named := (test ->> 'type') || ':' || (given ->> (test ->> 'field'));
        holds := CASE
            WHEN test ->> 'kind' = 'flag' THEN given -> (test ->> 'field') = 'true'
            WHEN test ->> 'kind' = 'named' THEN named = asker
            WHEN (test -> 'is_sure')::boolean THEN (test ->> 'fact') || ' ' || named = ANY (sure)
            ELSE (test ->> 'fact') || ' ' || named = ANY (possible) END;
        CONTINUE WHEN holds IS NOT TRUE;
        IF (test -> 'must_fit')::boolean THEN
            holds := rolegate.row_fits(test ->> 'type', given);
        END IF;
        ancestors := rolegate.ancestor_ids(named, test -> 'ancestors');
        FOR above IN 1 .. cardinality(ancestors) LOOP
            holds := holds AND ancestors[above] IS NOT DISTINCT FROM given ->> (test -> 'ancestors' ->> above - 1);
        END LOOP;
        IF holds THEN
            passed := passed || n;
        END IF;
    END LOOP;
    RETURN jsonb_path_match(to_jsonb(passed), (rules ->> 'rule')::jsonpath) IS TRUE;
END $$;

-- Whether the subject has `permission` on one row. It reads only the relationships that bear on that row.
CREATE OR REPLACE FUNCTION rolegate.row_allowed(permission text, resource_type text, fields text, given jsonb) RETURNS boolean
LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE COST 1
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off
SET enable_seqscan = off SET enable_sort = off AS $$
DECLARE
    rules jsonb := rolegate.row_rules(permission, resource_type, fields);
    program jsonb := rules -> 'program';
    asker text := rolegate.asker();
    itself text := resource_type || ':' || (given ->> 'id');
    moment timestamptz := clock_timestamp();
    suspended jsonb := (SELECT jsonb_object_agg(resource, true) FROM rolegate.suspensions WHERE subject = asker);
    starts text[] := '{}';
    part jsonb;
    cone text[];
BEGIN
    IF asker IS NULL OR suspended ? '' THEN
        RETURN false;
    END IF;
    FOR n IN 0 .. jsonb_array_length(rules -> 'tests') - 1 LOOP
        part := rules -> 'tests' -> n;
        CONTINUE WHEN part ->> 'fact' IS NULL;
        starts := starts || ((part ->> 'type') || ':' || (given ->> (part ->> 'field')));
    END LOOP;
    cone := rolegate.cone_of(program, array_remove(starts, NULL));
    IF NOT rolegate.row_passes(rules, program, given, asker, moment, cone) THEN
        RETURN false;
    END IF;
    IF suspended IS NOT NULL THEN
        FOR part IN SELECT jsonb_array_elements(rules -> 'places') LOOP
            IF rolegate.lies_in((part ->> 'type') || ':' || (given ->> (part ->> 'field')), suspended) THEN
                RETURN false;
            END IF;
        END LOOP;
        IF NOT rolegate.row_passes(rules, program || jsonb_build_object('muted', suspended), given, asker, moment, cone) THEN
            RETURN false;
        END IF;
    END IF;
    IF (rules -> 'is_record')::boolean AND itself <> asker THEN
        RETURN NOT rolegate.is_estranged(itself, rolegate.rules_for('#types'), moment);
    END IF;
    RETURN true;
END $$;

-- The facts for one of a statement's sets. Those are built at different times, so a role and a block that expire
-- together could otherwise be seen one before and one after. What allows must hold both at `moment` and when the
-- transaction began, and what takes away counts at either. With no `but not`, time only removes facts.
CREATE OR REPLACE FUNCTION rolegate.steady_facts(program jsonb, asker text, moment timestamptz, is_sure boolean)
RETURNS text[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    earlier text[];
    later text[];
BEGIN
    IF NOT (program -> 'negates')::boolean THEN
        RETURN rolegate.derive(program, asker, CASE WHEN is_sure THEN moment ELSE now() END, NULL, '{}');
    END IF;
    earlier := rolegate.settle(program, asker, now(), NULL);
    later := rolegate.settle(program, asker, moment, NULL);
    IF is_sure THEN
        RETURN ARRAY(SELECT unnest(earlier) INTERSECT SELECT unnest(later));
    END IF;
    RETURN rolegate.derive(program, asker, now(), NULL, earlier) || rolegate.derive(program, asker, moment, NULL, later);
END $$;

-- One of the sets with which a table's policy decides on many rows. `part` is one of these:
--   'column FIELD'  No row is allowed unless some field has one of its ids.
--   'test N'        The ids that pass that test, without the roles that a suspension mutes.
--   'unmuted N'     The same, with those roles.
--   'barred FIELD'  The ids that lie where the subject is suspended.
--   'suspended'     One null, if it is suspended anywhere.
CREATE OR REPLACE FUNCTION rolegate.row_ids(permission text, resource_type text, fields text, part text)
RETURNS TABLE (id text, ancestors text[]) LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE ROWS 10
SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_generic_plan SET jit = off
SET enable_seqscan = off SET enable_sort = off AS $$
DECLARE
    rules jsonb := rolegate.row_rules(permission, resource_type, fields);
    asker text := rolegate.asker();
    moment timestamptz := clock_timestamp();
    suspended jsonb := (SELECT jsonb_object_agg(resource, true) FROM rolegate.suspensions WHERE subject = asker);
    wanted jsonb := rolegate.row_rules_for((rules ->> 'key') || ' / ' || regexp_replace(part, '^unmuted', 'test'));
    prefix text := (wanted ->> 'type') || ':';
    program jsonb := wanted -> 'program';
    types jsonb;
    facts text[];
BEGIN
    IF asker IS NULL OR suspended ? '' THEN
        RETURN;
    ELSIF part = 'suspended' THEN
        RETURN QUERY SELECT NULL::text, NULL::text[] WHERE suspended IS NOT NULL;
        RETURN;
    ELSIF wanted IS NULL AND starts_with(part, 'column ') THEN
        RETURN;
    ELSIF wanted IS NULL THEN
        RAISE EXCEPTION 'rolegate: the table was protected under another policy; run `rolegate rls protect` again'
            USING ERRCODE = 'object_not_in_prerequisite_state';
    ELSIF starts_with(part, 'barred ') THEN
        RETURN QUERY SELECT substr(place, length(prefix) + 1), NULL::text[]
            FROM rolegate.beneath(suspended, wanted ->> 'type', wanted -> 'way') AS place;
        RETURN;
    END IF;

    IF (wanted -> 'is_named')::boolean AND starts_with(asker, prefix) THEN
        id := substr(asker, length(prefix) + 1);
        RETURN NEXT;
    END IF;
    IF program = 'null' THEN
        RETURN;
    ELSIF suspended IS NOT NULL AND NOT starts_with(part, 'unmuted ') THEN
        program := program || jsonb_build_object('muted', suspended);
    END IF;
    facts := rolegate.steady_facts(program, asker, moment, (wanted -> 'is_sure')::boolean);
    IF (rules -> 'is_record')::boolean THEN
        types := rolegate.rules_for('#types');
    END IF;
    RETURN QUERY
        SELECT substr(place, length(prefix) + 1),
            CASE WHEN wanted -> 'ancestors' <> '[]' THEN rolegate.ancestor_ids(place, wanted -> 'ancestors') END
        FROM unnest(facts) AS fact, substr(fact, strpos(fact, ' ') + 1) AS place
        WHERE CASE WHEN split_part(fact, ' ', 1)::integer < (wanted -> 'goals')::integer
                   THEN types IS NULL OR place = asker OR NOT rolegate.is_estranged(place, types, moment) END;
END $$;

-- Until when a statement asks about each row, before it builds the sets. Either way gives the rule's answer. It
-- fails if the table's policy, which has the shape `shape`, was written for another rule.
CREATE OR REPLACE FUNCTION rolegate.row_deadline(permission text, resource_type text, fields text, shape text)
RETURNS timestamptz LANGUAGE plpgsql STABLE SECURITY DEFINER PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF rolegate.row_rules(permission, resource_type, fields) ->> 'shape' IS DISTINCT FROM shape THEN
        RAISE EXCEPTION 'rolegate: the table was protected under another policy; run `rolegate rls protect` again'
            USING ERRCODE = 'object_not_in_prerequisite_state';
    END IF;
    RETURN clock_timestamp() + interval '1 millisecond';
END $$;

REVOKE ALL ON FUNCTION rolegate.row_rules_for, rolegate.row_rules, rolegate.asker, rolegate.beneath, rolegate.ancestor_ids,
    rolegate.row_fits, rolegate.row_passes, rolegate.row_allowed, rolegate.steady_facts, rolegate.row_ids,
    rolegate.row_deadline FROM PUBLIC;
