-- The ids of the revisions that the log no longer has, so that one from before a restore is still told from the one
-- that took its number. A row has up to 128 revisions in a row, and rows may overlap.
CREATE TABLE rolegate.revision_ids (
    first bigint NOT NULL,
    ids   bigint[] NOT NULL
);
CREATE INDEX revision_ids_by_first ON rolegate.revision_ids (first);

-- Of what was pruned before, the audit log still names the revisions.
INSERT INTO rolegate.revision_ids
SELECT min(number), array_agg(id ORDER BY number)
FROM (SELECT number, id, number - row_number() OVER (ORDER BY number) AS run
      FROM (SELECT DISTINCT at_revision AS number, ('x' || split_part(revision, '.', 2))::bit(64)::bigint AS id
            FROM rolegate.audit
            WHERE starts_with(revision, at_revision || '.')
              AND at_revision < coalesce((SELECT min(revision) FROM rolegate.log WHERE part = 0), 9223372036854775807)
           ) AS named
     ) AS numbered
GROUP BY run, number / 128;

-- The `--policy` that the embedded database's server was last started with. It has no row until there has been one.
CREATE TABLE rolegate.start_policy (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    source   json NOT NULL
);
