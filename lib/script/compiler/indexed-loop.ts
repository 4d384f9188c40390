import type { AnyNode, ForOfStatement } from 'acorn';
import type { Edits } from './edits.js';

const MAX_QUOTE_LENGTH = 80;

/**
 * An `await` in a `for…of`, even one that is never reached, keeps V8 from optimising the iterator away and
 * triples the cost of a small rule. So the common form, `for (const item of items)`, counts an index instead.
 */
export class IndexedLoop {
  private readonly list: string;
  readonly index: string;
  /** 1 for an array, and 0 for the stand-in of any other iterable. */
  private readonly step: string;

  private constructor(
    private readonly node: ForOfStatement,
    private readonly declaration: string,
    private readonly guard: string,
  ) {
    this.list = `$fs_l${node.start}`;
    this.index = `$fs_i${node.start}`;
    this.step = `$fs_d${node.start}`;
  }

  /** `statement` may carry labels. */
  static of(statement: AnyNode, guard: string): IndexedLoop | undefined {
    if (statement.type === 'LabeledStatement') return IndexedLoop.of(statement.body, guard);
    if (statement.type !== 'ForOfStatement' || statement.await) return undefined;
    const { left } = statement;
    if (left.type !== 'VariableDeclaration' || (left.kind !== 'const' && left.kind !== 'let')) return undefined;
    const { id } = left.declarations[0]!;
    return id.type === 'Identifier' ? new IndexedLoop(statement, `${left.kind} ${id.name}`, guard) : undefined;
  }

  /** Stands before the labels. */
  get opening(): string {
    return `{let ${this.list},${this.step};try{`;
  }

  get closing(): string {
    return `}catch($fs_e){${this.guard}.abandonList(${this.list});throw $fs_e}finally{if(${this.step}===0)${this.guard}.closeList(${this.list})}}`;
  }

  /** Starts the body. */
  get item(): string {
    return `${this.declaration}=${this.list}[${this.index}];`;
  }

  /** Rewrites what stands in the parentheses. */
  writeHead(edits: Edits, visitSource: (source: AnyNode) => void, beforeTest = ''): void {
    const { list, index, step } = this;
    const { left, right } = this.node;
    const quoted = edits.sourceOf(right).replace(/\s+/g, ' ').slice(0, MAX_QUOTE_LENGTH);
    edits.blank(left.start, right.start);
    edits.insert(right.start, `let ${index}=(${list}=(`);
    visitSource(right);
    edits.insert(
      right.end,
      `),${step}=(${step}=${list}?.[$fs_symbol])===$fs_walk?1:${this.guard}.stepOf(${list}=${this.guard}.list(${list},${step},${JSON.stringify(quoted)})),0);${beforeTest}${index}<${list}.length;${index}+=${step}`,
    );
  }
}
