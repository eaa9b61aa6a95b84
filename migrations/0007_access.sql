-- What needs the policy or Rolegate's own rules for text follows in `store/upgrade.rs`, in the same transaction.
SELECT FROM rolegate.head FOR UPDATE;

ALTER TABLE rolegate.invites
    -- When its context was given: at first, or at the last resending.
    ADD COLUMN sent_at timestamptz,
    -- Its recipient closed it. It is `revoked` too.
    ADD COLUMN declined boolean NOT NULL DEFAULT false,
    -- Its inviter was removed. It is closed until somebody resends it.
    ADD COLUMN abandoned boolean NOT NULL DEFAULT false;
UPDATE rolegate.invites SET sent_at = created_at;
ALTER TABLE rolegate.invites ALTER sent_at SET NOT NULL;
CREATE INDEX invites_by_age ON rolegate.invites (created_at, serial);

-- The events from the time of the oldest stored invitation on. A temporary table would need a privilege of its own.
CREATE UNLOGGED TABLE rolegate.recent AS
SELECT time, action, resource, scopes, subject, detail, changes, bundle IS NOT NULL AS is_bundle FROM rolegate.audit
WHERE outcome = 'changed' AND time >= (SELECT min(created_at) FROM rolegate.invites)
  AND action IN ('RemoveMember', 'RevokeRole', 'AssignRole', 'WriteRelationships', 'DeclineInvite');

UPDATE rolegate.invites SET declined = true
WHERE revoked AND id::text IN (SELECT split_part(detail, ' ', 2) FROM rolegate.recent WHERE action = 'DeclineInvite');

-- A removal now bars every earlier invitation to its resource and beneath it, whatever role was lost.
DELETE FROM rolegate.removals AS old USING rolegate.removals AS new
WHERE (old.subject, old.resource) = (new.subject, new.resource) AND (old.serial, old.role) < (new.serial, new.role);
ALTER TABLE rolegate.removals DROP COLUMN role, ADD PRIMARY KEY (subject, resource);

-- Earlier releases kept no record of a role that was given up, or where only a link for anyone was open. A bundle
-- cannot be read here, so it counts for its tenants.
CREATE UNLOGGED TABLE rolegate.lost AS
SELECT subject, unnest(CASE WHEN is_bundle THEN scopes ELSE ARRAY[resource] END) AS resource, time, action
FROM rolegate.recent WHERE action IN ('RemoveMember', 'RevokeRole')
UNION ALL
SELECT change -> 'delete' ->> 'subject', change -> 'delete' ->> 'resource', time, action
FROM rolegate.recent, json_array_elements(changes::json) AS change
WHERE action IN ('AssignRole', 'WriteRelationships') AND change -> 'delete' ->> 'relation' <> 'parent';

INSERT INTO rolegate.removals
SELECT subject, resource,
       (SELECT serial FROM rolegate.invites WHERE created_at <= max(lost.time) ORDER BY created_at DESC, serial DESC LIMIT 1)
FROM rolegate.lost WHERE resource <> '' AND strpos(subject, '#') = 0 AND subject NOT LIKE '%:*' GROUP BY 1, 2
ON CONFLICT (subject, resource) DO UPDATE SET serial = greatest(removals.serial, excluded.serial);

WITH RECURSIVE lineage (invite, resource) AS (
    SELECT id, resource FROM rolegate.invites WHERE closed_at IS NULL AND inviter IN (SELECT subject FROM rolegate.lost)
    UNION
    SELECT invite, link.subject FROM lineage JOIN rolegate.relationships AS link USING (resource) WHERE relation = 'parent')
UPDATE rolegate.invites SET abandoned = true FROM lineage JOIN rolegate.lost USING (resource)
WHERE id = invite AND action = 'RemoveMember' AND inviter = lost.subject AND created_at <= lost.time;
DROP TABLE rolegate.recent, rolegate.lost;

ALTER TABLE rolegate.labels
    -- The one tenant in which it shows, or empty for all. Outside the tenants, it is a resource with no parent.
    ADD COLUMN place text COLLATE "C" NOT NULL DEFAULT '',
    -- Whether the address comes from an accepted invitation, and so gives way to one that the application sets.
    ADD COLUMN is_learned boolean NOT NULL DEFAULT false,
    -- The other two keys now have no accents either.
    DROP COLUMN sort_key,
    DROP CONSTRAINT labels_pkey,
    ADD PRIMARY KEY (object, place);
CREATE INDEX labels_by_key ON rolegate.labels (key) INCLUDE (place, name_key, email_key);
CREATE INDEX labels_by_place ON rolegate.labels (place) WHERE place <> '';

-- When its context was given. An older session has no record of that, so it ends.
DELETE FROM rolegate.sessions WHERE context::text <> '{}';
ALTER TABLE rolegate.sessions ADD COLUMN opened_at timestamptz NOT NULL DEFAULT now();

-- What a deleted resource was called, for the audit log of the tenant in which it lay.
CREATE TABLE rolegate.former_names (
    place    text COLLATE "C" NOT NULL,
    resource text COLLATE "C" NOT NULL,
    name     text NOT NULL,
    PRIMARY KEY (place, resource)
);

-- Who may take a deleted tenant's id again, and the limit on seats that it then has.
CREATE TABLE rolegate.deleted_tenants (
    resource text COLLATE "C" PRIMARY KEY,
    owners   text[] NOT NULL,
    seats    bigint
);

-- What is still to be struck from events and reasons after `DeleteSubject`. The row goes when that is done.
CREATE TABLE rolegate.erasures (
    id        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    subject   text NOT NULL,
    erased_at timestamptz NOT NULL,
    names     text[] NOT NULL,
    addresses text[] NOT NULL,
    -- Where their labels showed.
    places    text[] NOT NULL
);

-- Earlier releases left the addresses of the erased in the audit log.
INSERT INTO rolegate.erasures (subject, erased_at, names, addresses, places)
SELECT subject, max(time), '{}', '{}', '{}' FROM rolegate.audit
WHERE action = 'DeleteSubject' AND outcome = 'changed'
  AND NOT EXISTS (SELECT FROM rolegate.relationships AS held WHERE held.subject = audit.subject)
GROUP BY subject;
