import type { Rule, SchematicContext, Tree } from '@angular-devkit/schematics';
import { JsonFile } from './json-file.js';
import { findProject } from './project.js';
import { registerModule } from './root-module.js';
import { hideFromCompiler, shipLibrary } from './shipping.js';

/** Nest 11 apps are mostly CommonJS and test with Jest, which cannot load the later majors. */
const PEERS = {
  11: { '@nestjs/event-emitter': '^3.0.0', '@nestjs/schedule': '^6.0.0', typeorm: '^0.3.20' },
  12: { '@nestjs/event-emitter': '^12.0.0', '@nestjs/schedule': '^12.0.0', typeorm: '^1.0.0' },
};
const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'bun.lock': 'bun' };

const EXAMPLE = `/**
 * @Description("Say hello when the app starts")
 * @Startup
 */
$LOG.info('Hello from a script');
`;

export function add({ sourceRoot }: { sourceRoot?: string }): Rule {
  return (tree, context) => {
    const project = findProject(tree, sourceRoot);
    addPeers(tree, context);
    const call = 'FluidScriptModule.forRoot()';
    if (!registerModule(tree, project.sourceRoot, call)) {
      context.logger.warn(`The root module was not changed. Add ${call}, from nestjs-fluid-script, to its imports.`);
    }
    const library = tree.getDir(project.library);
    if (library.subfiles.length + library.subdirs.length === 0) tree.create(`${project.library}/hello.ts`, EXAMPLE);
    shipLibrary(tree, project);
    hideFromCompiler(tree, project);
  };
}

function addPeers(tree: Tree, context: SchematicContext): void {
  const manifest = new JsonFile(tree, 'package.json');
  const isEleven = /^\D*11\b/.test(manifest.get<string>('dependencies', '@nestjs/core') ?? '');
  const lacking = Object.entries(PEERS[isEleven ? 11 : 12]).filter(([name]) => !manifest.get('dependencies', name));
  if (lacking.length === 0) return;
  for (const [name, range] of lacking)
    manifest.set(['dependencies', name], manifest.get('devDependencies', name) ?? range);
  const packageManager = Object.entries(LOCK_FILES).find(([file]) => tree.exists(file))?.[1];
  // The task by its name, so that the package needs no copy of the CLI's own library.
  const options = { command: 'install', quiet: true, hideOutput: true, packageManager };
  context.addTask({ toConfiguration: () => ({ name: 'node-package', options }) });
}
