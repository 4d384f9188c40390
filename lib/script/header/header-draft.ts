import { type Finding, FindingError } from '../../common/problem.js';
import type { Header } from './header.js';
import { variableNameFault } from './variable-name.js';

export const MAX_FINDINGS = 50;

/** A header while it is being read, with the rules that span its annotations. */
export class HeaderDraft {
  readonly header: Header = {
    tags: [],
    disabled: false,
    profiles: [],
    singleton: false,
    overridable: false,
    security: {},
    interceptors: [],
    excludeDefaultInterceptors: false,
    params: [],
    injections: [],
    imports: [],
    triggers: [],
  };
  readonly findings: Finding[] = [];
  private readonly used = new Set<string>();
  private readonly variables = new Map<string, { shared: boolean }>();

  /** Once it is, nothing more is parsed: that bounds the time spent on text that is no header at all. */
  get full(): boolean {
    return this.findings.length > MAX_FINDINGS;
  }

  report(offset: number, message: string): void {
    if (this.full) return;
    const overflow = `There are more than ${MAX_FINDINGS} problems. Fix those above to see the rest.`;
    this.findings.push({ offset, message: this.findings.length < MAX_FINDINGS ? message : overflow });
  }

  count({ name, repeatable }: { name: string; repeatable?: boolean }, offset: number): void {
    if (!repeatable && this.used.has(name)) throw new FindingError(offset, `@${name} is given twice. Keep one.`);
    this.used.add(name);
  }

  /** Takes a variable's name. Declarations that are all `shared` may have the same one, since a run fills just one. */
  declare(name: string, offset: number, shared: boolean = false): void {
    const fault = variableNameFault(name);
    if (fault !== undefined) throw new FindingError(offset, fault);
    const earlier = this.variables.get(name);
    if (earlier && !(earlier.shared && shared)) {
      throw new FindingError(offset, `"${name}" is declared twice in the header. Rename or remove one.`);
    }
    this.variables.set(name, { shared });
  }
}
