-- The outermost tenant that a row lies in, or empty in the shared part. A resource that could lie in a tenant, and has been
-- put in none, stands for itself. This needs the policy, so `upgrade.rs` fills it in, in the same transaction.
ALTER TABLE rolegate.relationships ADD COLUMN tenant text COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE rolegate.custom_roles ADD COLUMN tenant text COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE rolegate.relationships ALTER tenant DROP DEFAULT;
ALTER TABLE rolegate.custom_roles ALTER tenant DROP DEFAULT;

CREATE INDEX relationships_by_tenant ON rolegate.relationships (tenant) WHERE tenant <> '';
CREATE INDEX custom_roles_by_tenant ON rolegate.custom_roles (tenant) WHERE tenant <> '';
