-- Lets the write in progress finish, and holds off the next, so that neither waits for the other's tables.
SELECT FROM rolegate.head FOR UPDATE;

-- Puts invitations and removals in one order, which the replicas' clocks could not.
CREATE SEQUENCE rolegate.serials;

-- Who was removed from where, for as long as an older invitation could bring them back.
CREATE TABLE rolegate.removals (
    subject  text COLLATE "C" NOT NULL,
    resource text COLLATE "C" NOT NULL,
    -- The one role that was taken, or empty if they were left with none there.
    role     text COLLATE "C" NOT NULL,
    serial   bigint NOT NULL DEFAULT nextval('rolegate.serials'),
    PRIMARY KEY (subject, resource, role)
);

-- What happened before this migration is ordered by its time, below every serial to come.
INSERT INTO rolegate.removals
SELECT subject, resource, CASE action WHEN 'RevokeRole' THEN role ELSE '' END,
       max(extract(epoch FROM time) * 1e6)::bigint - 1e18::bigint
FROM rolegate.audit
WHERE outcome = 'changed' AND resource <> '' AND (action = 'RemoveMember' OR (action = 'RevokeRole' AND actor <> subject))
  AND time >= (SELECT min(created_at) FROM rolegate.invites WHERE email IS NOT NULL AND closed_at IS NULL)
GROUP BY 1, 2, 3;

ALTER TABLE rolegate.invites ADD COLUMN serial bigint;
UPDATE rolegate.invites SET serial = (extract(epoch FROM created_at) * 1e6)::bigint - 1e18::bigint;
ALTER TABLE rolegate.invites ALTER serial SET NOT NULL, ALTER serial SET DEFAULT nextval('rolegate.serials');

CREATE INDEX invites_by_address ON rolegate.invites (email_key) WHERE email_key IS NOT NULL;
CREATE INDEX invites_by_inviter ON rolegate.invites (inviter);
CREATE INDEX invite_uses_by_subject ON rolegate.invite_uses (subject);
