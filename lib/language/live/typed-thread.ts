import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { hasTypeSyntax } from '../../compiler/analyse.js';
import { parseHeader } from '../../header/parse-header.js';
import { appOrigins, findModule } from '../../injection/imports/node-modules.js';
import { appRootAbove } from '../../library/surroundings.js';
import { messageOf } from '../../problems/errors.js';
import type { TypedProject } from '../typed/typed-project.js';
import type { News, Question } from '../typed/worker.js';
import { withinTimeLimit } from './time-limit.js';

const HEAP_MB = 1024;
const IDLE_MS = 5 * 60_000;
const PATIENCE_MS = 3000;
const MOST_WAITING = 8;

/** Asks TypeScript in a thread of its own, because it takes seconds to start. Until it is ready, there are no answers. */
export class TypedThread {
  private worker: Worker | undefined;
  private state: 'off' | 'starting' | 'ready' | 'missing' = 'off';
  private readonly waiting = new Map<number, (answer: unknown) => void>();
  private idle: NodeJS.Timeout | undefined;
  private asked = 0;

  constructor(
    private readonly library: string,
    /** Hears once why there are no types. */
    private readonly onMissing: (message: string) => void,
  ) {}

  async ask<Method extends Question[1]>(
    method: Method,
    source: string,
    offset: number = 0,
  ): Promise<ReturnType<TypedProject[Method]> | undefined> {
    if (this.state === 'off')
      this.start().catch((error: unknown) => this.giveUp(`Scripts' types are not checked: ${messageOf(error)}`));
    if (this.state !== 'ready' || this.waiting.size >= MOST_WAITING) return undefined;
    this.idle?.refresh();
    const id = ++this.asked;
    const file = this.fileOf(withinTimeLimit(() => hasTypeSyntax(parseHeader(source).body)) ?? false);
    this.worker!.postMessage([id, method, file, source, offset] satisfies Question);
    return new Promise((resolve) => {
      this.waiting.set(id, resolve as (answer: unknown) => void);
      setTimeout(() => resolve(undefined), PATIENCE_MS).unref();
    });
  }

  async close(): Promise<void> {
    await this.stop('missing');
  }

  private fileOf(isTyped: boolean): string {
    return join(this.library, isTyped ? 'editor.ts' : 'editor.js');
  }

  private async start(): Promise<void> {
    this.state = 'starting';
    const root = appRootAbove(this.library);
    if (!existsSync(join(root, 'package.json'))) throw new Error(`no package.json stands above ${this.library}.`);
    const manifest = await findModule('nestjs-fluid-script/package.json', [
      join(root, 'package.json'),
      ...appOrigins(),
    ]);
    if (manifest === undefined)
      throw new Error('the package is bundled into the app, and its own files are not installed.');
    if (this.state !== 'starting') return;
    const options = {
      workerData: { root, file: this.fileOf(false) },
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
      execArgv: [],
    };
    this.worker = new Worker(join(dirname(manifest), 'dist/esm/language/typed/worker.js'), options)
      .on('message', (news: News) => this.hear(news))
      .on('error', (error) => this.giveUp(`Scripts' types are no longer checked: ${messageOf(error)}`));
    this.worker.unref();
    this.idle = setTimeout(() => void this.stop('off'), IDLE_MS).unref();
  }

  private hear(news: News): void {
    if ('missing' in news) return this.giveUp(news.missing);
    if ('isReady' in news) this.state = this.worker ? 'ready' : this.state;
    else this.waiting.get(news.id)?.(news.answer);
    if ('id' in news) this.waiting.delete(news.id);
  }

  private giveUp(message: string): void {
    if (this.state !== 'missing') this.onMissing(message);
    void this.stop('missing');
  }

  private async stop(state: 'off' | 'missing'): Promise<void> {
    const { worker } = this;
    [this.worker, this.state] = [undefined, state];
    clearTimeout(this.idle);
    this.waiting.clear();
    await worker?.terminate();
  }
}
