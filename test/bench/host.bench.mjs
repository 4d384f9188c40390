// Two processes of one app differ by a few percent, so several pairs take part.
import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { startHost, typicalLibrary } from './hosts.mjs';
import { compare, median, report, tempFolder } from './measure.mjs';

const library = tempFolder(typicalLibrary(100));
const agent = new Agent({ keepAlive: true });
const requesting =
  ({ url }) =>
  async (count) => {
    while (count-- > 0) await text(await new Promise((resolve) => get(url, { agent }, resolve)));
  };

const [events, requests] = [[], []];
for (let pair = 0; pair < 5; pair++) {
  const [bare, scripted] = await Promise.all([startHost(), startHost(library)]);
  events.push(await compare({ bare: bare.emit, scripted: scripted.emit }, { operations: 100_000 }));
  requests.push(
    await compare({ bare: requesting(bare), scripted: requesting(scripted) }, { operations: 200, warmUp: 15 }),
  );
  await Promise.all([bare.stop(), scripted.stop()]);
}
const figures = (pairs) => ['scripted', 'bare'].map((name) => median(pairs.map((times) => times[name])));
report('A host event that no script observes', ...figures(events), 1.05);
report('A host request that runs no script', ...figures(requests), 1.05);
