/** One piece of code, or one tie between tables, and the function, table or schema that sets it off. */
export interface CatalogRow {
  name: string;
  kind: 'function' | 'trigger' | 'view' | 'policy' | 'cascade' | 'rule' | 'schema';
  /** Null where the database does not show it. */
  body: string | null;
}

/** PostgreSQL numbers its own objects below this. */
const FIRST_OID = 16384;
const CODE_TABLES = ['proc', 'trigger', 'rewrite', 'policy', 'attrdef', 'constraint'];

/** Changes with every row that `POSTGRES_CODE` reads. */
export const POSTGRES_VERSION = `SELECT sum(hashtext(xmin::text || ctid::text))::text AS version FROM (
  ${CODE_TABLES.map((table) => `SELECT xmin, ctid FROM pg_catalog.pg_${table} WHERE oid >= ${FIRST_OID}`).join(' UNION ALL ')}
  UNION ALL SELECT xmin, ctid FROM pg_catalog.pg_inherits
  UNION ALL SELECT xmin, ctid FROM pg_catalog.pg_class WHERE oid >= ${FIRST_OID} AND relpersistence <> 't') c (xmin, ctid)`;

/**
 * Printing an expression locks its tables. So `pg_depend` tells what each one uses, and it is printed only if it calls
 * one of the built-in functions that matter, which are not recorded there.
 */
export const POSTGRES_CODE = `WITH attached (classid, objid, relid, kind, tree) AS (
    SELECT tableoid, oid, tgrelid, 'trigger', tgqual::text FROM pg_catalog.pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT tableoid, oid, adrelid, 'trigger', adbin::text FROM pg_catalog.pg_attrdef
    UNION ALL SELECT tableoid, oid, conrelid, 'trigger', conbin::text FROM pg_catalog.pg_constraint WHERE contype = 'c'
    UNION ALL SELECT tableoid, oid, polrelid, 'policy', concat(polqual, polwithcheck) FROM pg_catalog.pg_policy
    UNION ALL SELECT tableoid, oid, ev_class, CASE ev_type WHEN '1' THEN 'view' ELSE 'rule' END, concat(ev_qual, ev_action)
      FROM pg_catalog.pg_rewrite WHERE oid >= ${FIRST_OID}
  ), uses (relid, kind, body) AS (
    SELECT relid, kind, coalesce(quote_ident(p.proname) || '()', quote_ident(c.relname))
      FROM attached JOIN pg_catalog.pg_depend d USING (classid, objid)
      LEFT JOIN pg_catalog.pg_proc p ON d.refclassid = p.tableoid AND d.refobjid = p.oid
      LEFT JOIN pg_catalog.pg_class c ON d.refclassid = c.tableoid AND d.refobjid = c.oid AND c.relkind <> 'S'
      WHERE p.oid IS NOT NULL OR c.oid <> relid OR kind = 'rule' AND c.oid = relid
    UNION SELECT relid, kind, CASE classid
        WHEN 'pg_trigger'::regclass THEN substring(pg_get_triggerdef(objid) FROM ' WHEN (.*) EXECUTE ')
        WHEN 'pg_constraint'::regclass THEN pg_get_constraintdef(objid)
        WHEN 'pg_rewrite'::regclass THEN substring(pg_get_ruledef(objid) FROM ' TO (.*)')
        WHEN 'pg_attrdef'::regclass THEN (SELECT pg_get_expr(adbin, relid) FROM pg_catalog.pg_attrdef WHERE oid = objid)
        ELSE (SELECT concat_ws(';', pg_get_expr(polqual, relid), pg_get_expr(polwithcheck, relid))
          FROM pg_catalog.pg_policy WHERE oid = objid) END
      FROM attached WHERE tree ~ (SELECT ':funcid (' || string_agg(oid::text, '|') || ') ' FROM pg_catalog.pg_proc
        WHERE oid < ${FIRST_OID} AND proname ~ '^(set_config|setval|setseed|lo_export|pg_(try_)?advisory_lock.*)$')
    UNION SELECT confrelid, 'cascade', conrelid::regclass::text FROM pg_catalog.pg_constraint
      WHERE confdeltype IN ('c', 'n', 'd') OR confupdtype IN ('c', 'n', 'd')
    UNION SELECT inhparent, 'view', inhrelid::regclass::text FROM pg_catalog.pg_inherits
  )
  SELECT lower(relname) AS name, kind, body FROM uses JOIN pg_catalog.pg_class ON oid = relid WHERE relkind <> 'I'
  UNION ALL SELECT lower(proname), 'function', CASE WHEN lanname IN ('internal', 'c') THEN NULL
      WHEN prosrc = '' THEN substring(pg_get_functiondef(p.oid) FROM '\\n(?:BEGIN ATOMIC|RETURN)(.*)') ELSE prosrc END
    FROM pg_catalog.pg_proc p JOIN pg_catalog.pg_language l ON l.oid = prolang
    WHERE CASE WHEN p.oid < ${FIRST_OID} THEN proname ~ '^lo(_(creat|unlink|import|put|from|truncate)|write)'
      ELSE lanname NOT IN ('internal', 'c') OR provolatile = 'v' END`;

/** A table with `ON COMMIT DELETE ROWS` is empty between transactions, and nothing else tells it from the others. */
export const POSTGRES_EMPTY_TEMPORARY_TABLES = `SELECT lower(relname) AS name FROM pg_catalog.pg_class
  WHERE pg_my_temp_schema() <> 0 AND CASE WHEN relnamespace = pg_my_temp_schema() AND relkind = 'r'
    THEN pg_relation_size(oid) = 0 END`;

/** Of the current schema and those in the parameter, which comes three times. */
export const MYSQL_CODE = `SELECT LOWER(EVENT_OBJECT_TABLE) AS name, 'trigger' AS kind, ACTION_STATEMENT AS body
    FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE() OR LOWER(TRIGGER_SCHEMA) IN (?)
  UNION ALL SELECT LOWER(TABLE_NAME), 'view', NULLIF(VIEW_DEFINITION, '')
    FROM information_schema.VIEWS WHERE TABLE_SCHEMA = DATABASE() OR LOWER(TABLE_SCHEMA) IN (?)
  UNION ALL SELECT LOWER(ROUTINE_NAME), 'function', ROUTINE_DEFINITION
    FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE() OR LOWER(ROUTINE_SCHEMA) IN (?)
  UNION ALL SELECT LOWER(SCHEMA_NAME), 'schema', NULL FROM information_schema.SCHEMATA
    WHERE NOT SCHEMA_NAME <=> DATABASE() AND SCHEMA_NAME NOT IN ('information_schema', 'performance_schema')`;
