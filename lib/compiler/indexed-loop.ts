import type { AnyNode, ForOfStatement } from 'acorn';
import type { Edits } from './edits.js';
import { GUARD } from './guard-calls.js';

const LONGEST_QUOTE = 80;

/**
 * An `await` in a `for…of`, even one that is never reached, keeps the engine from optimising the iterator away and
 * triples the cost of a small rule. So the common form, `for (const item of items)`, counts an index instead.
 */
export class IndexedLoop {
  private readonly list: string;
  private readonly index: string;

  private constructor(
    private readonly node: ForOfStatement,
    private readonly declaration: string,
  ) {
    this.list = `$fs_l${node.start}`;
    this.index = `$fs_i${node.start}`;
  }

  /** `statement` may carry labels. */
  static of(statement: AnyNode): IndexedLoop | undefined {
    if (statement.type === 'LabeledStatement') return IndexedLoop.of(statement.body);
    if (statement.type !== 'ForOfStatement' || statement.await) return undefined;
    const { left } = statement;
    if (left.type !== 'VariableDeclaration' || left.kind === 'var') return undefined;
    const { id } = left.declarations[0]!;
    return id.type === 'Identifier' ? new IndexedLoop(statement, `${left.kind} ${id.name}`) : undefined;
  }

  /** Stands before the labels. */
  get opening(): string {
    return `{let ${this.list};try{`;
  }

  get closing(): string {
    return `}catch($fs_e){${GUARD}.abandonList(${this.list});throw $fs_e}finally{${GUARD}.closeList(${this.list})}}`;
  }

  /** Starts the body. */
  get item(): string {
    return `${this.declaration}=${this.list}[${this.index}];`;
  }

  /** Rewrites what stands in the parentheses. */
  writeHead(edits: Edits, visitSource: () => void): void {
    const { list, index } = this;
    const { left, right } = this.node;
    const quoted = edits.sourceOf(right).replace(/\s+/g, ' ').slice(0, LONGEST_QUOTE);
    edits.blank(left.start, right.start);
    edits.insert(right.start, `let ${index}=0,$fs_d=${GUARD}.stepOf(${list}=${GUARD}.list(`);
    visitSource();
    edits.insert(right.end, `,${JSON.stringify(quoted)}));${index}<${list}.length;${index}+=$fs_d`);
  }
}
