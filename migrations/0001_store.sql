-- Names compare and sort as bytes, whatever the database's locale.

-- One row. A writer locks it, so revisions are gap-free and in commit order.
CREATE TABLE rolegate.head (
    only_row       boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    revision       bigint NOT NULL,
    -- Random, to tell this revision from another that had its number before a failover or a restore.
    id             bigint NOT NULL,
    policy_version bigint NOT NULL
);

CREATE TABLE rolegate.policies (
    version    bigint PRIMARY KEY,
    source     json NOT NULL,
    applied_at timestamptz NOT NULL,
    caller     text NOT NULL,
    reason     text NOT NULL
);

CREATE TABLE rolegate.relationships (
    resource   text COLLATE "C" NOT NULL,
    relation   text COLLATE "C" NOT NULL,
    subject    text COLLATE "C" NOT NULL,
    expires_at timestamptz,
    condition  json,
    -- The actor or the inviter; empty for an operator.
    granted_by text NOT NULL DEFAULT '',
    caller     text NOT NULL DEFAULT '',
    granted_at timestamptz NOT NULL DEFAULT now(),
    reason     text NOT NULL DEFAULT '',
    PRIMARY KEY (resource, relation, subject)
);
CREATE INDEX relationships_by_subject ON rolegate.relationships (subject, relation);

CREATE TABLE rolegate.custom_roles (
    scope         text COLLATE "C" NOT NULL,
    name          text COLLATE "C" NOT NULL,
    resource_type text NOT NULL,
    description   text NOT NULL,
    permissions   text[] NOT NULL,
    PRIMARY KEY (scope, name)
);

-- What each revision changed, for replicas to follow. A large one has several parts. The tables above
-- are the truth, so old entries may be pruned.
CREATE TABLE rolegate.log (
    revision     bigint NOT NULL,
    part         integer NOT NULL,
    id           bigint NOT NULL,
    previous_id  bigint NOT NULL,
    committed_at timestamptz NOT NULL DEFAULT now(),
    changes      text NOT NULL,
    PRIMARY KEY (revision, part)
);

CREATE TABLE rolegate.invites (
    id         uuid PRIMARY KEY,
    token_hash bytea NOT NULL UNIQUE,
    resource   text COLLATE "C" NOT NULL,
    role       text COLLATE "C" NOT NULL,
    role_scope text COLLATE "C",
    email      text,
    -- The address with its case folded by Rolegate, whose rule does not depend on a locale.
    email_key  text COLLATE "C",
    inviter    text COLLATE "C",
    context    json NOT NULL,
    reason     text NOT NULL,
    created_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL,
    max_uses   bigint,
    uses       bigint NOT NULL DEFAULT 0 CHECK (uses <= max_uses),
    revoked    boolean NOT NULL DEFAULT false,
    -- When it was revoked or used up.
    closed_at  timestamptz
);
CREATE INDEX invites_by_resource ON rolegate.invites (resource, id);
CREATE INDEX invites_by_custom_role ON rolegate.invites (role_scope, role) WHERE role_scope IS NOT NULL;

CREATE TABLE rolegate.invite_uses (
    invite  uuid NOT NULL REFERENCES rolegate.invites ON DELETE CASCADE,
    subject text COLLATE "C" NOT NULL,
    PRIMARY KEY (invite, subject)
);

CREATE TABLE rolegate.audit (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    time        timestamptz NOT NULL,
    -- The revision that the write made, if it made one.
    revision    text NOT NULL,
    -- Where the event falls among the writes.
    at_revision bigint NOT NULL,
    at_position smallint NOT NULL,
    action      text NOT NULL,
    outcome     text NOT NULL CHECK (outcome IN ('changed', 'refused', 'denied')),
    actor       text NOT NULL,
    caller      text NOT NULL,
    resource    text COLLATE "C" NOT NULL,
    -- The logs in which it shows: the resource's and its ancestors', if it existed.
    scopes      text[] COLLATE "C" NOT NULL,
    subject     text NOT NULL,
    role        text NOT NULL,
    reason      text NOT NULL,
    refusal     text NOT NULL,
    detail      text NOT NULL,
    changes     text NOT NULL
);
CREATE INDEX audit_by_scope ON rolegate.audit USING gin (scopes);
CREATE INDEX audit_of_unknown_resources ON rolegate.audit (resource) WHERE scopes = '{}' OR outcome <> 'changed';
CREATE INDEX audit_by_age ON rolegate.audit (time) WHERE outcome <> 'changed';

-- When each resource last ceased to exist. A later one of the same name sees only later events.
CREATE TABLE rolegate.endings (
    resource    text COLLATE "C" PRIMARY KEY,
    at_revision bigint NOT NULL,
    at_position smallint NOT NULL
);
