import type { AnyNode, CallExpression } from 'acorn';
import { hasScriptFrame } from '../../script/compiler/compiled-body.js';
import { readModuleSyntax } from '../../script/compiler/module-syntax.js';
import { OuterWrites, type OuterWrite } from '../../script/compiler/outer-writes.js';
import type { Program } from '../program.js';
import { stackOf, traceText } from '../stack.js';

/** What a script's text tells of the call of `$RUN.each` that is on the stack. */
export class CallSite {
  private readonly frame = stackOf(new Error())?.split('\n').find(hasScriptFrame) ?? '';

  constructor(private readonly program: Program) {}

  /** Its line and column. */
  get position(): string | undefined {
    return /:(\d+:\d+)\)?$/.exec(traceText(this.frame, this.program.bodies()))?.[1];
  }

  /** Whether it stands in a loop, or in a function that may be called more than once. */
  get mayRepeat(): boolean {
    const [program, call] = this.find() ?? [];
    return !call || program!.compiled!.index.mayRepeat(call);
  }

  /** Whether a `catch` around it may keep its error from ending the run. */
  get isCaught(): boolean {
    const [program, call] = this.find() ?? [];
    return call !== undefined && program!.compiled!.index.ancestorsOf(call).some(catches);
  }

  /** The variables outside the walk's function that it changes. */
  outerWrites(source: unknown, visit: Function): OuterWrite[] {
    const starts = new Map<AnyNode, Program>();
    const [caller, call] = this.find() ?? [];
    if (call?.arguments[1]) starts.set(call.arguments[1], caller!);
    for (const program of this.program.withHelpers()) {
      for (const node of program.compiled?.nodesOf(visit) ?? []) starts.set(node, program);
    }
    const found: OuterWrite[] = [];
    for (const [node, program] of starts) {
      const writes = new OuterWrites(program.compiled!.index, node);
      found.push(...writes.list());
      if (Array.isArray(source) && node === call?.arguments[1]) found.push(...writes.listItemsOf(call.arguments[0]!));
      for (const [imported, helper] of importedCode(program, writes.undeclared)) starts.set(imported, helper);
    }
    return found;
  }

  private find(): [Program, CallExpression] | undefined {
    for (const program of this.program.withHelpers()) {
      const call = program.compiled?.callIn(this.frame);
      if (call) return [program, call];
    }
    return undefined;
  }
}

function catches(node: AnyNode): boolean {
  if (node.type === 'TryStatement')
    return node.handler?.body.body.every(({ type }) => type !== 'ThrowStatement') ?? false;
  return node.type === 'MemberExpression' && node.property.type === 'Identifier' && node.property.name === 'catch';
}

/** The declarations in helpers that the names stand for. */
function* importedCode({ parts }: Program, locals: Set<string>): Generator<[AnyNode, Program]> {
  for (const { module, names } of parts.localImports) {
    const used = names.filter(({ local }) => locals.has(local));
    if ('json' in module || !module.compiled || used.length === 0) continue;
    const { index } = module.compiled;
    for (const [exported, local] of readModuleSyntax(index.program).exports) {
      const value = index.find(local, index.program)?.value;
      if (value && used.some(({ imported }) => imported === '*' || imported === exported)) yield [value, module];
    }
  }
}
