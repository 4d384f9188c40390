import type { AnyNode, CallExpression } from 'acorn';
import type { CodeIndex } from '../../script/compiler/code-index.js';
import type { OuterWrite } from '../../script/compiler/outer-writes.js';
import { methodOf, pathOf } from '../../script/compiler/value-flow.js';

// Each gives the end of "This run cannot be resumed if it stops: …".

const DELETES = /^(?:clear|clearTable|delete|deleteAll|deleteMany|remove|softDelete|truncate)$/;
const DELETING_SQL = /^\s*(?:TRUNCATE|DELETE\s+FROM|DROP\s+TABLE)\s/i;
const WAY_OUT = 'If you have checked that this does no harm, give the walk the option { resumable: true }.';

export function keptState(writes: OuterWrite[]): string | undefined {
  const { name, isOpaque } = writes.find(({ isActedOn }) => isActedOn) ?? {};
  if (name === undefined) return undefined;
  const cause = isOpaque
    ? `uses "${name}", which may keep something from one item to the next`
    : `changes "${name}", which the work may depend on`;
  return (
    `the function of a $RUN.each ${cause}, and a resumed run would start that afresh. Finish each item inside the ` +
    `function, or keep that state in the database. ${WAY_OUT}`
  );
}

/** A resumed run begins at the top, so emptying a table there would take the finished items' rows with it. */
export function earlierDelete(index: CodeIndex, walk: CallExpression): string | undefined {
  const isDelete = (node: AnyNode): boolean => {
    if (node.type === 'Literal') return DELETING_SQL.test(String(node.value));
    if (node.type === 'TemplateElement') return DELETING_SQL.test(node.value.raw);
    if (node.type !== 'CallExpression' || !DELETES.test(methodOf(node))) return false;
    // A Map or a Set of the script's own has such methods too.
    return index.find(pathOf(node.callee).split('.')[0]!, node)?.value?.type !== 'NewExpression';
  };
  const found = index.nodes.find((node) => isDelete(node) && index.comesBefore(node, walk));
  return (
    found &&
    'it deletes rows before a $RUN.each, and a resumed run would delete them again, with any that the finished items ' +
      `have added. Delete them in a run of their own. ${WAY_OUT}`
  );
}

export function walkOfCalledScript(name: string): string {
  return (
    `it has called the script "${name}", whose $RUN.each has no checkpoint and would be repeated. Move that walk ` +
    'into a helper, and import it.'
  );
}
