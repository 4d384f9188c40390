import { expect, it } from 'vitest';
import { Cursor } from '../../../lib/script/header/syntax/cursor.js';
import { readValue } from '../../../lib/script/header/syntax/value.js';

it.each([
  ['TransactionAttributeType.REQUIRED', { kind: 'constant', name: 'TransactionAttributeType.REQUIRED' }],
  ['{Audit.class, a.B.class}', { kind: 'list', items: [{ kind: 'class', name: 'Audit' }, { name: 'a.B' }] }],
  [
    '{@Resource(type = T.class)}',
    { items: [{ kind: 'annotation', name: 'Resource', entries: [{ name: 'type', value: { kind: 'class' } }] }] },
  ],
])('reads the Java value %s', (text, expected) => {
  expect(readValue(new Cursor(text, 0))).toMatchObject(expected);
});
