-- The ways in which the role $1 could get round row-level security on the table $2, each with its remedy.
-- $3 has the names of the policies that are about to be replaced.
WITH RECURSIVE
-- The role, and every role that it inherits from or can become.
selves AS (
    SELECT oid, rolsuper, rolbypassrls, rolreplication, rolcreaterole, rolname,
           CASE WHEN oid = $1 THEN 'it' ELSE format('it is a member of %I, which', rolname) END AS who
    FROM pg_roles
    -- A superuser is a member of every role, and one line says enough.
    WHERE oid = $1 OR (pg_has_role($1, oid, 'MEMBER') AND NOT (SELECT rolsuper FROM pg_roles WHERE oid = $1))
),
below (id) AS (SELECT $2::oid UNION SELECT inhrelid FROM pg_inherits JOIN below ON inhparent = id),
-- The tables that hold or show its rows: itself, its partitions and children, and the parents of any of those.
family (id) AS (TABLE below UNION SELECT inhparent FROM pg_inherits JOIN family ON inhrelid = id),
kin AS (SELECT pg_class.oid, relname, relowner, relnamespace, relrowsecurity FROM family JOIN pg_class ON pg_class.oid = id),
readers (id) AS (
    TABLE family
    UNION
    SELECT ev_class FROM readers
    JOIN pg_depend ON refobjid = id AND refclassid = 'pg_class'::regclass AND classid = 'pg_rewrite'::regclass
    JOIN pg_rewrite ON pg_rewrite.oid = objid
),
-- A foreign key deletes rows with no regard to their policies.
cascades (id) AS (
    TABLE below
    UNION
    SELECT confrelid FROM cascades JOIN pg_constraint ON conrelid = id AND contype = 'f' AND confdeltype = 'c'
    JOIN pg_class AS source ON source.oid = confrelid AND NOT source.relrowsecurity
),
-- What it may read or change, among the tables and views that matter here.
usable AS (
    SELECT who, c.oid, c.relnamespace, c.relrowsecurity, c.reloptions FROM selves, pg_class AS c
    WHERE CASE WHEN c.oid IN (TABLE readers) OR (c.relnamespace = 'rolegate'::regnamespace AND c.relkind IN ('r', 'p'))
        THEN has_any_column_privilege(selves.oid, c.oid, 'SELECT, INSERT, UPDATE')
            OR has_table_privilege(selves.oid, c.oid, 'DELETE, TRUNCATE, TRIGGER') END
),
found (rank, loophole) AS (
    SELECT 1, who || ' is a superuser' FROM selves WHERE rolsuper
    UNION
    SELECT 2, who || ' has BYPASSRLS' FROM selves WHERE rolbypassrls
    UNION
    SELECT 2, who || ' has REPLICATION, so it can copy the whole database' FROM selves WHERE rolreplication
    UNION
    SELECT 2, who || ' has CREATEROLE, so it can join other roles' FROM selves
    WHERE rolcreaterole AND current_setting('server_version_num')::integer < 160000
    UNION
    SELECT 2, who || ' reaches the files of the database server' FROM selves
    WHERE rolname IN ('pg_read_server_files', 'pg_write_server_files', 'pg_execute_server_program')
    UNION
    SELECT 2, format('%s owns %s, so it can turn row-level security off; give the table another owner', who, kin.oid::regclass)
    FROM selves JOIN kin ON relowner = selves.oid
    UNION
    SELECT 2, format('%s owns the schema %I, so it can drop what is in it; give the schema another owner', who, nspname)
    FROM selves JOIN pg_namespace AS n ON nspowner = selves.oid
    WHERE nspname = 'rolegate' OR n.oid IN (SELECT relnamespace FROM kin)
    UNION
    SELECT 2, format('%s has %s on %s, which row-level security does not guard; revoke that', who, privilege, kin.oid::regclass)
    FROM selves, kin, unnest(ARRAY['TRUNCATE', 'TRIGGER']) AS privilege
    WHERE relowner <> selves.oid AND has_table_privilege(selves.oid, kin.oid, privilege)
    UNION
    SELECT 2, who || ' has privileges on Rolegate''s own tables; revoke them' FROM usable
    WHERE relnamespace = 'rolegate'::regnamespace
    UNION
    SELECT 2, format('%s can reach the rows through a partition or a parent table, %s; revoke its privileges there, '
                     'or enable row-level security there', who, oid::regclass)
    FROM usable WHERE oid IN (TABLE family) AND oid <> $2 AND NOT relrowsecurity
    UNION
    SELECT 2, format('%s can reach the rows through a view or a rule, %s, with the rights of its owner; '
                     'set security_invoker on it, or revoke the privileges', who, oid::regclass)
    FROM usable WHERE oid IN (TABLE readers EXCEPT TABLE family) AND NOT EXISTS (
        SELECT FROM pg_options_to_table(reloptions) WHERE CASE WHEN option_name = 'security_invoker' THEN option_value::boolean END)
    UNION
    SELECT 2, format('%s can delete the rows by deleting from %s, through ON DELETE CASCADE; protect that table first, '
                     'or revoke DELETE on it', who, id::regclass)
    FROM selves, (TABLE cascades EXCEPT TABLE family) AS source WHERE has_table_privilege(selves.oid, id, 'DELETE')
    UNION
    SELECT 2, format('the permissive policy %I on %s also lets it in; drop that, or make it restrictive', polname, polrelid::regclass)
    FROM pg_policy AS p
    WHERE polrelid IN (TABLE family) AND polpermissive
        AND (0 = ANY (polroles) OR polroles && ARRAY(SELECT oid FROM selves))
        AND NOT (polrelid = $2 AND polname::text = ANY ($3))
        -- Those that `protect` made for another role follow the policy too.
        AND NOT (polname LIKE 'rolegate\_%' AND EXISTS (
            SELECT FROM pg_depend WHERE classid = 'pg_policy'::regclass AND objid = p.oid
                AND refclassid = 'pg_proc'::regclass AND refobjid IN (
                    to_regprocedure('rolegate.resources(text, text)'), to_regprocedure('rolegate.row_allowed(text, text, text, jsonb)'))))
    UNION
    -- Postgres records what a function uses only if its body is parsed SQL. Of any other, there is only the text.
    SELECT 2, format('%s may call %s, which names the table and runs as a role that bypasses row-level security; '
                     'revoke EXECUTE, or give the function another owner', who, f.oid::regprocedure)
    FROM selves, pg_proc AS f JOIN pg_roles AS definer ON definer.oid = proowner
    WHERE prosecdef AND (definer.rolsuper OR definer.rolbypassrls) AND pronamespace <> 'rolegate'::regnamespace
        AND prorettype <> 'trigger'::regtype AND has_function_privilege(selves.oid, f.oid, 'EXECUTE')
        AND (EXISTS (SELECT FROM kin WHERE prosrc ~* ('(?<!\w)' || regexp_replace(relname, '\W', '.', 'g') || '(?!\w)'))
            OR EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = f.oid
                           AND refclassid = 'pg_class'::regclass AND refobjid IN (TABLE family)))
)
-- A superuser can do all the rest too.
SELECT loophole FROM found WHERE rank = (SELECT min(rank) FROM found) ORDER BY loophole COLLATE "C"
