import { Inject, Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import { messageOf } from '../../common/errors.js';
import type { NewAuditEntry } from '../../store/records.js';
import { Store } from '../../store/store.js';
import type { HostRequest } from '../exchange.js';
import { httpCallers } from './http-caller.js';

const WINDOW_MS = 60_000;
/** So that one caller's flood cannot hide another's refusals. All who are not signed in count as one caller. */
const MAX_PER_CALLER = 60;
const MAX_TOTAL = 600;
const ACTIONS: Record<string, string> = { GET: 'view', HEAD: 'view', PUT: 'save', DELETE: 'delete', PATCH: 'switch' };

/** Records refusals, but not so many that an anonymous caller could fill the store. */
@Injectable()
export class RefusalAudit implements OnModuleDestroy {
  private readonly logger = new Logger('FluidScript');
  private readonly recorded = new Map<string | null, number>();
  private total = 0;
  private leftOut = 0;
  private window: NodeJS.Timeout | undefined;

  constructor(@Inject(Store) private readonly store: Store) {}

  async record(request: HostRequest, reason: string): Promise<void> {
    this.window ??= setTimeout(() => void this.endWindow(), WINDOW_MS).unref();
    const actor = httpCallers.get(request)?.identity.name ?? null;
    const count = this.recorded.get(actor) ?? 0;
    if (count >= MAX_PER_CALLER || this.total >= MAX_TOTAL) {
      this.leftOut++;
      return;
    }
    this.recorded.set(actor, count + 1);
    this.total++;
    // The query is left out: people put tokens there.
    const path = (request.originalUrl ?? request.url).split('?', 1)[0]!;
    await this.write({
      actor,
      action: ACTIONS[request.method] ?? postedAction(path),
      outcome: 'refused',
      script: clip(request.params?.name, 200),
      runId: clip(request.params?.id, 36),
      detail: clip(`${request.method} ${clip(path, 300)} from ${clip(request.ip, 50)}: ${reason}`, 1000),
    });
  }

  onModuleDestroy(): Promise<void> {
    return this.endWindow();
  }

  private async endWindow(): Promise<void> {
    const { leftOut } = this;
    clearTimeout(this.window);
    this.window = undefined;
    this.recorded.clear();
    this.total = this.leftOut = 0;
    if (leftOut === 0) return;
    const detail = `${leftOut} more refused requests within a minute were left out of the audit.`;
    await this.write({ actor: null, action: 'overflow', outcome: 'refused', detail });
  }

  private async write(entry: NewAuditEntry): Promise<void> {
    try {
      await this.store.write({ audit: [entry] });
    } catch (error) {
      this.logger.warn(`A refusal could not be audited (${entry.detail}): ${messageOf(error)}`);
    }
  }
}

/** Every route that takes a POST ends in its verb, except `runs`. */
function postedAction(path: string): string {
  const verb = /\/([a-z]{1,20})\/?$/.exec(path.toLowerCase())?.[1] ?? 'request';
  return verb === 'runs' ? 'run' : verb;
}

/** The text is untrusted, and must be safe to store and to print. */
function clip(text: string | undefined, length: number): string | null {
  return text?.slice(0, length).replace(/[\p{Cc}\p{Cs}]/gu, '?') ?? null;
}
