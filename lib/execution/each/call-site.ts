import type { AnyNode, CallExpression } from 'acorn';
import type { Variable } from '../../script/compiler/code-index.js';
import { hasScriptFrame } from '../../script/compiler/compiled-body.js';
import { readModuleSyntax } from '../../script/compiler/module-syntax.js';
import { OuterWrites, type OuterWrite } from '../../script/compiler/outer-writes.js';
import { OPAQUE, pathOf, ValueFlow } from '../../script/compiler/value-flow.js';
import type { LocalImport, Program } from '../program.js';
import { stackOf, traceText } from '../stack.js';
import { earlierDelete } from './resume-obstacles.js';

const flows = new WeakMap<Program, ValueFlow>();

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

  /** Why a resumed run must not repeat the code before it, if that is so. */
  get earlierDelete(): string | undefined {
    const [program, call] = this.find() ?? [];
    return call && earlierDelete(program!.compiled!.index, call);
  }

  /** What the walk's function may keep outside itself from one item to the next. */
  outerWrites(source: unknown, visit: Function): OuterWrite[] {
    const { program } = this;
    const [array, argument] = this.find()?.[1].arguments ?? [];
    const functions = program.bodies().flatMap((body) => body.nodesOf(visit));
    // A bound function, or one of the app's, is judged by the expression that gives it.
    const starts = functions.length > 0 ? functions : argument ? [argument] : [];
    if (starts.length === 0) return [{ name: visit.name || 'its function', isActedOn: true, isOpaque: true }];
    const flow = flowOf(program);
    const data = ['$STATE', 'globalThis', ...program.parts.inputs];
    return starts.flatMap((start) =>
      new OuterWrites(flow, start, data).list(Array.isArray(source) ? array : undefined),
    );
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

function flowOf(script: Program): ValueFlow {
  if (flows.has(script)) return flows.get(script)!;
  const imports = new Map<object, Variable>();
  for (const { parts, compiled } of script.withHelpers()) {
    if (!compiled) continue;
    const { index } = compiled;
    for (const { module, names } of parts.localImports) {
      for (const { imported, local } of names) {
        const own = index.find(local, index.program);
        if (!own) continue;
        const whole = { ...own, scope: index.program, value: 'json' in module ? undefined : OPAQUE, uses: [] };
        const named = imported === '*' ? undefined : exportOf(module, imported);
        for (const use of own.uses) {
          const member = index.parentOf(use)!;
          const isMember = imported === '*' && member.type === 'MemberExpression' && !member.computed;
          const target = isMember && exportOf(module, pathOf(member.property));
          imports.set(target ? member : use, target || (named ?? whole));
        }
      }
    }
  }
  const files = script.bodies().map(({ index }) => index);
  const flow = new ValueFlow(files, imports);
  // A helper may walk before the script is compiled.
  if (script.compiled) flows.set(script, flow);
  return flow;
}

/** Undefined where the text does not tell. */
function exportOf(module: LocalImport['module'], name: string): Variable | undefined {
  if ('json' in module) return undefined;
  const { index } = module.compiled!;
  const { exports, starExports } = readModuleSyntax(index.program);
  const local = exports.get(name);
  for (const { module: next, names } of module.parts.localImports) {
    const passed = names.find((each) => (local ? each.local === local : starExports.includes(each.local)));
    const found = passed && exportOf(next, local ? passed.imported : name);
    if (found || (passed && local)) return found;
  }
  const declared = local ? index.find(local, index.program) : undefined;
  const unnamed = index.program.body.find((node) => node.type === 'ExportDefaultDeclaration')?.declaration;
  if (declared || name !== 'default') return declared;
  return unnamed && { name, scope: index.program, value: unnamed as AnyNode, uses: [] };
}
