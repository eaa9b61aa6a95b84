SELECT FROM rolegate.head FOR UPDATE;

-- For each write of the revision, how many changes it made and in which tenants. Only the first part has it,
-- and 0.1.0 leaves it out.
ALTER TABLE rolegate.log ADD COLUMN footprints text;

-- A large write stores its rows before it has a revision number, under the random id that its revision will have.
-- It has no entry in `log`, where the gap makes a 0.1.0 replica reload.
CREATE TABLE rolegate.large_writes (
    id           bigint PRIMARY KEY,
    revision     bigint NOT NULL UNIQUE,
    previous_id  bigint NOT NULL,
    committed_at timestamptz NOT NULL DEFAULT now(),
    parts        integer NOT NULL,
    footprints   text NOT NULL
);

-- Its changes, as JSON in LZ4. They are pruned with the log.
CREATE TABLE rolegate.large_parts (
    large   bigint NOT NULL,
    part    integer NOT NULL,
    changes bytea NOT NULL,
    PRIMARY KEY (large, part)
);
ALTER TABLE rolegate.large_parts ALTER changes SET STORAGE EXTERNAL;

-- The resource ended at the later of `at_revision` and the revision of this large write.
ALTER TABLE rolegate.endings ADD COLUMN large bigint;

-- A row is now one event, or a bundle of up to 256 events of one write, numbered on from the row's own number.
-- 0.1.0 cannot read a bundle. Without the column `id` it fails to read the audit log at all, rather than leave events out.
ALTER TABLE rolegate.audit RENAME id TO number;
ALTER TABLE rolegate.audit
    ALTER number SET INCREMENT BY 256,
    -- The large write that gives the row its revision.
    ADD COLUMN large bigint,
    -- Each event's resource, scopes and changes, as JSON in LZ4. The row's own scopes are only the tenants.
    ADD COLUMN bundle bytea,
    -- What the row is found by. 0.1.0 leaves it out.
    ADD COLUMN keys bigint[];
ALTER TABLE rolegate.audit ALTER bundle SET STORAGE EXTERNAL, ALTER keys SET STORAGE EXTERNAL;

-- The rows about each resource, subject and actor, in order.
CREATE TABLE rolegate.audit_index (
    key    bigint NOT NULL,
    number bigint NOT NULL,
    PRIMARY KEY (key, number)
);

-- The rows below this number are not in that index yet. Servers work it down in the background, and then
-- drop the old indexes.
CREATE TABLE rolegate.audit_backlog AS SELECT coalesce(max(number), 0) + 1 AS below FROM rolegate.audit;
ALTER TABLE rolegate.audit_backlog ADD PRIMARY KEY (below);

-- A key is the first eight bytes of the SHA-256 of a name, after a letter for what the name is to the event.
CREATE FUNCTION rolegate.audit_keys(scopes text[], resource text, subject text, actor text, changes text)
RETURNS SETOF bigint LANGUAGE sql STABLE AS $$
    SELECT ('x' || encode(substr(sha256(convert_to(name, 'UTF8')), 1, 8), 'hex'))::bit(64)::bigint
    FROM (SELECT 'r' || unnest(scopes || resource) UNION SELECT 'a' || actor UNION SELECT 's' || subject
          UNION SELECT 's' || (coalesce(change -> 'write', change -> 'delete') ->> 'subject')
          FROM json_array_elements(changes::json) AS change) AS names (name)
    WHERE length(name) > 1
$$;

CREATE FUNCTION rolegate.keep_audit_index() RETURNS trigger LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET enable_hashjoin = off SET enable_mergejoin = off SET enable_seqscan = off SET jit = off AS $$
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
CREATE TRIGGER added AFTER INSERT ON rolegate.audit REFERENCING NEW TABLE AS events EXECUTE FUNCTION rolegate.keep_audit_index();
CREATE TRIGGER pruned AFTER DELETE ON rolegate.audit REFERENCING OLD TABLE AS events EXECUTE FUNCTION rolegate.keep_audit_index();
REVOKE ALL ON FUNCTION rolegate.audit_keys, rolegate.keep_audit_index FROM PUBLIC;
