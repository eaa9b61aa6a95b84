SELECT FROM rolegate.head FOR UPDATE;

-- What people see in place of an id. The keys are made by Rolegate, whose rules do not depend on a locale.
CREATE TABLE rolegate.labels (
    object    text COLLATE "C" PRIMARY KEY,
    name      text NOT NULL,
    email     text NOT NULL,
    -- The name and the address without case.
    name_key  text COLLATE "C" NOT NULL,
    email_key text COLLATE "C" NOT NULL,
    -- The start of the name, without case and accents.
    sort_key  text COLLATE "C" NOT NULL,
    -- The first eight bytes of the SHA-256 of `object`.
    key       bigint NOT NULL
);
CREATE INDEX labels_by_key ON rolegate.labels (key) INCLUDE (name_key, email_key, sort_key);

-- How many microseconds the role lasts from acceptance, if not for good.
ALTER TABLE rolegate.invites ADD COLUMN role_lifetime bigint, ADD COLUMN timed_uses bigint NOT NULL DEFAULT 0;
-- A 0.1.0 server would give such a role for good. It does not count `timed_uses`, so it cannot accept.
ALTER TABLE rolegate.invites ADD CONSTRAINT role_expiry_needs_a_newer_rolegate
    CHECK (role_lifetime IS NULL OR uses = timed_uses) NOT VALID;

-- The requests that had an id, for a day. Both are hashes: of the id with its caller's name, and of what was asked.
CREATE TABLE rolegate.requests (
    key     bytea PRIMARY KEY,
    content bytea NOT NULL,
    time    timestamptz NOT NULL,
    answers text NOT NULL
);
CREATE INDEX requests_by_age ON rolegate.requests (time);

-- Allowed checks of an audited permission. The rows that are there passed a narrower test.
ALTER TABLE rolegate.audit DROP CONSTRAINT audit_outcome_check,
    ADD CONSTRAINT audit_outcome_check CHECK (outcome IN ('changed', 'refused', 'denied', 'allowed')) NOT VALID;
