import type { Tree } from '@angular-devkit/schematics';
import { applyEdits, findNodeAtLocation, getNodeValue, modify, parseTree, type JSONPath } from 'jsonc-parser';

/** Changes a JSON file in place, and keeps its comments and line ends. */
export class JsonFile {
  constructor(
    private readonly tree: Tree,
    private readonly path: string,
  ) {}

  get exists(): boolean {
    return this.tree.exists(this.path);
  }

  get<T>(...keys: JSONPath): T | undefined {
    const root = this.exists ? parseTree(this.text) : undefined;
    const node = root && findNodeAtLocation(root, keys);
    return node && (getNodeValue(node) as T);
  }

  set(keys: JSONPath, value: unknown): void {
    const { text } = this;
    const formattingOptions = { insertSpaces: true, tabSize: 2, eol: text.includes('\r\n') ? '\r\n' : '\n' };
    this.tree.overwrite(this.path, applyEdits(text, modify(text, keys, value, { formattingOptions })));
  }

  private get text(): string {
    return String(this.tree.read(this.path)).replace(/^\uFEFF/, '');
  }
}
