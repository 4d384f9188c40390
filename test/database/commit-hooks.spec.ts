import * as library from 'typeorm-transactional';
import { expect, it, onTestFinished } from 'vitest';
import { bootOn, script, sleep, sqlite, transactional } from './support.js';

it("calls typeorm-transactional's hooks with the real outcome", async () => {
  library.initializeTransactionalContext({ storageDriver: library.StorageDriver.AUTO });
  const { run, dataSource, notes, labels } = await bootOn(await sqlite());
  library.addTransactionalDataSource(dataSource);
  onTestFinished(() => void library.deleteDataSourceByName('default'));
  const heard: string[] = [];
  const place = (label) =>
    library.runInTransaction(async () => {
      await notes.add(label);
      library.runOnTransactionCommit(() => heard.push(`${label} committed`));
      library.runOnTransactionRollback(() => heard.push(`${label} undone`));
      library.runOnTransactionComplete((error) => heard.push(`${label} ended ${error ? 'badly' : 'well'}`));
    });
  const given = { place, pause: () => sleep(20), heard };
  const dry = (label) => run(script('', `p.place('${label}')`), given, { dryRun: true });
  expect(await run(transactional('p.place("a"); p.pause(); p.heard.length'), given)).toBe(0);
  await run(transactional('p.place("b"); $RUN.setRollbackOnly()'), given);
  await dry('c');
  await library.runInTransaction(() => dry('d'));
  await library.runInTransaction(() => run(transactional('p.place("e")'), given));
  const undone = [...'bcd'].flatMap((label) => [`${label} ended badly`, `${label} undone`]);
  await expect
    .poll(() => heard.sort())
    .toEqual(['a committed', 'a ended well', ...undone, 'e committed', 'e ended well']);
  expect(await labels()).toEqual(['a', 'e']);
});
