import { GIVEN_NAMES } from '../../script/header/variable-name.js';

export const IMPLICIT_NAMES = [
  ...GIVEN_NAMES,
  'console',
  'setTimeout',
  'setInterval',
  'setImmediate',
  'clearTimeout',
  'clearInterval',
  'clearImmediate',
  'queueMicrotask',
] as const;
