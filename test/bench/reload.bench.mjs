import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { typicalLibrary, typicalScript } from './hosts.mjs';
import { compare, median, report, tempFolder, withApp } from './measure.mjs';

const withoutEntities = (text) => text.replace('@Inject Repository<Order> orders', '@Param any orders?');
let edits = 0;
const nextText = () => withoutEntities(typicalScript(1)).replace(/group \d+/, `edit ${++edits}`);

function among(count, use) {
  const files = Object.entries(typicalLibrary(count)).map(([name, text]) => [name, withoutEntities(text)]);
  const userLibrary = tempFolder(Object.fromEntries(files));
  const options = { userLibrary, store: { type: 'better-sqlite3', database: ':memory:' } };
  return withApp({ files: {}, options, providers: [{ provide: 'PRICES', useValue: {} }] }, ({ scripts }) => {
    const isLoaded = () => scripts.describe('script1').description.endsWith(`edit ${edits}`);
    return use({
      async save(times) {
        while (times-- > 0) await scripts.save('script1', nextText());
        assert.ok(isLoaded());
      },
      /** Gives the processor's time: the wait for a file to settle would hide the work. */
      async editOnDisk() {
        await sleep(300);
        const before = process.cpuUsage();
        writeFileSync(join(userLibrary, 'script1.ts'), nextText());
        while (!isLoaded()) await sleep(20);
        const { user, system } = process.cpuUsage(before);
        return (user + system) * 1000;
      },
    });
  });
}

await among(100, (few) =>
  among(10_000, async (many) => {
    const saves = await compare({ few: few.save, many: many.save }, { operations: 1, rounds: 101, warmUp: 30 });
    report('Saving one script among 10,000, to among 100', saves.many, saves.few, 2);
    const rounds = [];
    while (rounds.length < 15) rounds.push([await many.editOnDisk(), await few.editOnDisk()]);
    report(
      'Reloading it after an edit on disk, processor time',
      ...[0, 1].map((at) => median(rounds.map((round) => round[at]))),
      2,
    );
  }),
);
