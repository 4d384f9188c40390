// The habits and mistakes of one-off scripts, and what must become of each. A script's text starts on line 2.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const SLEEP = 'const sleep = (ms) => new Promise((done) => setTimeout(done, ms));';
const FS = "import fs from 'node:fs';";
const SPAWN = "import { spawn } from 'node:child_process';";
const YARGS = "import yargs from 'yargs';";
const PIPELINE = "import { Readable } from 'node:stream'; import { pipeline } from 'node:stream/promises';";
const NEVER = 'await new Promise(() => {})';
const FAILING_COMMAND = "yargs(['go']).command('go', '', {}, async () => { await sleep(400); null.a })";
const MISSING = "service.folder + '/missing/report.csv'";
const ROW = "{ id: n, name: 'row ' + n++ }";
const GARBAGE = `let sum = 0; for (let i = 0; i < 300; i++) sum += Array.from({ length: 5000 }, (_, n) => ({ n })).length; sum`;

const SUCCEEDS = /^gives undefined$/;
const EXITS = /^fails SCRIPT_EXITED [^;]*$/;
const REFUSED = /^fails .* would change the whole app/;
const NO_FILE = /^fails ENOENT .* line 2$/;
const FULL = /^fails LIMIT_EXCEEDED .*heapShare/;

const habit = (source, expected, more) => ({ source, expected, ...more });
const collecting = (source, more) =>
  habit(`let n = 0; ${source}`, FULL, { limits: { blockingMs: 90_000 }, grows: true, ...more });

