import { isRecord } from '../common/results/shapes.js';
import { isText, must } from '../common/validation.js';
import type { FluidScriptOptions } from './options.js';
import { refuse, shape } from './rules.js';

const connection = must('a URL or an object of connection options', (value) => isText(value) || isRecord(value));
const name = must('up to 60 letters, digits, "-" and "_"', (value) => isText(value) && /^[\w-]{1,60}$/.test(value));

export const clusterRule = shape({ name, redis: connection, postgres: connection }, ['name'], (value, path) => {
  const { redis, postgres } = value;
  if ((redis === undefined) === (postgres === undefined)) refuse(path, 'must have exactly one of redis and postgres.');
});

export function assertSharedStore({ cluster, store }: FluidScriptOptions): void {
  if (cluster && !store) {
    refuse('cluster', 'needs the option `store`. Give every replica the same PostgreSQL or MariaDB database there.');
  }
}
