import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Field, type ControlProps } from '../kit/index.js';
import { route, setQuery } from '../shell/route.js';

export interface Filter {
  /** Its name in the address and in the API. */
  key: string;
  label: string;
  /** Labels by value. */
  choices?: Record<string, string>;
  isTime?: true;
}

export const PERIOD: Filter[] = [
  { key: 'since', label: 'From', isTime: true },
  { key: 'until', label: 'Until', isTime: true },
];

const MAX_TEXT_LENGTH = 500;

export function Filters({ filters }: { filters: Filter[] }): VNode {
  return (
    <div class="history-filters" role="search">
      {filters.map((filter) => (
        <Field key={filter.key} label={filter.label}>
          {(control) => <Control filter={filter} control={control} />}
        </Field>
      ))}
    </div>
  );
}

function Control({ filter: { key, choices, isTime }, control }: { filter: Filter; control: ControlProps }): VNode {
  const value = route.value.query[key] ?? '';
  const apply = (chosen: string): void => setQuery({ [key]: chosen, cursor: undefined });
  if (!choices) return <Typed control={control} value={value} isTime={isTime} apply={apply} />;
  const options = new Map([['', 'Any'], ...Object.entries(choices)]);
  // A link may ask for what the menu does not offer, such as two statuses.
  if (!options.has(value)) options.set(value, value);
  return (
    <select {...control} value={value} onChange={(event) => apply(event.currentTarget.value)}>
      {[...options].map(([choice, label]) => (
        <option key={choice} value={choice}>
          {label}
        </option>
      ))}
    </select>
  );
}

function Typed(props: { control: ControlProps; value: string; isTime?: true; apply(value: string): void }): VNode {
  const { control, value, isTime, apply } = props;
  const applied = isTime ? localTime(value) : value;
  const [text, setText] = useState(applied);
  useEffect(() => setText(applied), [applied]);
  // Not on `change`, which a time fires for each digit of its year.
  const commit = (typed: string): void => {
    if (typed !== applied) apply(isTime ? (new Date(typed).toJSON() ?? '') : typed.trim());
  };
  const kind = isTime
    ? ({ type: 'datetime-local', max: '9999-12-30T00:00' } as const)
    : ({ type: 'text', placeholder: 'Whole name', maxLength: MAX_TEXT_LENGTH } as const);
  return (
    <input
      {...control}
      {...kind}
      value={text}
      onInput={(event) => setText(event.currentTarget.value)}
      onBlur={(event) => commit(event.currentTarget.value)}
      onKeyDown={(event) => event.key === 'Enter' && commit(event.currentTarget.value)}
    />
  );
}

/** The address holds an instant, so that a link means the same in every zone. */
function localTime(instant: string): string {
  const time = new Date(instant);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toJSON()?.slice(0, 16) ?? '';
}