export const HABITS = {
  'exit at the end': habit('await service.page(1); process.exit(0); throw new Error("went on")', SUCCEEDS),
  'exit with no code': habit('process.exit(); throw new Error("went on")', SUCCEEDS),
  'exit with 1': habit('\nprocess.exit(1)', /^fails SCRIPT_EXITED .*process.exit\(1\).* line 3$/),
  'exit after main': habit('async function main() {} main().then(() => process.exit(0))', SUCCEEDS),
  'exit when main fails': habit('async function main() { null.a } main().catch(() => process.exit(1))', EXITS),
  'exit as a callback': habit('Promise.resolve().then(process.exit)', SUCCEEDS),
  'exit inside try': habit('try { process.exit(0) } catch { process.exit(1) }', SUCCEEDS),
  'exit before catch()': habit('service.page(1).then(() => process.exit(0)).catch(() => process.exit(1))', SUCCEEDS),
  'exit in finally': habit('try { await service.page(1) } finally { process.exit(0) }', SUCCEEDS),
  'exit in a timer': habit('setTimeout(() => process.exit(2), 5); await new Promise(() => {})', EXITS),
  'exit after the end': habit('setTimeout(() => process.exit(2), 20); 1', /^gives 1; warns LATE_EXIT$/),
  'exit by globalThis': habit('globalThis.process.exit(3)', EXITS),
  'exit by a named import': habit("import { exit as quit } from 'node:process'; quit(0); null.a", SUCCEEDS),
  'exit by a default import': habit("import proc from 'process'; proc.exit(1)", EXITS),
  'exit by import()': habit("const { exit } = await import('node:process'); exit(1)", EXITS),
  'exit in a helper': habit("import { die } from './_die.js'; die()", EXITS, {
    files: { '_die.js': 'const { exit } = process; export const die = () => exit(1)' },
  }),
  'exit by commander': habit(
    "import { Command } from 'commander'; new Command().version('1.2').parse(['node', 'x', '-V']); null.a",
    /^1.2\ngives undefined$/,
  ),
  'exit by yargs': habit("import yargs from 'yargs'; await null; yargs([]).demandOption('id').parse(); 1", EXITS),
  'exit by an awaited yargs command': habit(
    `${YARGS} ${SLEEP} await ${FAILING_COMMAND}.parseAsync()`,
    /^(fails SCRIPT_EXITED [^;]*;? ?){2}$/,
    { runs: 2 },
  ),
  'exit by yargs after the end': habit(
    `${YARGS} ${SLEEP} void ${FAILING_COMMAND}.parse().catch(() => {}); 1`,
    /^gives 1; warns LATE_EXIT$/,
    { lingers: 1000 },
  ),
  'exit by a service': habit('await null; try { service.exit(0) } catch {} null.a', /^(gives undefined(; |$)){3}$/, {
    runs: 3,
  }),
  'exit by an async service': habit('try { await service.exitAfterWork(1) } catch {}', EXITS),
  'exit by a saved reference': habit('service.exitSaved(4)', EXITS),
  abort: habit('process.abort()', EXITS),
  'kill itself': habit("process.kill(process.pid, 'SIGTERM')", EXITS),
  exitCode: habit('process.exitCode = 1', /^fails SCRIPT_EXITED .*exitCode to 1/),
  'exitCode of 0': habit('process.exitCode = 0; process.exitCode', /^gives 0$/),
  chdir: habit('process.chdir(service.folder)', REFUSED),
  umask: habit('process.umask(0)', REFUSED),
  'signal handler': habit("process.on('SIGINT', () => {})", REFUSED),
  'exit handler': habit("process.once('exit', () => {})", REFUSED),
  'rejection handler': habit("process.on('unhandledRejection', () => {})", REFUSED),
  removeAllListeners: habit('process.removeAllListeners()', REFUSED),
  'reading process': habit('const { env, pid } = process; process.kill(pid, 0) && env === process.env', /^gives true$/),

  'report to a missing folder': habit(`${FS} const out = fs.createWriteStream(${MISSING}); out.end('a,b'); 1`, NO_FILE),
  'report, then exit': habit(`${FS} fs.createWriteStream(${MISSING}).end('a,b'); process.exit(0)`, NO_FILE),
  'report that works': habit(
    `${FS} const file = service.folder + '/out'; if (fs.existsSync(file)) return fs.readFileSync(file, 'utf8'); fs.createWriteStream(file).end('a,b'); 1`,
    /^gives 1; gives "a,b"$/,
    { runs: 2 },
  ),
  'pipe from a missing file': habit(
    `${FS} import { PassThrough } from 'node:stream'; await new Promise((yes, no) => fs.createReadStream(${MISSING}).pipe(new PassThrough()).on('finish', yes).on('error', no))`,
    NO_FILE,
  ),
  'pipe to a missing folder': habit(
    `const fs = await import('node:fs'); fs.createReadStream(service.folder + '/in.csv').pipe(fs.createWriteStream(${MISSING})); 1`,
    NO_FILE,
  ),
  'error that is handled': habit(
    `${FS} await new Promise((done) => fs.createReadStream(${MISSING}).on('error', ({ code }) => done(code)))`,
    /^gives "ENOENT"$/,
  ),
  'write after end': habit(
    `${FS} const out = fs.createWriteStream(service.folder + '/out'); out.end(); out.write('a'); 1`,
    /^fails ERR_STREAM_WRITE_AFTER_END/,
  ),
  'missing tool': habit(
    `${SPAWN} const tool = spawn('./no-such-tool'); await new Promise((done) => tool.on('close', done))`,
    NO_FILE,
  ),
  'missing tool, not awaited': habit(`${SPAWN} spawn('./no-such-tool'); 1`, NO_FILE),
  'tool that reads nothing': habit(
    `${SPAWN} spawn('true').stdin.end('x'.repeat(5e6)); await new Promise(() => {})`,
    /^fails EPIPE .* line 2$/,
  ),
  'refused request': habit(
    "import http from 'node:http'; await new Promise((done) => http.get({ host: '127.0.0.1', port: service.closedPort }, done))",
    /^fails ECONNREFUSED .* line 2$/,
  ),
  'refused socket, not awaited': habit(
    "import { connect } from 'node:net'; connect(service.closedPort, '127.0.0.1'); 1",
    /^gives 1; warns LATE_ERROR$/,
  ),
  'bad gzip': habit(
    "import zlib from 'node:zlib'; const unzip = zlib.createGunzip(); unzip.end('plain'); await new Promise((done) => unzip.on('end', done))",
    /^fails Z_DATA_ERROR/,
  ),
  'own stream class': habit(
    "import { Writable } from 'node:stream'; class Sink extends Writable { _write(a, b, done) { done('full') } } new Sink().end('a'); await new Promise(() => {})",
    /^fails undefined undefined/,
  ),
  'own emit, caught': habit(
    "import { EventEmitter } from 'node:events'; try { new EventEmitter().emit('error', new Error('x')) } catch ({ message }) { return message }",
    /^gives "x"$/,
  ),
  'mapped stream': habit(
    `${FS} fs.createReadStream(${MISSING}).map(String).filter(Boolean).pipe(fs.createWriteStream(service.folder + '/out')); ${NEVER}`,
    NO_FILE,
  ),
  'map that throws': habit(
    `${PIPELINE} Readable.from(['{']).map((text) => JSON.parse(text)).take(1).resume(); ${NEVER}`,
    /^fails .*JSON/,
  ),
  'client of its own pool': habit(
    `import pg from 'pg'; const use = (pool) => pool.connect(); const pool = new pg.Pool({ host: '127.0.0.1', port: await service.droppingPort() }); await use(pool); ${NEVER}`,
    /^fails .*Connection terminated unexpectedly line 2$/,
  ),
  'connection in a promise': habit(
    `import { PassThrough } from 'node:stream'; const broker = new PassThrough(); broker.connect = async () => service.failing(); await broker.connect(); ${NEVER}`,
    /^fails .*dropped line 2$/,
  ),
  'connection in a callback': habit(
    `import { PassThrough } from 'node:stream'; const broker = new PassThrough(); broker.connect = (done) => setImmediate(done, null, service.failing()); broker.connect(() => {}); ${NEVER}`,
    /^fails .*dropped line 2$/,
  ),
  'response written after its end': habit(
    `import http from 'node:http'; const server = http.createServer((_, response) => { response.end('a'); response.write('b') }).unref(); server.listen(0, '127.0.0.1', () => http.get({ host: '127.0.0.1', port: server.address().port, agent: false }).on('error', () => {})); ${NEVER}`,
    /^fails ERR_STREAM_WRITE_AFTER_END/,
  ),
  'promisified tool that reads nothing': habit(
    `import { exec } from 'node:child_process'; import { promisify } from 'node:util'; const done = promisify(exec)('true'); done.child.stdin.end('x'.repeat(5e6)); ${NEVER}`,
    /^fails EPIPE/,
  ),
  'stream that nothing watches': habit(
    `import { PassThrough } from 'node:stream'; const make = (Kind) => new Kind(); make(PassThrough).end().write('a'); ${NEVER}`,
    /^fails ERR_STREAM_WRITE_AFTER_END/,
  ),
  'pipeline to stdout': habit(
    `${PIPELINE} for (const text of 'ab') await pipeline(Readable.from([text]), process.stdout); 1`,
    /^abgives 1$/,
  ),
  'failed pipeline to stdout': habit(
    `${FS} ${PIPELINE} await pipeline(fs.createReadStream(${MISSING}), process.stdout).catch(() => {}); await pipeline(Readable.from(['a']), process.stdout); 1`,
    /^agives 1$/,
  ),
  'two pipes to stdout': habit(
    `${PIPELINE} const slow = new Readable({ read() {} }); slow.pipe(process.stdout); await pipeline(Readable.from(['a']), process.stdout); slow.push('b'); await service.page(1); process.stdout.fd`,
    /^abgives 1$/,
  ),
  'ending stdout': habit(
    "import { stdout } from 'node:process'; stdout.end('a'); process.stdout.destroy(); 1",
    /^agives 1$/,
  ),

  'collecting rows': collecting(`const rows = []; while (true) rows.push(${ROW})`),
  'collecting numbers': collecting('const all = []; while (true) all.push(n++)'),
  'collecting in a function': collecting(`const rows = []; [1].forEach(() => { for (;;) rows.push(${ROW}) })`),
  'collecting pages': collecting('const pages = []; while (true) pages.push(await service.page(10_000))'),
  'collecting small pages': collecting('const pages = []; while (true) pages.push(await service.next())'),
  'collecting text': collecting("let text = ''; while (true) text += 'line ' + n++"),
  'collecting in a Map': collecting('const seen = new Map(); while (true) seen.set(n++, n)', {
    expected: /heapShare|Map maximum size/,
  }),
  'collecting in a Set': collecting("const seen = new Set(); while (true) seen.add('key ' + n++)", {
    expected: /heapShare|Set maximum size/,
  }),
  'collecting in $STATE': collecting(`$STATE.rows ??= []; while (true) $STATE.rows.push(${ROW})`, {
    runs: 2,
    expected: /^(fails LIMIT_EXCEEDED [^;]*\$STATE.rows was deleted[^;]*;? ?){2}$/,
  }),
  'collecting in a timer': collecting(
    'const all = []; setInterval(() => all.push(new Array(100_000).fill(0))); await new Promise(() => {})',
  ),
  'collecting through events': collecting(
    `const rows = []; events.on('next', () => { for (let i = 0; i < 2000; i++) rows.push(${ROW}); setImmediate(() => events.emit('next')) }); events.emit('next'); await new Promise(() => {})`,
  ),
  'collecting promises': collecting('const all = []; while (true) all.push(new Promise(() => {}))'),
  'collecting after the end': habit(
    `let n = 0; const rows = []; void (async () => { await null; for (;;) rows.push(${ROW}) })(); 1`,
    /^gives 1; warns LEFTOVER_STOPPED$/,
    { lingers: 6000 },
  ),
  'much garbage': habit(
    'let sum = 0; for (let i = 0; i < 20; i++) sum += Array.from({ length: 400_000 }, (_, n) => ({ n })).length; sum',
    /^gives 8000000$/,
  ),
  'garbage in a full app': habit(GARBAGE, /^gives 1500000$/, { beside: (service) => service.fill(0.87) }),
  'waiting while the app fills': habit(
    `${SLEEP} while (!service.isFull) await sleep(2); ${GARBAGE}`,
    /^gives 1500000$/,
    {
      beside: (service) => service.fill(0.87, true),
    },
  ),

  'paging while the app fills': habit(
    'let n = 0; while (!service.isFull) n += (await service.next()).length; n > 0',
    /^gives true$/,
    {
      beside: (service) => service.fill(0.75, true),
    },
  ),

  'endless loop in a function': habit('(() => { for (;;); })()', /^fails LIMIT_EXCEEDED .*blockingMs/),
  'endless recursion': habit('const down = (n) => down(n + 1) + 1; down(0)', /^fails .*call stack/),
  'forEach with async': habit('[1].forEach(async () => { null.a }); await service.page(1)', /^fails .*null/),
  'throw in a file callback': habit(
    `${FS} fs.readFile(${MISSING}, (error) => { throw error }); await new Promise(() => {})`,
    /^fails ENOENT/,
  ),
  'text that doubles': habit("let text = 'x'; while (true) text += text", /^fails .*Invalid string length/),

  // What is the app's own still ends it.
  'the app exits meanwhile': habit('service.exitLater(7); await new Promise(() => {})', /^ended with 7/),
  'the app exits on an event': habit("service.bus.emit('quit')", /^ended with 7/),
  'the app exits on an awaited event': habit("await events.emitAsync('quit')", /^ended with 7/),
  'the app exits beside a package': habit(`${YARGS} service.exitLater(7); ${NEVER}`, /^ended with 7/),
  'what the app opens for a run fails': habit(
    `${YARGS} ${FS} await service.connect(); ${NEVER}`,
    /^ended with 1.*dropped/s,
  ),
  "the app's socket fails": habit(
    "import { Readable } from 'node:stream'; Readable.from([]).pipe(service.socket(), { end: false }).unpipe(); await new Promise(() => {})",
    /^ended with 1.*of the app/s,
    { beside: (service) => setTimeout(() => service.socket().destroy(new Error('of the app')), 300) },
  ),
};

/** Runs a habit in a process of its own, and says what became of it. */
export function tryHabit(name, heapMib = 128) {
  const host = fileURLToPath(new URL('habit-host.mjs', import.meta.url));
  const args = [`--max-old-space-size=${heapMib}`, ...(HABITS[name].beside ? ['--expose-gc'] : []), host, name];
  return new Promise((resolve) => {
    execFile(process.execPath, args, { timeout: 200_000, killSignal: 'SIGKILL' }, (error, stdout, stderr) => {
      const cause = /^FATAL.*/m.exec(stderr)?.[0] ?? stderr.slice(0, 600);
      resolve(error || !stdout ? `ended with ${error?.signal ?? error?.code ?? 0}: ${cause}` : stdout.trim());
    });
  });
}
