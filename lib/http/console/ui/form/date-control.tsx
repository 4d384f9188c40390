import type { VNode } from 'preact';
import type { Props } from './props.js';
import { dateText } from './values.js';
import { labelOf } from './wording.js';

/** A browser gives a half-typed date as empty, which would pass for "not given". */
const UNFINISHED = '?';

export function DateControl({ param, value, field, onChange }: Props): VNode {
  const [day = '', time = ''] = value.split('T').map((part) => (part === UNFINISHED ? '' : part));
  const [min, max] = [param.min, param.max].map((bound) => bound && dateText(String(bound)).slice(0, 10));
  const read = (event: Event): void => {
    const inputs = [...(event.currentTarget as HTMLElement).querySelectorAll('input')];
    const parts = inputs.map((input) => (input.validity.badInput ? UNFINISHED : input.value));
    const text = parts.join('T').replace(/T$/, '');
    if (text !== value) onChange(text);
  };
  return (
    <div class="form-date" onInput={read} onKeyUp={read}>
      <input type="date" {...field} aria-required={!param.optional} value={day} min={min} max={max ?? '9999-12-31'} />
      {param.type === 'Date' && <input type="time" aria-label={`${labelOf(param.name)}: time in UTC`} value={time} />}
    </div>
  );
}
