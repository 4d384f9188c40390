import { ChevronRight, ChevronsLeft } from 'lucide-preact';
import type { ComponentType, VNode } from 'preact';
import { get } from '../api/client.js';
import type { Page } from '../api/types.js';
import { useLoad } from '../api/use-load.js';
import { Button } from '../kit/button.js';
import { Card } from '../kit/page.js';
import { Await } from '../kit/states.js';
import { focusTop, href, route } from '../shell/route.js';
import './history.css';

export const REFRESH_MS = 5000;

interface PagedListProps<T> {
  list: string;
  filters: Record<string, string | undefined>;
  table: ComponentType<{ items: T[] }>;
  empty: VNode;
}

/** The page of a list that the address's `cursor` names. */
export function PagedList<T>({ list, filters, table: Rows, empty }: PagedListProps<T>): VNode {
  const { section, query } = route.value;
  const asked = { ...filters, cursor: query.cursor };
  const page = useLoad((signal) => get<Page<T>>(list, { query: asked, signal }), [list, asked], REFRESH_MS);
  const linkTo = (cursor?: string): string => href(section, undefined, { ...query, cursor });
  const next = page.data?.next;
  return (
    <>
      <Await of={page}>
        {({ items }) => (
          <Card flush>
            {items.length > 0 ? (
              <div class="history-rows">
                <Rows items={items} />
              </div>
            ) : (
              empty
            )}
          </Card>
        )}
      </Await>
      {(query.cursor || next) && (
        <nav class="row end" aria-label="Pages" onClick={(event) => event.target !== event.currentTarget && focusTop()}>
          {query.cursor && (
            <Button icon={ChevronsLeft} href={linkTo()}>
              Newest
            </Button>
          )}
          {next && (
            <Button href={linkTo(next)}>
              Older <ChevronRight />
            </Button>
          )}
        </nav>
      )}
    </>
  );
}
