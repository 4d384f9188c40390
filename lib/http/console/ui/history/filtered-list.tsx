import { SearchX } from 'lucide-preact';
import type { VNode } from 'preact';
import { Button, Card, Empty, Page } from '../kit/index.js';
import { href, route } from '../shell/route.js';
import { CopyLink } from './copy-link.js';
import { Filters, type Filter } from './filters.js';
import { PagedList, type List } from './paged-list.js';

interface FilteredListProps<T> {
  title: string;
  lead: string;
  list: List<T>;
  noun: string;
  filters: Filter[];
}

/** A page whose filters and place in the list are all in the address. */
export function FilteredList<T>({ title, lead, list, noun, filters }: FilteredListProps<T>): VNode {
  const { section, query } = route.value;
  const chosen = Object.fromEntries(filters.map(({ key }) => [key, query[key]]));
  const isFiltered = Object.values(chosen).some(Boolean);
  const actions = (
    <>
      {isFiltered && (
        <Button tone="quiet" href={href(section)}>
          Clear filters
        </Button>
      )}
      <CopyLink />
    </>
  );
  const empty = isFiltered ? (
    <Empty icon={SearchX} title={`No ${noun} match these filters`}>
      A name must be written in full.
    </Empty>
  ) : (
    <Empty title={`No ${noun} yet`} />
  );
  return (
    <Page title={title} lead={lead} actions={actions}>
      <Card>
        <Filters filters={filters} />
      </Card>
      <PagedList list={list} filters={chosen} empty={empty} />
    </Page>
  );
}
