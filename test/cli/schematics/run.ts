import { join } from 'node:path';
import { HostTree } from '@angular-devkit/schematics';
import { SchematicTestRunner } from '@angular-devkit/schematics/testing/index.js';

const collection = join(import.meta.dirname, '../../../dist/cjs/cli/schematics/collection.json');
export const moduleWith = (metadata) =>
  `import { Module } from '@nestjs/common';\n@Module(${metadata})\nexport class Root {}\n`;
const contents = (tree) => Object.fromEntries(tree.files.map((path) => [path, tree.readContent(path)]));

export async function run(name, options, files) {
  const tree = new HostTree();
  const app = {
    '/package.json': '{ "dependencies": { "@nestjs/core": "^11.0.1", "typeorm": "1.0.0" } }',
    '/src/main.ts': "import { Root } from './root.js';\nNestFactory.create(Root);",
    '/src/root.ts': moduleWith('{}'),
  };
  for (const [path, text] of Object.entries({ ...app, ...files })) tree.create(path, text as string);
  const runner = new SchematicTestRunner('fluid', collection);
  const warnings: string[] = [];
  runner.logger.subscribe(({ message }) => warnings.push(message));
  return { files: contents(await runner.runSchematic(name, options, tree)), warnings, tasks: runner.tasks };
}
