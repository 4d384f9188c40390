import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ScriptService } from 'nestjs-fluid-script';

export async function eventually(condition: () => unknown) {
  const deadline = Date.now() + 20_000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`);
    await sleep(25);
  }
  return true;
}

/** Writes a user script behind the service's back, and gives its result once the watcher has loaded it. */
export async function dropIn(scripts: ScriptService, name: string, version: string) {
  writeFileSync(`user-scripts/${name}.js`, `/** @Description("${version}") */\n'${version}';`);
  await eventually(() => scripts.list().some((script) => script.name === name && script.description === version));
  return scripts.run(name);
}
