import { EVENT } from './sql/stored-code.js';

/** One piece of code, or one tie between tables, and the function, table or schema that sets it off. */
export interface CatalogRow {
  name: string;
  kind: 'function' | 'trigger' | 'view' | 'policy' | 'cascade' | 'rule' | 'schema' | 'deferrable';
  /** Null where the database does not show it. */
  body: string | null;
  /** The `EVENT`s that set it off, if not all do. */
  events?: number | null;
  constraint?: Deferrable;
}

/** A constraint, or a constraint trigger, that can wait for the commit. */
export interface Deferrable {
  /** With its schema, as SQL. */
  id: string;
  name: string;
  /** As declared. Null when constraints of one name differ, since `SET CONSTRAINTS` cannot tell them apart. */
  mode: 'DEFERRED' | 'IMMEDIATE' | null;
  isTrigger: boolean;
}

/** PostgreSQL numbers its own objects below this. */
const FIRST_OID = 16384;
const CODE_TABLES = ['proc', 'trigger', 'rewrite', 'policy', 'attrdef', 'constraint'];

const CONSTRAINT_ID = `connamespace::regnamespace::text || '.' || quote_ident(conname)`;

/** Asked first, because a query that is denied would spoil the transaction. */
export const POSTGRES_DENIED = `SELECT string_agg('pg_' || name, ', ') AS denied
  FROM unnest('{${CODE_TABLES.join()},inherits,class,depend,language}'::text[]) name
  WHERE NOT has_table_privilege('pg_catalog.pg_' || name, 'SELECT')`;

/** Changes with every row that `POSTGRES_CODE` reads. */
export const POSTGRES_VERSION = `SELECT sum(hashtext(xmin::text || ctid::text))::text AS version FROM (
  ${CODE_TABLES.map((table) => `SELECT xmin, ctid FROM pg_catalog.pg_${table} WHERE oid >= ${FIRST_OID}`).join(' UNION ALL ')}
  UNION ALL SELECT xmin, ctid FROM pg_catalog.pg_inherits
  UNION ALL SELECT xmin, ctid FROM pg_catalog.pg_class WHERE oid >= ${FIRST_OID} AND relpersistence <> 't') c (xmin, ctid)`;

/**
 * Printing an expression locks its tables. So `pg_depend` tells what each one uses, and it is printed only if it calls
 * one of the built-in functions that matter, which are not recorded there.
 */
export const POSTGRES_CODE = `WITH attached (classid, objid, relid, kind, tree, events) AS (
    SELECT tableoid, oid, tgrelid, 'trigger', tgqual::text, tgtype::int FROM pg_catalog.pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT tableoid, oid, adrelid, 'trigger', adbin::text, NULL FROM pg_catalog.pg_attrdef
    UNION ALL SELECT tableoid, oid, conrelid, 'trigger', conbin::text, NULL FROM pg_catalog.pg_constraint WHERE contype = 'c'
    UNION ALL SELECT tableoid, oid, polrelid, 'policy', concat(polqual, polwithcheck), NULL FROM pg_catalog.pg_policy
    UNION ALL SELECT tableoid, oid, ev_class, CASE ev_type WHEN '1' THEN 'view' ELSE 'rule' END, concat(ev_qual, ev_action), NULL
      FROM pg_catalog.pg_rewrite WHERE oid >= ${FIRST_OID}
  ), uses (relid, kind, events, body) AS (
    SELECT relid, kind, events, coalesce(quote_ident(p.proname) || '()', quote_ident(c.relname))
      FROM attached JOIN pg_catalog.pg_depend d USING (classid, objid)
      LEFT JOIN pg_catalog.pg_proc p ON d.refclassid = p.tableoid AND d.refobjid = p.oid
      LEFT JOIN pg_catalog.pg_class c ON d.refclassid = c.tableoid AND d.refobjid = c.oid AND c.relkind <> 'S'
      WHERE p.oid IS NOT NULL OR c.oid <> relid OR kind = 'rule' AND c.oid = relid
    UNION SELECT relid, kind, events, CASE classid
        WHEN 'pg_trigger'::regclass THEN substring(pg_get_triggerdef(objid) FROM ' WHEN (.*) EXECUTE ')
        WHEN 'pg_constraint'::regclass THEN pg_get_constraintdef(objid)
        WHEN 'pg_rewrite'::regclass THEN substring(pg_get_ruledef(objid) FROM ' TO (.*)')
        WHEN 'pg_attrdef'::regclass THEN (SELECT pg_get_expr(adbin, relid) FROM pg_catalog.pg_attrdef WHERE oid = objid)
        ELSE (SELECT concat_ws(';', pg_get_expr(polqual, relid), pg_get_expr(polwithcheck, relid))
          FROM pg_catalog.pg_policy WHERE oid = objid) END
      FROM attached WHERE tree ~ (SELECT ':funcid (' || string_agg(oid::text, '|') || ') ' FROM pg_catalog.pg_proc
        WHERE oid < ${FIRST_OID} AND proname ~ '^(set_config|setval|setseed|lo_export|pg_(try_)?advisory_lock.*)$')
    UNION SELECT confrelid, 'cascade', ${EVENT.ANY - EVENT.INSERT}, conrelid::regclass::text FROM pg_catalog.pg_constraint
      WHERE confdeltype IN ('c', 'n', 'd') OR confupdtype IN ('c', 'n', 'd')
    UNION SELECT inhparent, 'view', NULL, inhrelid::regclass::text FROM pg_catalog.pg_inherits
  )
  SELECT lower(relname) AS name, kind, events, body FROM uses JOIN pg_catalog.pg_class ON oid = relid WHERE relkind <> 'I'
  UNION ALL SELECT lower(proname), 'function', NULL, CASE WHEN lanname IN ('internal', 'c') THEN NULL
      WHEN prosrc = '' THEN substring(pg_get_functiondef(p.oid) FROM '\\n(?:BEGIN ATOMIC|RETURN)(.*)') ELSE prosrc END
    FROM pg_catalog.pg_proc p JOIN pg_catalog.pg_language l ON l.oid = prolang
    WHERE CASE WHEN p.oid < ${FIRST_OID} THEN proname ~ '^lo(_(creat|unlink|import|put|from|truncate)|write)'
      ELSE lanname NOT IN ('internal', 'c') OR provolatile = 'v' END`;

