-- Who is using the console, or has a link to it.
CREATE TABLE rolegate.sessions (
    -- The SHA-256 of the link's token and, once that has been used, of the cookie.
    token_hash bytea PRIMARY KEY,
    is_entered boolean NOT NULL DEFAULT false,
    -- Null for an operator.
    actor      text COLLATE "C",
    -- Null for the whole store.
    resource   text COLLATE "C",
    context    json NOT NULL,
    -- The name of the credential that opened it.
    caller     text NOT NULL,
    -- For an operator who signed in: a hash of their token that only the cookie can verify.
    proof      bytea,
    expires_at timestamptz NOT NULL
);
CREATE INDEX sessions_by_actor ON rolegate.sessions (actor);
CREATE INDEX sessions_by_expiry ON rolegate.sessions (expires_at);
