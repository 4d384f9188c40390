import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LinkedList } from '../../lib/common/linked-list.js';

test('a linked list holds what a set would, in the same order', () => {
  const steps = fc.array(fc.tuple(fc.boolean(), fc.nat(5)), { maxLength: 40 });
  const property = fc.property(steps, (changes) => {
    const items = Array.from({ length: 6 }, (_, id) => ({ id, previous: undefined, next: undefined }));
    const [list, model] = [new LinkedList<any>(), new Set<number>()];
    for (const [adds, id] of changes) {
      if (adds && !model.has(id)) {
        list.add(items[id]);
        model.add(id);
      } else {
        list.remove(items[id]);
        model.delete(id);
      }
      expect(list.items().map((item) => item.id)).toEqual([...model]);
    }
  });
  fc.assert(property, { seed: 1 });
});
