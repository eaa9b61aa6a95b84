-- The store names its format, and a server compares that with its own each time that it reads the head.
ALTER TABLE rolegate.head ADD COLUMN format integer NOT NULL DEFAULT 3;

-- 0.2.0 makes no such comparison. With these three names gone, it can neither read the head, nor store an event, nor
-- use a session or prune. So it changes nothing, and stops answering at its --max-staleness.
ALTER TABLE rolegate.head RENAME id TO revision_id;
ALTER TABLE rolegate.audit RENAME keys TO index_keys;
ALTER TABLE rolegate.sessions RENAME TO console_sessions;

ALTER TABLE rolegate.invites DROP CONSTRAINT role_expiry_needs_a_newer_rolegate, DROP COLUMN timed_uses;

-- Every revision has its entry in the log, and every entry its footprints. What 0.1.0 wrote may have changed anything.
DELETE FROM rolegate.log WHERE part < 0;
UPDATE rolegate.log AS first SET footprints = json_build_array(json_build_object(
    'changes', (SELECT sum(json_array_length(changes::json)) FROM rolegate.log WHERE revision = first.revision),
    'tenants', json_build_array(), 'shared', true, 'regroups', true))
WHERE part = 0 AND footprints IS NULL;
ALTER TABLE rolegate.log
    -- For a large write, how many rows of `large_parts` have its changes.
    ADD COLUMN large_parts integer,
    ADD CONSTRAINT first_part_has_footprints CHECK (part > 0 OR (part = 0 AND footprints IS NOT NULL));
INSERT INTO rolegate.log (revision, part, id, previous_id, committed_at, changes, footprints, large_parts)
SELECT revision, 0, id, previous_id, committed_at, '[]', footprints, parts FROM rolegate.large_writes;
INSERT INTO rolegate.revision_ids SELECT revision, ARRAY[id] FROM rolegate.large_writes;
-- What is left gives a large write's audit events their revision, and so outlasts the log.
ALTER TABLE rolegate.large_writes DROP COLUMN previous_id, DROP COLUMN parts, DROP COLUMN footprints;

-- `upgrade.rs` indexes what is left of `audit_backlog`, and drops that, in the same transaction.
DROP INDEX IF EXISTS rolegate.audit_by_scope, rolegate.audit_of_unknown_resources;

-- The events that 0.1.0 stored have no keys of their own.
CREATE OR REPLACE FUNCTION rolegate.keep_audit_index() RETURNS trigger LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET enable_hashjoin = off SET enable_mergejoin = off SET enable_seqscan = off SET jit = off AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO rolegate.audit_index SELECT unnest(index_keys), number FROM events;
    ELSE
        DELETE FROM rolegate.audit_index WHERE (key, number) IN (
            SELECT unnest(coalesce(index_keys, ARRAY(SELECT rolegate.audit_keys(scopes, resource, subject, actor, changes)))), number
            FROM events);
    END IF;
    RETURN NULL;
END $$;
