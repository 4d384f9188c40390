import { Injectable, type BeforeApplicationShutdown, type OnModuleInit } from '@nestjs/common';

/** The requests that stay open for a run. Nest's close() waits for every response, so they are ended first. */
@Injectable()
export class OpenRequests implements OnModuleInit, BeforeApplicationShutdown {
  isClosing = false;
  private readonly releases = new Set<() => void>();

  /** The signal that `work` gets aborts when the client goes away or the app closes. */
  async hold<T>(client: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    const release = (): void => controller.abort();
    if (this.isClosing || client.aborted) release();
    client.addEventListener('abort', release);
    this.releases.add(release);
    try {
      return await work(controller.signal);
    } finally {
      this.releases.delete(release);
      client.removeEventListener('abort', release);
    }
  }

  onModuleInit(): void {
    this.isClosing = false;
  }

  beforeApplicationShutdown(): void {
    this.isClosing = true;
    for (const release of this.releases) release();
  }
}
