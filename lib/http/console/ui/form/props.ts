import type { ParamInfo } from '../api/types.js';
import type { ControlProps } from '../kit/index.js';
import type { FormValue } from './values.js';

export interface Props<Value extends FormValue = string> {
  param: ParamInfo;
  value: Value;
  field: ControlProps;
  onChange(value: Value): void;
}
