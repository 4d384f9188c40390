import type { Catalogue } from '../catalogue.js';
import { membersOf } from './members.js';
import type { Described, Shape } from './shape.js';
import { argumentIndex, is, type Token } from './tokens.js';

/** Ends a chain of variables that is very long, or that leads back to itself. */
const MAX_STEPS = 40;
const ITERATORS = ['map', 'flatMap', 'forEach', 'filter', 'find', 'findLast', 'some', 'every', 'sort', 'toSorted'];
const GIVE_A_LIST = ['filter', 'slice', 'sort', 'toSorted', 'reverse', 'toReversed', 'concat'];
const GIVE_AN_ITEM = ['at', 'find', 'findLast', 'pop', 'shift'];

const itemOf = (list: Shape | undefined): Shape | undefined =>
  list?.isList && !list.isPromised ? { ...list, isList: false } : undefined;

/** Works out the shapes of plain expressions. A name means its latest declaration, whatever the block. */
export class Inference {
  /** The index of each name's declarations in the body. */
  readonly locals = new Map<string, number[]>();

  constructor(
    readonly tokens: Token[],
    private readonly given: Described[],
    readonly catalogue: Catalogue,
  ) {
    tokens.forEach(({ kind, text }, index) => {
      if (kind !== 'word' || !this.isDeclaration(index)) return;
      if (!this.locals.get(text)?.push(index)) this.locals.set(text, [index]);
    });
  }

  /** The shape of the expression whose last token is at `end`. */
  shapeAt(end: number, steps = 0): Shape | undefined {
    const { tokens } = this;
    const token = tokens[end];
    if (!token || steps++ > MAX_STEPS) return undefined;
    if (token.kind === 'word') {
      if (!is(tokens[end - 1], '.')) return this.variable(token.text, end, steps);
      const member = this.member(this.shapeAt(end - 2, steps), token.text);
      return member?.item.kind === 'method' ? undefined : member?.shape;
    }
    if (is(token, '!')) return this.shapeAt(end - 1, steps);
    const open = token.partner;
    if (open === undefined || open > end) return undefined;
    if (is(token, ']')) return itemOf(this.shapeAt(open - 1, steps));
    if (!is(token, ')')) return undefined;
    if (is(tokens[open - 2], 'new')) return { type: tokens[open - 1]!.text };
    if (is(tokens[open - 2], '.')) return this.result(open, steps);
    const isCall = tokens[open - 1]?.kind === 'word' && !is(tokens[open - 1], 'return', 'await', 'of');
    return isCall ? undefined : this.valueFrom(open + 1, steps);
  }

  /** The method that the parenthesis at `open` calls, and what it is called on. */
  call(open: number, steps = 0): { owner?: Shape; method?: Described } {
    const { tokens } = this;
    if (!is(tokens[open], '(') || !is(tokens[open - 2], '.')) return {};
    const owner = this.shapeAt(open - 3, steps);
    return { owner, method: this.member(owner, tokens[open - 1]!.text, tokens[open + 1]?.text) };
  }

  variable(name: string, before: number, steps = 0): Shape | undefined {
    const { tokens } = this;
    const index = this.locals.get(name)?.findLast((declared) => declared < before);
    if (index === undefined) return this.given.find(({ item }) => item.label === name)?.shape;
    const [next, afterNext] = [tokens[index + 1], tokens[index + 2]];
    if (is(next, ':') && afterNext) return { type: afterNext.text, isList: is(tokens[index + 3], '[') };
    if (is(next, '=')) return this.valueFrom(index + 2, steps);
    if (is(next, 'of')) return itemOf(this.valueFrom(index + 2, steps));
    const { parent } = tokens[index]!;
    if (is(next, '=>')) return this.callbackParameter(parent, steps);
    const isFirst = is(tokens[parent], '(') && argumentIndex(tokens, parent, index) === 0;
    return isFirst ? this.callbackParameter(tokens[parent]!.parent, steps) : undefined;
  }

  private isDeclaration(index: number): boolean {
    const { tokens } = this;
    if (is(tokens[index - 1], 'const', 'let', 'var', 'function') || is(tokens[index + 1], '=>')) return true;
    const { parent } = tokens[index]!;
    const close = tokens[parent]?.partner;
    if (close === undefined || !is(tokens[index - 1], '(', '[', '{', ',')) return false;
    if (!is(tokens[parent], '(')) return is(tokens[parent - 1], 'const', 'let') && !is(tokens[index + 1], ':');
    return is(tokens[close + 1], '=>') || is(tokens[parent - 1], 'function') || is(tokens[parent - 2], 'function');
  }

  private member(owner: Shape | undefined, name: string, firstArgument?: string): Described | undefined {
    return membersOf(owner, this.catalogue, firstArgument).find(({ item }) => item.label === name);
  }

  private result(open: number, steps: number): Shape | undefined {
    const { owner, method } = this.call(open, steps);
    if (!itemOf(owner)) return method?.shape;
    const name = this.tokens[open - 1];
    if (is(name, ...GIVE_A_LIST)) return owner;
    return is(name, ...GIVE_AN_ITEM) ? itemOf(owner) : undefined;
  }

  private callbackParameter(open: number, steps: number): Shape | undefined {
    const { owner, method } = this.call(open, steps);
    if (is(this.tokens[open - 1], ...ITERATORS)) return itemOf(owner);
    const isTypeOrm = owner?.type === 'EntityManager' || owner?.type === 'DataSource';
    return isTypeOrm && method?.item.label === 'transaction' ? { type: 'EntityManager' } : undefined;
  }

  /** The shape of the chain of members and calls that begins at `start`. */
  private valueFrom(start: number, steps: number): Shape | undefined {
    const { tokens } = this;
    let end = is(tokens[start], 'await', 'new') ? start + 1 : start;
    if (is(tokens[end], '(')) end = tokens[end]!.partner ?? tokens.length;
    for (let next = tokens[end + 1]; is(next, '.', '(', '[', '!'); next = tokens[end + 1]) {
      if (is(next, '.')) end += 2;
      else end = is(next, '!') ? end + 1 : (next!.partner ?? tokens.length);
    }
    const shape = this.shapeAt(end, steps);
    return shape && is(tokens[start], 'await') ? { ...shape, isPromised: false } : shape;
  }
}
