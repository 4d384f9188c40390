import type { Rule, SchematicContext, Tree } from '@angular-devkit/schematics';
import { hideFromCompiler, hideFromLinter } from './exclusions.js';
import { JsonFile } from './json-file.js';
import { filesUnder, findProject } from './project.js';
import { registerModule } from './root-module.js';
import { shipLibrary } from './shipping.js';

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

export function add({ sourceRoot, d }: { sourceRoot?: string; d?: unknown }): Rule {
  return (tree, context) => {
    if (d) throw new Error('This Nest CLI would write the files in spite of -d. Use --dry-run.');
    const project = findProject(tree, sourceRoot);
    addPeers(tree, context);
    const { library } = project;
    const warning = registerModule(tree, project);
    if (warning) context.logger.warn(warning);
    if (filesUnder(tree, library).length === 0) tree.create(`${library}/hello.ts`, EXAMPLE);
    hideFromCompiler(tree, project);
    if (project.name !== undefined) hideFromLinter(tree, project);
    if (!shipLibrary(tree, project)) {
      context.logger.warn(
        `nest build cannot copy ${library}/ from where it is. Copy it beside the built entry file in your own build step.`,
      );
    }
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
