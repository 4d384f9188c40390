import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkLibraries } from '../../../lib/cli/check/library-check.js';
import { select } from '../../../lib/cli/check/selection.js';
import { KINDS } from '../../../lib/cli/schematics/kinds.js';
import { attempt } from '../../../lib/common/attempt.js';
import { analyse } from '../../../lib/script/compiler/analyse.js';
import { parseHeader } from '../../../lib/script/header/parse-header.js';
import { parseTimetable } from '../../../lib/script/schedule/timetable.js';
import { suspectCode } from '../../../lib/script/warnings/code-warnings.js';
import { suspectHeader } from '../../../lib/script/warnings/header-warnings.js';
import { toWarnings } from '../../../lib/script/warnings/warning.js';
import { run } from '../../cli/schematics/run.js';
import { BLOCKS, checkout } from '../../docs/pages.js';
import { tempFolder } from '../../support/app.js';

const check = (folder) =>
  checkLibraries({ selection: select([folder], []), userLibrary: undefined, descriptor: undefined });

test.each(['fluid-scripts', 'examples'])("the sample shop's %s have no warning", async (folder) => {
  const { remarks, scripts } = await check(join(checkout, 'sample-app', folder));
  expect(remarks).toEqual([]);
  expect(scripts).toBeGreaterThan(0);
});

test.each(Object.keys(KINDS))('a generated %s has no warning', async (kind) => {
  const { files } = await run(kind, { name: 'job' }, {});
  const made = Object.entries(files).filter(([path]) => path.includes('/fluid-scripts/'));
  const folder = tempFolder(Object.fromEntries(made.map(([path, text]) => [path.split('/').at(-1), text])));
  expect(await check(folder)).toMatchObject({ remarks: [], scripts: 1 });
});

test('no example of the manual has a warning', () => {
  let read = 0;
  // An example may import a helper that only the text around it describes, so each is read by itself.
  const warnings = [...BLOCKS].flatMap(([id, { code }]) => {
    if (!/> [jt]s( \d+)?$/.test(id)) return [];
    const { header, body: source } = parseHeader(code);
    const body = attempt(() => analyse(source, 'script', true)) ?? attempt(() => analyse(source, 'helper', true));
    const timetables = header.triggers.flatMap((each) => (each.kind === 'schedule' ? parseTimetable(each.cron) : []));
    if (body) read += 1;
    return toWarnings(id, code, [...suspectHeader(header, timetables), ...(body ? suspectCode(body, header) : [])]);
  });
  expect(warnings).toEqual([]);
  expect(read).toBeGreaterThan(30);
});
