import { boot } from '../support/app.js';

export const SLEEP = 'const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));';

/** An app whose `main` script gets `host`, which takes notes and has calls that settle when the test says so. */
export async function bootMain(body: string, { header = '', files = {}, file = 'main.js', ...settings }: any = {}) {
  const notes: unknown[] = [];
  let release;
  const gate = new Promise((resolve) => (release = resolve));
  let arrive;
  const arrived = new Promise((resolve) => (arrive = resolve));
  const host = {
    note: (value) => void notes.push(value),
    later: (value) => new Promise((resolve) => setTimeout(() => resolve(notes.push(value)), 5)),
    hang: () => (arrive(), gate),
  };
  const app = await boot({
    app: { [file]: `/** ${header}\n * @Inject("HOST") Host host */\n${body}`, ...files },
    providers: [{ provide: 'HOST', useValue: host }],
    ...settings,
  });
  const run = (options?) => app.scripts.run<any>('main', {}, options);
  /** Runs the script, aborts it once it has called `host.hang()`, and gives the error. */
  const abortAtHang = async () => {
    const controller = new AbortController();
    const outcome = run({ signal: controller.signal }).catch((error) => error);
    await arrived;
    controller.abort();
    return outcome;
  };
  return { ...app, host, notes, run, release, arrived, abortAtHang };
}

export const pause = (ms = 20) => new Promise((resolve) => setTimeout(resolve, ms));
