-- The tenants that are on their way to or from another cell, or have left and are not yet purged.
CREATE TABLE rolegate.tenant_moves (
    tenant      text COLLATE "C" PRIMARY KEY,
    id          uuid NOT NULL,
    stage       text NOT NULL,
    destination text NOT NULL
);

-- The `--max-staleness` of servers and sidecars, and when each value was last in use. A move waits out the longest.
CREATE TABLE rolegate.staleness (
    milliseconds bigint PRIMARY KEY,
    seen_at      timestamptz NOT NULL
);
