/** A name in the header, and where it stands. */
export interface Origin {
  name: string;
  offset: number;
}

/** The lines that give a script its variables, each name once. */
export class Bindings {
  text = '';
  readonly names = new Set<string>();
  /** Imports, whose names are types too. */
  readonly types = new Set<string>();
  private readonly lines: { end: number; origin: Origin | undefined }[] = [];

  constructor(private readonly isTyped: boolean) {}

  declare(name: string, type: string, origin?: Origin): void {
    const value = this.isTyped ? `0 as any as ${type}` : `/** @type {${type}} */ (/** @type {any} */ (0))`;
    this.add(name, `let ${name} = ${value};`, origin);
  }

  import(local: string, imported: string, specifier: string, origin?: Origin): void {
    this.types.add(local);
    const clause = imported === '*' ? `* as ${local}` : `{ ${imported} as ${local} }`;
    this.add(local, `import ${clause} from ${JSON.stringify(specifier)};`, origin);
  }

  /** What in the header an offset of `text` came from. */
  originOf(offset: number): Origin | undefined {
    return this.lines.find(({ end }) => offset < end)?.origin;
  }

  private add(name: string, line: string, origin: Origin | undefined): void {
    if (this.names.has(name)) return;
    this.names.add(name);
    this.text += `${line}\n`;
    this.lines.push({ end: this.text.length, origin });
  }
}
