import { window, type SecretStorage } from 'vscode';

const NO_URL = "Set fluidScript.url to the app's address first, such as http://localhost:3000/fluid.";

/** A token is kept under its app's URL, so that a repository's settings cannot send it anywhere else. */
export class Tokens {
  constructor(private readonly secrets: SecretStorage) {}

  /** The environment's token is tied to the environment's URL in the same way. */
  async of(url: string | undefined): Promise<string | undefined> {
    if (!url) return undefined;
    const { FLUID_SCRIPT_URL, FLUID_SCRIPT_TOKEN } = process.env;
    return (await this.secrets.get(url)) ?? (url === FLUID_SCRIPT_URL?.trim() ? FLUID_SCRIPT_TOKEN : undefined);
  }

  async ask(url: string | undefined): Promise<void> {
    if (!url) return void window.showErrorMessage(NO_URL);
    const token = await window.showInputBox({
      title: `The bearer token for ${url}`,
      password: true,
      ignoreFocusOut: true,
    });
    if (token?.trim()) await this.secrets.store(url, token.trim());
  }

  async clear(url: string | undefined): Promise<void> {
    if (!url) return void window.showErrorMessage(NO_URL);
    await this.secrets.delete(url);
    window.setStatusBarMessage(`No token is stored for ${url}`, 5000);
  }
}
