import type { VNode } from 'preact';
import type { Script } from '../api/types.js';
import { SearchBox } from '../kit/index.js';
import { route, setQuery } from '../shell/route.js';

/** What is typed stands in the address. */
export function ScriptSearch({ label }: { label: string }): VNode {
  const { q = '' } = route.value.query;
  const search = (text: string): void => setQuery({ q: text });
  return <SearchBox label={label} placeholder="Search by name, description or tag" value={q} onChange={search} />;
}

export function matchesSearch({ name, description, tags = [] }: Partial<Script>): boolean {
  const { q = '' } = route.value.query;
  const text = [name, description, ...tags].join('\n').toLowerCase();
  const words = q.toLowerCase().split(/\s+/);
  return words.every((word) => text.includes(word));
}
