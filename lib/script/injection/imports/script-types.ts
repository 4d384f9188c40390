import type { TypeRef } from '../../header/header.js';
import { unique } from '../../../common/collections.js';
import type { DottedPaths } from './dotted-paths.js';
import type { ImportScope } from './import-scope.js';
import { TYPE_ONLY } from './java-names.js';
import { hasMember, memberOf } from './members.js';

/** What a script's imports say about a type in its header. */
export interface ScriptType {
  /** Without a package prefix, and as the class calls itself when it was imported under another name. */
  name: string;
  /** The imported values that it may stand for. */
  values: unknown[];
  /** The script chose the value, so no namesake may stand in for it. Wildcards only offer candidates. */
  exact: boolean;
}

function exactly(written: string, value: unknown): ScriptType {
  if (value === TYPE_ONLY) return { name: written, values: [], exact: false };
  return { name: (typeof value === 'function' && value.name) || written, values: [value], exact: true };
}

export class ScriptTypes {
  constructor(
    private readonly file: string,
    private readonly scope: ImportScope,
    private readonly paths: DottedPaths,
  ) {}

  /** Rejects when a dotted name leads nowhere. */
  async lookUp({ name }: TypeRef): Promise<ScriptType> {
    const path = name.split('.');
    const [first = name, ...rest] = path;
    const last = rest.at(-1) ?? first;
    const imported = this.scope.explicit.get(first);
    if (imported) {
      let { value } = imported;
      for (const member of rest) {
        if (!hasMember(value, member)) throw new Error(`The import "${first}" has no "${member}". Correct the type.`);
        value = memberOf(value, member);
      }
      return exactly(last, value);
    }
    if (rest.length > 0) return exactly(last, (await this.paths.resolve(path, false, this.file)).value);
    const values = unique(this.scope.throughWildcards(name)).filter((value) => value !== TYPE_ONLY);
    return { name, values, exact: false };
  }
}
