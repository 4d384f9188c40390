import type { Dialect } from './dialect.js';
import { outlastsRollback } from './refusal.js';
import { sessionEffectsOf, statementsWithin, type SessionEffects } from './session.js';
import { namesIn, type Statement } from './statements.js';

/** The tables and views that some SQL may use, in lower case. Any word counts. */
export interface Names {
  /** Those of statements that only read. */
  read: Set<string>;
  written: Set<string>;
}

/** What the code of a function, a trigger, a view, a rule or a policy does by itself. */
export interface StoredCode extends Names {
  effects: SessionEffects | undefined;
  /** Whether it does what a dry run refuses as a statement. */
  outlastsRollback: boolean;
  /** Whether it may write in ways that its text does not show. */
  isOpaque: boolean;
}

const WRITE = /^(?:INSERT|UPDATE|DELETE|REPLACE|MERGE|TRUNCATE|COPY|LOAD|CREATE|ALTER|DROP|REFRESH)$/;

export function readStoredCode(body: string, dialect: Dialect): StoredCode {
  const statements = statementsWithin(body, dialect);
  const code: StoredCode = {
    read: new Set(),
    written: new Set(),
    effects: sessionEffectsOf(body, [], dialect, true),
    outlastsRollback: statements.some((statement) => outlastsRollback(statement, dialect)),
    isOpaque: statements.some((statement) => statement.some(({ key }) => key === 'EXECUTE')),
  };
  addNames(code, statements);
  return code;
}

export function addNames(names: Names, statements: Statement[]): Names {
  for (const statement of statements) {
    const list = mayWrite(statement) ? names.written : names.read;
    for (const name of namesIn(statement)) list.add(name);
  }
  return names;
}

function mayWrite(statement: Statement): boolean {
  return statement.some(
    ({ key }, at) =>
      WRITE.test(key) && statement[at + 1]?.key !== '(' && !/^(?:FOR|KEY|\.)$/.test(statement[at - 1]?.key ?? ''),
  );
}
