// Two processes of one app differ by up to a tenth, so many pairs take part, and the median pair counts.
import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { startHost, typicalLibrary } from './hosts.mjs';
import { compare, report, tempFolder } from './measure.mjs';

const library = tempFolder(typicalLibrary(100));
const agent = new Agent({ keepAlive: true });
const requesting =
  ({ url }) =>
  async (count) => {
    while (count-- > 0) await text(await new Promise((resolve) => get(url, { agent }, resolve)));
  };

const [events, requests] = [[], []];
for (let pair = 0; pair < 11; pair++) {
  const [bare, scripted] = await Promise.all([startHost(), startHost(library)]);
  events.push(await compare({ bare: bare.emit, scripted: scripted.emit }, { operations: 100_000 }));
  requests.push(
    await compare({ bare: requesting(bare), scripted: requesting(scripted) }, { operations: 200, warmUp: 30 }),
  );
  await Promise.all([bare.stop(), scripted.stop()]);
}
function figures(pairs) {
  const { scripted, bare } = pairs.toSorted((a, b) => a.scripted / a.bare - b.scripted / b.bare)[pairs.length >> 1];
  return [scripted, bare];
}
report('A host event that no script observes', ...figures(events), 1.05);
report('A host request that runs no script', ...figures(requests), 1.05);
