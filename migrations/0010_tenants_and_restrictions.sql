-- `tenant` is the outermost tenant that a row lies in, or empty in the shared part. A resource that could lie in a tenant,
-- and has been put in none, stands for itself. This needs the policy, so `upgrade` fills it in, in the same transaction.
ALTER TABLE rolegate.relationships ADD COLUMN tenant text COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE rolegate.custom_roles ADD COLUMN tenant text COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE rolegate.invites ADD COLUMN tenant text COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE rolegate.removals ADD COLUMN tenant text COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE rolegate.relationships ALTER tenant DROP DEFAULT;
ALTER TABLE rolegate.custom_roles ALTER tenant DROP DEFAULT;

CREATE TABLE rolegate.suspensions (
    -- Empty for everywhere.
    resource text COLLATE "C" NOT NULL,
    subject  text COLLATE "C" NOT NULL,
    tenant   text COLLATE "C" NOT NULL,
    PRIMARY KEY (resource, subject)
);
CREATE INDEX suspensions_by_subject ON rolegate.suspensions (subject);

CREATE TABLE rolegate.seat_limits (
    resource text COLLATE "C" PRIMARY KEY,
    seats    bigint NOT NULL,
    tenant   text COLLATE "C" NOT NULL
);

-- 0.2.0 stored both as relationships. `upgrade` rewrites them in the log and in the audit events too.
WITH moved AS (DELETE FROM rolegate.relationships WHERE relation IN ('#suspended', '#seats') RETURNING *),
     seats AS (INSERT INTO rolegate.seat_limits SELECT resource, substr(subject, 3)::bigint, '' FROM moved WHERE relation = '#seats')
INSERT INTO rolegate.suspensions
SELECT CASE resource WHEN '*:everywhere' THEN '' ELSE resource END, subject, '' FROM moved WHERE relation = '#suspended';

CREATE INDEX relationships_by_tenant ON rolegate.relationships (tenant) WHERE tenant <> '';
CREATE INDEX custom_roles_by_tenant ON rolegate.custom_roles (tenant) WHERE tenant <> '';
CREATE INDEX suspensions_by_tenant ON rolegate.suspensions (tenant) WHERE tenant <> '';
CREATE INDEX seat_limits_by_tenant ON rolegate.seat_limits (tenant) WHERE tenant <> '';
CREATE INDEX invites_by_tenant ON rolegate.invites (tenant, created_at, serial) WHERE tenant <> '';
CREATE INDEX removals_by_tenant ON rolegate.removals (tenant) WHERE tenant <> '';

-- A resource has its tenant on its own rows. One that has only children is their tenant, or lies in none.
CREATE FUNCTION rolegate.stored_tenant(name text) RETURNS text LANGUAGE plpgsql STABLE
SET search_path = pg_catalog, pg_temp SET enable_seqscan = off SET enable_sort = off SET jit = off AS $$
BEGIN
    RETURN coalesce(
        (SELECT tenant FROM rolegate.relationships WHERE resource = ANY (ARRAY[name]) ORDER BY resource LIMIT 1),
        (SELECT tenant FROM rolegate.relationships WHERE tenant = name AND tenant <> '' LIMIT 1),
        '');
END $$;

-- Invitations and removals are stored after the relationships of their write.
CREATE FUNCTION rolegate.set_tenant() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.tenant := rolegate.stored_tenant(NEW.resource);
    RETURN NEW;
END $$;
CREATE TRIGGER set_tenant BEFORE INSERT ON rolegate.invites FOR EACH ROW EXECUTE FUNCTION rolegate.set_tenant();
CREATE TRIGGER set_tenant BEFORE INSERT ON rolegate.removals FOR EACH ROW EXECUTE FUNCTION rolegate.set_tenant();
REVOKE ALL ON FUNCTION rolegate.stored_tenant, rolegate.set_tenant FROM PUBLIC;
