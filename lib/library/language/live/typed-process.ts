import { fork, type ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { appOrigins, findModule } from '../../../script/injection/imports/node-modules.js';
import { appRootAbove } from '../../files/enclosing-folders.js';
import { messageOf } from '../../../common/errors.js';
import type { TypedProject } from '../typed/typed-project.js';
import type { WorkerMessage, Question } from '../typed/worker.js';

const HEAP_MB = 1024;
const IDLE_MS = 5 * 60_000;
const TIMEOUT_MS = { diagnostics: 1000, complete: 300, hover: 300 };

/**
 * Asks TypeScript, and gives no answer while it starts or is slow. It has a process of its own, because a thread's heap
 * limit gives way to the app's `--max-old-space-size`, and a thread that runs out of memory can take the app with it.
 */
export class TypedProcess {
  private child: ChildProcess | undefined;
  private state: 'off' | 'starting' | 'ready' | 'missing' = 'off';
  /** In the order of the questions, which is that of the answers. */
  private readonly waiting: { settle(answer: unknown): void; isOverdue: boolean }[] = [];
  private idle: NodeJS.Timeout | undefined;

  constructor(
    private readonly library: string,
    /** Hears once why there are no types. */
    private readonly onMissing: (message: string) => void,
  ) {}

  /** Starts it if need be. True when a question would be taken up. */
  isAvailable(): boolean {
    if (this.state === 'off')
      this.start().catch((error: unknown) => this.giveUp(`Scripts' types are not checked: ${messageOf(error)}`));
    return this.state === 'ready' && !this.waiting.some(({ isOverdue }) => isOverdue);
  }

  async ask<Method extends Question[0]>(
    method: Method,
    file: string,
    source: string,
    offset: number,
  ): Promise<ReturnType<TypedProject[Method]> | undefined> {
    if (!this.isAvailable()) return undefined;
    this.idle?.refresh();
    this.child!.send([method, file, source, offset] satisfies Question);
    return new Promise((resolve) => {
      const question = { settle: resolve as (answer: unknown) => void, isOverdue: false };
      this.waiting.push(question);
      setTimeout(() => {
        question.isOverdue = true;
        resolve(undefined);
      }, TIMEOUT_MS[method]).unref();
    });
  }

  close(): void {
    this.stop('missing');
  }

  private async start(): Promise<void> {
    this.state = 'starting';
    const root = appRootAbove(this.library);
    const origin = join(root, 'package.json');
    if (!existsSync(origin)) throw new Error(`no package.json stands above ${this.library}.`);
    const manifest = await findModule('nestjs-fluid-script/package.json', [origin, ...appOrigins()]);
    if (manifest === undefined)
      throw new Error('the package is bundled into the app, and its own files are not installed.');
    if (this.state !== 'starting') return;
    const child = fork(join(dirname(manifest), 'dist/esm/library/language/typed/worker.js'), [root, this.library], {
      execArgv: [`--max-old-space-size=${HEAP_MB}`],
      // The app's debugger port and preloaded agents are not for this process.
      env: { ...process.env, NODE_OPTIONS: '' },
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    const fail = (cause: string): void => {
      if (this.child === child) this.giveUp(`Scripts' types are not checked: ${cause}`);
    };
    this.child = child
      .on('message', (message: WorkerMessage) => this.child === child && this.hear(message))
      .on('error', (error) => fail(messageOf(error)))
      .on('close', (code, signal) =>
        fail(`TypeScript ended with ${signal ?? `code ${code}`}. Its heap is limited to ${HEAP_MB} MB.`),
      );
    child.unref();
    child.channel?.unref();
    this.idle = setTimeout(() => this.stop('off'), IDLE_MS).unref();
  }

  private hear(message: WorkerMessage): void {
    if ('missing' in message) this.giveUp(message.missing);
    else if ('isReady' in message) this.state = 'ready';
    else this.waiting.shift()?.settle(message.answer);
  }

  private giveUp(message: string): void {
    if (this.state !== 'missing') this.onMissing(message);
    this.stop('missing');
  }

  private stop(state: 'off' | 'missing'): void {
    this.child?.kill('SIGKILL');
    [this.child, this.state] = [undefined, state];
    clearTimeout(this.idle);
    for (const { settle } of this.waiting.splice(0)) settle(undefined);
  }
}
