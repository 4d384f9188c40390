// Each size runs in a process of its own, whose peak resident memory is compared.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { DataSource, EntitySchema } from 'typeorm';
import { mebibytes, median, report, tempFolder, withApp } from './measure.mjs';

const Item = new EntitySchema({
  name: 'Item',
  columns: { id: { type: Number, primary: true }, label: { type: String } },
});

async function peakAfter(rows, folder) {
  const sqlite = (name) => ({ type: 'better-sqlite3', database: join(folder, name) });
  const source = await new DataSource({ ...sqlite('app.sqlite'), entities: [Item], synchronize: true }).initialize();
  await source.query(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${rows}) INSERT INTO item SELECT i, 'item ' || i FROM n`,
  );
  const files = { 'walk.js': '/** @Inject Repository<Item> items */ $RUN.each(items, (item) => item.label.length)' };
  const settings = {
    files,
    options: { store: sqlite('store.sqlite') },
    imports: [EventEmitterModule.forRoot()],
    providers: [{ provide: DataSource, useValue: source }],
  };
  await withApp(settings, async ({ app, scripts }) => {
    let ended;
    for (const how of ['succeeded', 'failed'])
      app.get(EventEmitter2).on(`fluid-script.run.${how}`, (run) => (ended = run));
    await scripts.start('walk');
    while (!ended) await sleep(50);
    assert.deepEqual([ended.result, ended.resumable], [rows, true]);
  });
  return process.resourceUsage().maxRSS * 1024;
}

if (process.argv[2]) {
  console.log(await peakAfter(Number(process.argv[2]), tempFolder()));
} else {
  const peakOf = (rows) => Number(execFileSync(process.execPath, [process.argv[1], rows]));
  const rounds = Array.from({ length: 5 }, () => [100_000, 1_000_000].map(peakOf));
  const [small, large] = [0, 1].map((size) => median(rounds.map((round) => round[size])));
  report('$RUN.each, peak memory, 1,000,000 to 100,000 rows', large, small, 1.25, { unit: mebibytes });
}
