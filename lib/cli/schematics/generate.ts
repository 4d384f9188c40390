import type { Rule } from '@angular-devkit/schematics';
import { isScriptPath, nameFromPath } from '../../library/files/file-kinds.js';
import { KINDS, type Kind } from './kinds.js';
import { filesUnder, findProject } from './project.js';

interface Options {
  name?: unknown;
  path?: string;
  sourceRoot?: string;
  spec?: boolean | string;
  specFileSuffix?: string;
}

const NAME = /^[a-z\d][\w-]*([./][a-z\d][\w-]*)*$/i;

function generator(kind: Kind): (options: Options) => Rule {
  return ({ name: given = '', path: folder, sourceRoot, spec = true, specFileSuffix = 'spec' }) =>
    (tree) => {
      const name = [folder, String(given).replace(/\.[jt]s$/, '')].filter((part) => part !== undefined).join('/');
      if (!NAME.test(name) || !isScriptPath(`${name}.ts`)) {
        throw new Error(`"${name}" cannot name a script. Use letters, digits and "-", as in reports/daily-sales.`);
      }
      const project = findProject(tree, sourceRoot);
      const path = name.replaceAll('.', '/');
      const file = `${project.library}/${path}.ts`;
      const parts = kind(name.replace(/\W/g, '_').toLowerCase());
      const files = new Map([
        [file, `/**\n${parts.annotations.map((line) => ` * ${line}\n`).join('')} */\n${parts.body}\n`],
      ]);
      // Among the sources, where the app's test runner looks and its build does not.
      if (String(spec) !== 'false')
        files.set(`${project.sourceRoot}/scripts/${path}.${specFileSuffix}.ts`, specOf(path, file, parts));
      const namesake = filesUnder(tree, project.library).find((other) => {
        const inLibrary = other.slice(project.library.length + 1);
        return isScriptPath(inLibrary) && nameFromPath(inLibrary) === nameFromPath(path);
      });
      const taken = namesake ?? [...files.keys()].find((candidate) => tree.exists(candidate));
      if (taken) throw new Error(`${taken} exists already. Choose another name, or delete it first.`);
      for (const [target, text] of files) tree.create(target, text);
    };
}

function specOf(path: string, file: string, { act, expectation }: ReturnType<Kind>): string {
  return `import { testScript, type ScriptTest } from 'nestjs-fluid-script/testing';

const file = '${file}';

describe('${path.replaceAll('/', '.')}', () => {
  let script: ScriptTest;

  beforeEach(async () => {
    script = await testScript(file, { mocks: {} });
  });

  afterEach(() => script.close());

  it('does its job', async () => {
    ${act}
    ${expectation}
  });
});
`;
}

export const script = generator(KINDS.script);
export const startup = generator(KINDS.startup);
export const schedule = generator(KINDS.schedule);
export const observer = generator(KINDS.observer);
export const task = generator(KINDS.task);
export const csv = generator(KINDS.csv);
export const rule = generator(KINDS.rule);
export const metric = generator(KINDS.metric);
