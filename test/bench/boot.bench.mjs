// From the start of the process until it listens, the loading of packages included.
import { startHost, typicalLibrary } from './hosts.mjs';
import { mebibytes, median, report, tempFolder } from './measure.mjs';

const libraries = [undefined, ...[1000, 10_000].map((count) => tempFolder(typicalLibrary(count)))];
const boots = libraries.map(() => []);
for (let round = 0; round < 7; round++) {
  for (const [index, appLibrary] of libraries.entries()) {
    const host = await startHost({ appLibrary });
    boots[index].push(host);
    await host.stop();
  }
}
const medians = (figure) => boots.map((hosts) => median(hosts.map((host) => host[figure])));
const added = ([none, some, many]) => [many - none, some - none];
const times = medians('bootNs');
report('Boot with 1,000 scripts', times[1], times[0], 2);
report('Added boot time, 10,000 to 1,000 scripts', ...added(times), 11);
report('Added heap, 10,000 to 1,000 scripts', ...added(medians('heap')), 11, { unit: mebibytes });
