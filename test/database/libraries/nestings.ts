import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Note, script, transactional } from '../support.js';
import { keptBy, requests } from './nesting-model.js';

const FILES = { atomic: transactional('await p()'), plain: script('', 'await p()') };
const PLANNED = 'planned failure';

/** A script that a joined one has ruled out quotes that one's error. */
function unlessPlanned(error) {
  if (!error.message.includes(PLANNED)) throw error;
}

function perform({ scripts, dataSource, notes, library }, request, name) {
  const writers = {
    repository: (label) => notes.repository.insert({ label }),
    manager: (label, manager) => (manager ? manager.insert(Note, { label }) : writers.repository(label)),
    library: (label) => library.add(label),
  };
  const blocks = {
    script: (body, manager, options) => scripts.run('atomic', { p: () => body(manager) }, options),
    'dry run': (body, manager, options) =>
      scripts.run('plain', { p: () => body(manager) }, { ...options, dryRun: true }),
    service: (body) => dataSource.transaction(body),
    library(body, manager) {
      const outer = library.manager();
      return library.transaction(() => body(library.manager() === outer ? manager : library.manager()));
    },
  };

  async function walk({ steps, fails }, path, manager?, options?) {
    for (const [index, step] of steps.entries()) {
      const label = `${path}.${index}`;
      if (step.kind === 'write') await writers[step.way](label, manager);
      else await blocks[step.kind]((inner) => walk(step, label, inner), manager, options).catch(unlessPlanned);
    }
    if (fails) throw new Error(PLANNED);
  }

  const hosts = {
    none: () => walk(request, name),
    runner: () => dataSource.transaction((manager) => walk(request, name, manager)),
    option: () => dataSource.transaction((manager) => walk(request, name, manager, { transaction: manager })),
    library: () => library.transaction(() => walk(request, name, library.manager())),
  };
  return hosts[request.host]().catch(unlessPlanned);
}

export function nestings({ start, redirectsRepositories }) {
  it('keeps the rows that the model keeps, for several requests at once amid plain writes', async () => {
    const app = await start(FILES);
    const property = fc.asyncProperty(fc.array(requests, { minLength: 1, maxLength: 4 }), async (trees) => {
      // InnoDB locks the gaps around deleted rows when their unique labels are used again.
      await app.dataSource.query('TRUNCATE TABLE note');
      const expected = trees.flatMap((tree, index) => keptBy(tree, index, redirectsRepositories));
      let busy = true;
      const ended = Promise.allSettled(trees.map((tree, index) => perform(app, tree, index)));
      void ended.then(() => (busy = false));
      for (let count = 0; busy; count++) {
        await app.notes.add(`traffic ${count}`);
        expected.push(`traffic ${count}`);
      }
      expect((await ended).filter(({ status }) => status === 'rejected')).toEqual([]);
      expect(await app.committed()).toEqual(expected.sort());
    });
    await fc.assert(property, { seed: 11, numRuns: 60 });
  });
}
