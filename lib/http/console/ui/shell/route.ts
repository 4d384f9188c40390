import { signal } from '@preact/signals';
import { attempt } from '../../../../common/attempt.js';
import { queryText, type RequestOptions } from '../api/client.js';

/** `#/runs/7?tab=sql` has the section `runs`, the item `7` and one query value. */
interface Route {
  section: string;
  item: string | undefined;
  query: Record<string, string>;
}

export const route = signal(readRoute());
addEventListener('hashchange', () => (route.value = readRoute()));

export function href(section: string, item?: string, query?: RequestOptions['query']): string {
  return `#/${section}${item === undefined ? '' : `/${encodeURIComponent(item)}`}${queryText(query)}`;
}

export function go(target: string): void {
  location.hash = target;
}

/** Someone who uses a keyboard or a screen reader would otherwise stay behind on the link that they followed. */
export function focusTop(): void {
  document.querySelector('main')?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** Changes some values of the address's query, and adds no step to the browser's history. */
export function setQuery(values: RequestOptions['query']): void {
  const { section, item, query } = route.value;
  history.replaceState(null, '', href(section, item, { ...query, ...values }));
  route.value = readRoute();
}

function readRoute(): Route {
  const [, section = '', item, query] = /^#\/([^/?]*)(?:\/([^?]+))?\/?(?:\?(.*))?$/.exec(location.hash) ?? [];
  const decoded = item && (attempt(() => decodeURIComponent(item)) ?? item);
  return { section, item: decoded, query: Object.fromEntries(new URLSearchParams(query)) };
}
