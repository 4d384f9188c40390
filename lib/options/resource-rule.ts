import { isText, must } from '../common/validation.js';
import { refuse, shape, text } from './rules.js';

const token = must(
  'a class, a string or a symbol',
  (value) => isText(value) || typeof value === 'symbol' || typeof value === 'function',
);
const anything = must('anything', () => true);

/** `{ value: undefined }` passes, since `{ value: process.env.X }` is a natural way to say "if it is set". */
export const resourceEntry = shape({ dataSource: text, value: anything, token }, [], (entry, path) => {
  const [given, extra] = Object.entries(entry);
  if (!given || extra) refuse(path, 'must have exactly one of the keys dataSource, value and token.');
  const [key, value] = given;
  if (key !== 'value' && value === undefined) refuse(`${path}.${key}`, 'is undefined. Give it a value.');
});
