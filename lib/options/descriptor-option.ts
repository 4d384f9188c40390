import { lstatSync } from 'node:fs';
import { attempt } from '../common/attempt.js';
import { Deployment, DISABLED_VARIABLE } from '../script/descriptor/deployment.js';
import { readDescriptor } from '../script/descriptor/read-descriptor.js';
import { placesFor } from './library-folders.js';
import type { FluidScriptOptions } from './options.js';
import { refuse } from './rules.js';

const DEFAULT_DESCRIPTOR = 'fluid-scripts.yaml';
const LOOKALIKES = ['fluid-scripts.yml', 'fluid-scripts.json', 'fluid-scripts.yaml.txt'];

/** A broken link counts, so that a descriptor that failed to mount is reported and not passed over. */
function exists(path: string): boolean {
  return attempt(() => lstatSync(path)) !== undefined;
}

function defaultFile(): string | undefined {
  const file = placesFor(DEFAULT_DESCRIPTOR).find(exists);
  const lookalike = file === undefined ? LOOKALIKES.flatMap(placesFor).find(exists) : undefined;
  if (lookalike === undefined) return file;
  const fix = `Rename it to ${DEFAULT_DESCRIPTOR}, set the option to its path, or set the option to {} for none.`;
  return refuse('descriptor', `is not set, so ${lookalike} would be ignored. ${fix}`);
}

function namedFile(path: string): string {
  const places = placesFor(path);
  const fault = `names a file that does not exist: ${places.join(' or ')}. Create it, or correct the path.`;
  return places.find(exists) ?? refuse('descriptor', fault);
}

export async function deploymentFor(option: FluidScriptOptions['descriptor'], profile: string): Promise<Deployment> {
  const given = typeof option === 'string' ? namedFile(option) : (option ?? defaultFile());
  const document = given === undefined ? undefined : await readDescriptor(given);
  return new Deployment(document, profile, process.env[DISABLED_VARIABLE]);
}