/** PostgreSQL keeps every check that can wait as a trigger. */
export const POSTGRES_DEFERRABLE = `SELECT lower(relname) AS name, 'deferrable' AS kind, '' AS body, tgtype::int AS events,
    json_build_object('id', ${CONSTRAINT_ID}, 'name', lower(conname), 'isTrigger', contype = 't', 'mode',
      CASE WHEN EXISTS (SELECT FROM pg_catalog.pg_constraint o WHERE (o.conname, o.connamespace) = (c.conname, c.connamespace)
        AND o.condeferred <> c.condeferred) THEN NULL WHEN condeferred THEN 'DEFERRED' ELSE 'IMMEDIATE' END) AS constraint
  FROM pg_catalog.pg_trigger JOIN pg_catalog.pg_constraint c ON c.oid = tgconstraint
    JOIN pg_catalog.pg_class r ON r.oid = tgrelid WHERE tgdeferrable AND relpersistence <> 't'`;

/** Those of the parameter that the current role can name. Tables of one name may be in the schemas of many tenants. */
export const POSTGRES_NAMEABLE = `SELECT string_agg(DISTINCT ${CONSTRAINT_ID}, ', ') AS list FROM pg_catalog.pg_constraint
  WHERE condeferrable AND ${CONSTRAINT_ID} = ANY ($1) AND has_schema_privilege(connamespace, 'USAGE')`;

export const POSTGRES_WRITTEN_TABLES = `SELECT lower(relname) AS name FROM pg_catalog.pg_locks
  JOIN pg_catalog.pg_class ON oid = relation WHERE pid = pg_backend_pid() AND mode = 'RowExclusiveLock'`;

/** A table with `ON COMMIT DELETE ROWS` is empty between transactions, and nothing else tells it from the others. */
export const POSTGRES_EMPTY_TEMPORARY_TABLES = `SELECT lower(relname) AS name FROM pg_catalog.pg_class
  WHERE pg_my_temp_schema() <> 0 AND CASE WHEN relnamespace = pg_my_temp_schema() AND relkind = 'r'
    THEN pg_relation_size(oid) = 0 END`;

/** Of the current schema and those in the parameter, which comes three times. */
export const MYSQL_CODE = `SELECT LOWER(EVENT_OBJECT_TABLE) AS name, 'trigger' AS kind, ACTION_STATEMENT AS body,
      CASE EVENT_MANIPULATION WHEN 'INSERT' THEN ${EVENT.INSERT} WHEN 'UPDATE' THEN ${EVENT.UPDATE} WHEN 'DELETE' THEN ${EVENT.DELETE} END AS events
    FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() OR LOWER(TRIGGER_SCHEMA) IN (?)
  UNION ALL SELECT LOWER(TABLE_NAME), 'view', NULLIF(VIEW_DEFINITION, ''), NULL
    FROM information_schema.VIEWS WHERE TABLE_SCHEMA = DATABASE() OR LOWER(TABLE_SCHEMA) IN (?)
  UNION ALL SELECT LOWER(ROUTINE_NAME), 'function', ROUTINE_DEFINITION, NULL
    FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE() OR LOWER(ROUTINE_SCHEMA) IN (?)
  UNION ALL SELECT LOWER(SCHEMA_NAME), 'schema', NULL, NULL FROM information_schema.SCHEMATA
    WHERE NOT SCHEMA_NAME <=> DATABASE() AND SCHEMA_NAME NOT IN ('information_schema', 'performance_schema')`;
