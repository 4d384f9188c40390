const SELECT = /^\s*SELECT\s[^;]*$/i;
const LOCK_OR_COPY = /\b(?:FOR|LOCK|INTO)\b|:=/i;
const BEFORE_PARENTHESIS = /(?<![\w"`])[\w"`]+(?=\s*\()/g;
const HARMLESS =
  /^(?:SELECT|DISTINCT|FROM|JOIN|ON|WHERE|HAVING|AND|OR|NOT|IN|ANY|EXISTS|COUNT|SUM|AVG|MIN|MAX|LOWER|UPPER|COALESCE)$/i;

/** Whether the SQL surely neither writes nor locks. Any function that is not known here might. */
export function isPlainRead(sql: string): boolean {
  if (!SELECT.test(sql) || LOCK_OR_COPY.test(sql)) return false;
  return (sql.match(BEFORE_PARENTHESIS) ?? []).every((word) => HARMLESS.test(word));
}
