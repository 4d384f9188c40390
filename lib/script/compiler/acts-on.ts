import type { AnyNode } from 'acorn';
import type { Variable } from './code-index.js';
import { isFunction, nodesIn } from './syntax-tree.js';
import { childrenOf, methodOf, pathOf, type ValueFlow } from './value-flow.js';

const LOGS = /^(?:\$LOG\.|\$RUN\.progress$|console\.)/;
const BUILT_IN = /^(?:Object|Array|JSON|Math|String|Number|Boolean|BigInt|Date|Map|Set)(?:\.|$)/;
const READS =
  /^(?:get|has|at|find|concat|flat|reverse|keys|values|entries|join|map|filter|forEach|reduce|some|every|includes|slice|sort|pad\w+|to[A-Z]\w+)$/;
const PUTS = /^(?:push|unshift|set|add|clear)$/;
/** These only pass a value on. */
const CARRIES = /Expression$|^(?:Property|TemplateLiteral|SpreadElement)$/;

export function isHarmlessCall(call: AnyNode): boolean {
  return 'callee' in call && [LOGS, BUILT_IN].some((names) => names.test(pathOf(call.callee)));
}

/** Whether the value at `use` may decide anything but a line of the log, the run's result or its own next value. */
export function actsOn(flow: ValueFlow, use: AnyNode, seen = new Set<AnyNode>()): boolean {
  if (seen.has(use)) return false;
  seen.add(use);
  const own = flow.variableOf(use);
  const flowsInto = (target: AnyNode | undefined): boolean => {
    const variables = target?.type === 'MemberExpression' ? [rootOf(flow, target)] : flow.declaredBy(target);
    return variables.some((variable) => {
      if (variable && variable === own) return false;
      return !variable?.scope || flow.usesOf(variable).some((next) => actsOn(flow, next, seen));
    });
  };
  /** Whether it matters that this code runs. */
  const matters = (code: AnyNode): boolean =>
    nodesIn(code).some((node) => {
      if (node.type === 'AssignmentExpression') return flowsInto(node.left);
      if (node.type === 'UpdateExpression') return flowsInto(node.argument);
      if (node.type === 'ReturnStatement') return !isLastWord(node);
      if (!('callee' in node)) return /^(?:Await|Yield|Tagged|Throw|Break|Continue)/.test(node.type);
      if (PUTS.test(methodOf(node))) return flowsInto(node.callee);
      return (
        !isHarmlessCall(node) && !(READS.test(methodOf(node)) && (rootOf(flow, node.callee)?.scope ?? isOnResult(node)))
      );
    });
  const isLastWord = (node: AnyNode): boolean => {
    const [program, statement] = flow.around(node).reverse();
    if (flow.around(node).some(isFunction)) return false;
    return !childrenOf(program!).some((later) => later.start > statement!.start && matters(later));
  };
  const isReturnActedOn = (fn: AnyNode): boolean =>
    flow.callsOf(fn).some((call) => methodOf(call) !== 'each' && actsOn(flow, call, seen));

  let child = use;
  for (const node of flow.around(use).slice(1)) {
    const others = childrenOf(node).filter((other) => other !== child);
    if (node.type === 'VariableDeclarator') return flowsInto(node.id);
    if (node.type === 'ExpressionStatement') return false;
    if (node.type === 'ReturnStatement' || isFunction(node)) {
      const fn = flow.around(node).find(isFunction);
      return fn !== undefined && isReturnActedOn(fn);
    }
    if (/^(?:If|For|ForOf|ForIn)Statement$/.test(node.type)) return others.some(matters);
    if (
      /^(?:Conditional|Logical)/.test(node.type) &&
      others.some((other) => other.start > child.start && matters(other))
    )
      return true;
    if (node.type === 'AssignmentExpression' && flowsInto(node.left)) return true;
    if ('callee' in node) {
      if (LOGS.test(pathOf(node.callee))) return false;
      if (node.callee === child) {
        const isUnseen = (argument: AnyNode): boolean =>
          isFunction(argument) ? matters(argument) : flow.codeIn(argument).length > 0;
        if (PUTS.test(methodOf(node))) return false;
        if (!READS.test(methodOf(node)) || node.arguments.some(isUnseen)) return true;
      } else if (node.type === 'CallExpression' && flow.calledBy(node).length > 0) {
        return flow.parametersFor(child, node).some((param) => !param || flowsInto(param));
      } else if (pathOf(node.callee) === 'Object.assign') {
        if (flowsInto(node.arguments[0])) return true;
      } else if (matters({ ...node, arguments: [] })) return true;
    } else if (!CARRIES.test(node.type) && !node.type.endsWith('Pattern')) return true;
    child = node;
  }
  return true;
}

function isOnResult({ callee }: { callee: AnyNode }): boolean {
  return callee.type === 'MemberExpression' && !/^(?:Identifier|Member|This)/.test(callee.object.type);
}

function rootOf(flow: ValueFlow, node: AnyNode): Variable | undefined {
  if (node.type === 'ParenthesizedExpression') return rootOf(flow, node.expression);
  if (node.type === 'AssignmentExpression') return rootOf(flow, node.left);
  if (node.type === 'CallExpression') return rootOf(flow, node.callee);
  return flow.variableOf(node) ?? (node.type === 'MemberExpression' ? rootOf(flow, node.object) : undefined);
}
