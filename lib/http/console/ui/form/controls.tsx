import type { VNode } from 'preact';
import { DateControl } from './date-control.js';
import { FileControl } from './file-control.js';
import type { Props } from './props.js';
import type { FormValue, Kind } from './values.js';
import { labelOf } from './wording.js';

function typed({ param, value, field, onChange }: Props): object {
  const onInput = (event: Event): void => onChange((event.currentTarget as HTMLInputElement).value);
  return { ...field, value, onInput, 'aria-required': !param.optional, autocomplete: 'off', spellcheck: false };
}

/** Not `type="number"`, which hides what it cannot read and changes under the scroll wheel. */
function Amount(props: Props): VNode {
  // A phone's number pad may have no minus sign and no point.
  const { type, format, min } = props.param;
  const isDigits = (type === 'integer' || format === 'bigint') && Number(min) >= 0;
  return <input type="text" inputMode={isDigits ? 'numeric' : 'text'} {...typed(props)} />;
}

function Choice(props: Props): VNode {
  const { choices = ['Yes', 'No'], optional, default: preset } = props.param;
  return (
    <select {...typed(props)}>
      {preset === undefined && <option value="">{optional ? 'Not set' : 'Choose…'}</option>}
      {choices.map((choice) => (
        <option key={choice} value={String(choice)}>
          {choice}
        </option>
      ))}
    </select>
  );
}

function Choices({ param, value, field, onChange }: Props<string[]>): VNode {
  const choices = param.choices!.map(String);
  const toggle = (toggled: string): void =>
    onChange(choices.filter((choice) => value.includes(choice) !== (choice === toggled)));
  const { id, ...notes } = field;
  return (
    <div id={id} class="form-choices" role="group" aria-label={labelOf(param.name)}>
      {choices.map((choice) => (
        <label key={choice} class="check">
          <input type="checkbox" {...notes} checked={value.includes(choice)} onChange={() => toggle(choice)} />
          {choice}
        </label>
      ))}
    </div>
  );
}

function Checkbox({ value, field, onChange }: Props<boolean>): VNode {
  return <input type="checkbox" {...field} checked={value} onChange={() => onChange(!value)} />;
}

export const CONTROLS = {
  file: FileControl,
  text: (props: Props) => <input type="text" {...typed(props)} />,
  secret: (props: Props) => <input type="password" {...typed(props)} />,
  number: Amount,
  date: DateControl,
  list: (props: Props) => <textarea rows={3} {...typed(props)} />,
  json: (props: Props) => <textarea rows={4} class="mono" {...typed(props)} />,
  choice: Choice,
  choices: Choices,
  checkbox: Checkbox,
} satisfies Record<Kind, unknown> as Record<Kind, (props: Props<FormValue>) => VNode>;
