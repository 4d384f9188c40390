import { window, type SecretStorage } from 'vscode';

/** A token is kept under its app's URL, so that a repository's settings cannot send it anywhere else. */
export class Tokens {
  constructor(private readonly secrets: SecretStorage) {}

  async of(url: string | undefined): Promise<string | undefined> {
    return url ? this.secrets.get(url) : undefined;
  }

  async ask(url: string | undefined): Promise<void> {
    if (!url) return void window.showErrorMessage('Set fluidScript.url to the app first.');
    const token = await window.showInputBox({
      prompt: `The bearer token for ${url}`,
      password: true,
      ignoreFocusOut: true,
    });
    if (token?.trim()) await this.secrets.store(url, token.trim());
  }

  async clear(url: string | undefined): Promise<void> {
    if (url) await this.secrets.delete(url);
  }
}
