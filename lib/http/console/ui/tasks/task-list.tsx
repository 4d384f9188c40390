import { ChevronRight, SearchX } from 'lucide-preact';
import type { VNode } from 'preact';
import { matchesSearch, ScriptSearch } from '../scripts/search.js';
import type { Script } from '../api/types.js';
import { useLoad } from '../api/use-load.js';
import { isObject } from '../form/values.js';
import { Await, Button, Card, Empty, Page } from '../kit/index.js';
import { listScripts } from '../scripts/requests.js';
import { href, route, setQuery } from '../shell/route.js';
import { OpenRuns } from './run-lists.js';
import { cannotRunReason, runsByItself, Traits } from './traits.js';

const REFRESH_MS = 30_000;

export function TaskList(): VNode {
  const scripts = useLoad(listScripts, [], REFRESH_MS);
  return (
    <Page title="Tasks" lead="Pick a task, try it with a dry run, then run it.">
      <OpenRuns />
      <Await of={scripts}>
        {(items) =>
          items.length > 0 ? (
            <Catalogue scripts={items} />
          ) : (
            <Empty title="There are no tasks for you yet">A developer can add one, or give you the role for one.</Empty>
          )
        }
      </Await>
    </Page>
  );
}

function isTask(script: Script): boolean {
  return !runsByItself(script) && !(script.params.length > 0 && script.params.every(isObject));
}

function Catalogue({ scripts }: { scripts: Script[] }): VNode {
  const { tag } = route.value.query;
  const tags = [...new Set(scripts.flatMap((script) => script.tags))].sort((a, b) => a.localeCompare(b));
  const found = scripts
    .filter((script) => matchesSearch(script) && (!tag || script.tags.includes(tag)))
    .sort((a, b) => a.name.localeCompare(b.name));
  return (
    <>
      <div class="tasks-filters row" role="search">
        <ScriptSearch label="Search tasks" />
        <div class="row" role="group" aria-label="Tags">
          {tags.map((name) => (
            <button
              key={name}
              type="button"
              class="tasks-tag"
              aria-pressed={name === tag}
              onClick={() => setQuery({ tag: name === tag ? undefined : name })}
            >
              {name}
            </button>
          ))}
        </div>
      </div>
      <p class="visually-hidden" role="status">
        {found.length} of {scripts.length} shown
      </p>
      {found.length === 0 && (
        <Empty title="No task matches" icon={SearchX}>
          <Button onClick={() => setQuery({ q: undefined, tag: undefined })}>Show all tasks</Button>
        </Empty>
      )}
      <Rows label="Tasks" scripts={found.filter(isTask)} />
      {!found.every(isTask) && (
        <div class="tasks-others">
          <h2>Other scripts</h2>
          <p class="muted">These run by themselves, or take their input from the app.</p>
        </div>
      )}
      <Rows label="Other scripts" scripts={found.filter((script) => !isTask(script))} />
    </>
  );
}

function Rows({ label, scripts }: { label: string; scripts: Script[] }): VNode | null {
  if (scripts.length === 0) return null;
  return (
    <Card flush>
      <ul class="tasks-rows divided" aria-label={label}>
        {scripts.map((script) => (
          <li key={script.name}>
            <div>
              <div class="row">
                <a href={href('tasks', script.name)}>{script.name}</a>
                <Traits script={script} />
              </div>
              <p class="muted">{script.description}</p>
              <p class="tasks-obstacle small">{cannotRunReason(script)}</p>
            </div>
            <ChevronRight />
          </li>
        ))}
      </ul>
    </Card>
  );
}
