import { describe } from 'vitest';
import { opening } from './opening.js';
import { queries } from './queries.js';
import { requestKeys } from './request-keys.js';
import { upkeep } from './upkeep.js';
import { upgrade } from './upgrade.js';
import { warnings } from './warnings.js';
import { writes } from './writes.js';

/** What the store does on every database. `fresh` gives the options of an empty one. */
export function storeContract(name, fresh) {
  describe(`the store on ${name}`, () => {
    for (const part of [opening, upgrade, writes, warnings, queries, upkeep, requestKeys])
      describe(part.name, () => part(fresh));
  });
}
