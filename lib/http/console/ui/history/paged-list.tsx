import { ChevronRight, ChevronsLeft } from 'lucide-preact';
import type { VNode } from 'preact';
import type { Page } from '../api/types.js';
import { useGet } from '../api/use-load.js';
import { Await, Button, Card, Table } from '../kit/index.js';
import { focusTop, href, route } from '../shell/route.js';
import './history.css';

export const REFRESH_MS = 5000;

/** A list of the API, and the table that shows it. */
export interface List<T> {
  route: string;
  label: string;
  columns: string[];
  row(item: T): VNode;
}

interface PagedListProps<T> {
  list: List<T>;
  filters: Record<string, string | undefined>;
  empty: VNode;
}

/** The page of a list that the address's `cursor` names. */
export function PagedList<T>({ list, filters, empty }: PagedListProps<T>): VNode {
  const { section, query } = route.value;
  const page = useGet<Page<T>>(list.route, REFRESH_MS, { ...filters, cursor: query.cursor });
  const linkTo = (cursor?: string): string => href(section, undefined, { ...query, cursor });
  const next = page.data?.next;
  return (
    <>
      <Await of={page}>
        {({ items }) => (
          <Card flush>
            {items.length > 0 ? (
              <div class="history-rows">
                <Table label={list.label} columns={list.columns}>
                  {items.map(list.row)}
                </Table>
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
