import { join } from 'node:path';
import { boot, tempFolder } from '../../support/app.js';

export const descriptorFile = (content, name = 'deploy.yaml') => join(tempFolder({ [name]: content }), name);

/** Boots with `yaml` as the descriptor's file, under the profile `production`. */
export function deploy(yaml, app, { options, ...settings }: any = {}) {
  return boot({ app, ...settings, options: { profile: 'production', descriptor: descriptorFile(yaml), ...options } });
}

/** The problems of a promise that rejects, each as "line:column message". */
export async function refusals(promise) {
  const error = await promise.then(
    () => new Error('It was accepted.'),
    (reason) => reason,
  );
  if (!error.problems) throw error;
  return error.problems.map(({ line, column, message }) => `${line}:${column} ${message}`);
}

export const logged = (logs, level) => logs.filter((line) => line.level === level).map(({ message }) => message);
