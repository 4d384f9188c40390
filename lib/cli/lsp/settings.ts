export interface Settings {
  libraries: string[];
  url?: string;
  token?: string;
  tsconfig?: string;
}

const textOf = (value: unknown): string | undefined => (typeof value === 'string' && value.trim()) || undefined;

/** Changed settings override the initial ones. Editors send an empty text or null for what is not set. */
export function readSettings(initial: unknown, changed: unknown, warn: (text: string) => void): Settings {
  const [first, later] = [initial, changed].map((given) => Object(given) as Record<string, unknown>);
  const given = { ...first, ...later };
  // A token belongs to the app that it was given for.
  if (textOf(first!.url) && given.url !== first!.url) given.token = later!.token;

  for (const name of ['url', 'token', 'tsconfig']) {
    if (typeof (given[name] ?? '') !== 'string') warn(`The setting fluidScript.${name} must be a text. It is ignored.`);
  }
  // Lua cannot tell an empty list from an empty object.
  const listed = typeof given.libraries === 'object' ? Object.values(given.libraries ?? []) : [given.libraries ?? ''];
  if (listed.some((folder) => typeof folder !== 'string')) {
    warn('The setting fluidScript.libraries must be a list of folders. Other values in it are ignored.');
  }
  return {
    libraries: listed.map(textOf).filter((folder) => folder !== undefined),
    url: textOf(given.url),
    token: textOf(given.token),
    tsconfig: textOf(given.tsconfig),
  };
}
