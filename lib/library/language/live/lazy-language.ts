import type { LiveLanguage } from './live-language.js';

/** Loads the help for editors on first use: most apps never open an editor. */
export class LazyLanguage {
  private loading: Promise<LiveLanguage> | undefined;

  constructor(private readonly options: ConstructorParameters<typeof LiveLanguage>[0]) {}

  get(): Promise<LiveLanguage> {
    return (this.loading ??= import('./live-language.js').then(({ LiveLanguage }) => new LiveLanguage(this.options)));
  }

  async close(): Promise<void> {
    const language = await this.loading?.catch(() => undefined);
    await language?.close();
  }
}
