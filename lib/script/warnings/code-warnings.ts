import type { AnyNode } from 'acorn';
import type { AnalysedBody } from '../compiler/analyse.js';
import { methodOf } from '../compiler/calls.js';
import { CodeIndex } from '../compiler/code-index.js';
import { namesOf, payloadsOf, type Header } from '../header/header.js';
import { CODE_RULES, type Code } from './code-rules.js';
import type { Suspicion } from './warning.js';

/** Silenced ones count, since each takes a walk through the text. */
const MAX_FOUND = 200;

/** The likely mistakes in a script's body, or with no header in a helper's. Most are never parsed for this. */
export function* suspectCode(body: AnalysedBody, header?: Header): Generator<Suspicion> {
  const { code: text, sourceOffset } = body.plain;
  const rules = CODE_RULES.filter(({ mayApply }) => mayApply(text, body, header));
  if (rules.length === 0) return;
  const code = codeOf(body, header);
  const found = rules.flatMap((rule) =>
    code.index.nodes.flatMap((node) => {
      const [at, message] = rule.test(node, code) ?? [];
      return at ? [{ code: rule.code, start: at.start, message: message! }] : [];
    }),
  );
  for (const { start, ...rest } of found.sort((a, b) => a.start - b.start).slice(0, MAX_FOUND))
    yield { ...rest, offset: sourceOffset(start) };
}

function codeOf(body: AnalysedBody, header: Header | undefined): Code {
  const index = new CodeIndex(body);
  const declared = header ? [...header.params, ...header.injections, ...payloadsOf(header)] : [];
  const given = new Set(declared.map(({ name }) => name));
  const fromProcess = new Map<string | undefined, string>();
  for (const item of [...(header?.imports ?? []), ...body.imports]) {
    const isProcess = item.kind === 'module' && /^(?:node:)?process$/.test(item.specifier);
    for (const { local } of namesOf(item)) if (!isProcess || local !== 'process') given.add(local);
    if (isProcess) for (const { local, imported } of item.names) fromProcess.set(local, imported);
  }
  // A request ends by itself, and takes its listeners with it.
  const lasting = header?.injections.filter((item) => !/REQUEST$|^Request$/.test(tokenOf(item))) ?? [];
  const outerName: Code['globalName'] = (node) => {
    const variable = index.variableOf(node);
    return variable?.scope ? undefined : variable?.name;
  };
  const globalName: Code['globalName'] = (node) => (given.has(outerName(node)!) ? undefined : outerName(node));
  const isProcess = (node: AnyNode): boolean =>
    globalName(node) === 'process' || /^(?:default|\*)$/.test(fromProcess.get(outerName(node)) ?? '');
  return {
    index,
    globalName,
    isExit: (node) =>
      node.type === 'MemberExpression'
        ? methodOf(node) === 'exit' && isProcess(node.object)
        : fromProcess.get(outerName(node)) === 'exit',
    isInjected: (node) => lasting.some(({ name }) => name === outerName(node)),
  };
}

function tokenOf(item: Header['injections'][number]): string {
  return ('token' in item && item.token) || item.type.name;
}
