import type { Logger } from '@nestjs/common';
import { messageOf, RunStateError } from '../../common/errors.js';
import type { Registry } from '../../execution/registry.js';
import { revisionOf } from '../../execution/revision.js';
import type { MountedScript } from '../../execution/script.js';
import type { RunQuery, Run } from '../../store/records.js';
import type { PendingRequests } from './pending-requests.js';

export const TEXT_CHANGED = 'the script or one of its helpers has changed since it was made. Ask again.';

/** Why a request no longer fits the script that has its name, if it does not. */
export function staleness(request: Run, script: MountedScript | undefined): string | undefined {
  if (request.action === 'eval') return undefined;
  // An excluded script is loaded without its helpers, so its revision is not the one that other processes see.
  if (request.action === 'run' && script?.exclusion) return undefined;
  const expected = request.action === 'run' ? request.revision : request.params.replaces;
  if (expected === (script ? revisionOf(script) : null)) return undefined;
  return script ? TEXT_CHANGED : 'the script has been removed since it was made.';
}

/** Voids requests as their scripts change. Approval checks again, so a failure here only leaves one listed too long. */
export class StaleRequests {
  private unsubscribe: (() => void) | undefined;

  constructor(
    private readonly requests: PendingRequests,
    private readonly registry: Registry,
    private readonly logger: Logger,
  ) {}

  /** Begins with the edits that were made while the app was down. */
  async open(): Promise<void> {
    this.unsubscribe = this.registry.subscribe((previous, current) => {
      if (!this.unsubscribe || previous === current) return;
      void this.sweep({ script: (current ?? previous)!.name }, () => current);
    });
    await this.sweep({}, (name) => this.registry.find(name));
  }

  close(): void {
    this.unsubscribe?.();
    this.unsubscribe = undefined;
  }

  /** For a new request, whose script may have changed while it was being stored. */
  async recheck(request: Run): Promise<Run> {
    const why = staleness(request, this.registry.find(request.script));
    return (why && (await this.voidIfPending(request, why))) || request;
  }

  private async sweep(query: RunQuery, scriptOf: (name: string) => MountedScript | undefined): Promise<void> {
    const { store } = this.requests;
    const changedAt = new Date().toISOString();
    try {
      let cursor: string | undefined;
      do {
        const page = await store.runs({ ...query, status: ['pending-approval'], cursor });
        for (const { id, action, createdAt } of page.items) {
          const request = action !== 'eval' && createdAt <= changedAt ? await store.run(id) : undefined;
          const why = request && staleness(request, scriptOf(request.script));
          if (why) await this.voidIfPending(request, why);
        }
        cursor = page.next;
      } while (cursor && this.unsubscribe);
    } catch (error) {
      if (this.unsubscribe) this.logger.warn(`Cannot check the requests that wait for approval: ${messageOf(error)}`);
    }
  }

  private async voidIfPending(request: Run, why: string): Promise<Run | undefined> {
    try {
      return await this.requests.void(request, why);
    } catch (error) {
      if (error instanceof RunStateError) return undefined;
      throw error;
    }
  }
}
