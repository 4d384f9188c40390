import { compileFunction } from 'node:vm';
import type { Literal, Node, Parser } from 'acorn';
import { attempt } from '../../common/attempt.js';
import { FindingError } from '../../common/problem.js';

const HAS_USING = attempt(() => compileFunction('{ using value = null; }')) !== undefined;

interface Steps {
  parseVar(node: Node, isFor: boolean, kind: string, ...rest: unknown[]): Node;
  parseLiteral(value: unknown): Literal;
}

/** A plugin of acorn. It refuses at load what acorn knows and this version of Node would refuse at the first run. */
export function refusingNewerSyntax(base: typeof Parser): typeof Parser {
  class Refusing extends (base as unknown as new () => Steps) {
    override parseVar(node: Node, isFor: boolean, kind: string, ...rest: unknown[]): Node {
      if (HAS_USING || !kind.endsWith('using')) return super.parseVar(node, isFor, kind, ...rest);
      throw new FindingError(
        node.start,
        `\`${kind}\` needs Node 24 or later, and this is ${process.version}. Write \`try\` and \`finally\` instead.`,
      );
    }

    override parseLiteral(value: unknown): Literal {
      // Acorn gives no value for a regular expression that Node cannot build.
      if (value !== null) return super.parseLiteral(value);
      throw new FindingError(
        super.parseLiteral(value).start,
        `Node ${process.version} cannot read this regular expression. Give each group a name of its own, ` +
          'and put flags after the pattern, not in a group such as (?i:…).',
      );
    }
  }
  return Refusing as unknown as typeof Parser;
}
