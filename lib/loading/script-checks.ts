import type { AnalysedBody } from '../compiler/analyse.js';
import { payloadsOf, type Header, type Located } from '../header/header.js';
import type { Finding } from '../problems/problem.js';

type Named = Located & { name: string };

const IMPLICIT = ['$LOG', '$RUN', '$SCRIPTS', '$STATE'];

/** A body that declared a header's variable again would silently hide it. */
export function nameClashes(header: Header, body: AnalysedBody): Finding[] {
  const taken = new Set([...header.params, ...header.injections, ...payloadsOf(header)].map(({ name }) => name));
  const findings: Finding[] = [];
  const clash = ({ name, offset }: Named): void => {
    const owner = IMPLICIT.includes(name) ? 'is given to every script' : 'is already declared by the header';
    findings.push({ offset, message: `"${name}" ${owner}. Rename one of the two.` });
  };

  for (const name of IMPLICIT) taken.add(name);
  for (const item of header.imports) {
    if (item.kind === 'module') for (const { local } of item.names) taken.add(local);
    else if (!item.wildcard) taken.add(item.path.at(-1)!);
  }
  for (const imported of body.imports.flatMap(({ names }) => names)) {
    if (taken.has(imported.local)) clash({ name: imported.local, offset: imported.offset });
  }
  for (const [name, offset] of body.declared) {
    if (taken.has(name)) clash({ name, offset: body.plain.sourceOffset(offset) });
  }
  return findings;
}

/** A trigger passes no parameters, so a required one would fail every run that it starts. */
export function unreachableParams({ triggers, params }: Header): Finding[] {
  if (triggers.length === 0) return [];
  return params
    .filter(({ optional }) => !optional)
    .map(({ name, offset }) => ({
      offset,
      message: `A trigger cannot supply the parameter "${name}". Give it a default, or make it optional: ${name}?`,
    }));
}

/** Why `@Profile` keeps a script from running, if it does. */
export function profileExclusion(profiles: string[], active: string): string | undefined {
  const wanted = profiles.filter((profile) => !profile.startsWith('!'));
  const applies = !profiles.includes(`!${active}`) && (wanted.length === 0 || wanted.includes(active));
  return applies ? undefined : `its @Profile(${profiles.join(', ')}) excludes the active profile "${active}"`;
}
