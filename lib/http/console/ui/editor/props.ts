import type { ParamInfo } from '../api/types.js';

export interface Position {
  line: number;
  column: number;
}

export interface ErrorPlace {
  line: number;
  message: string;
}

export interface CodeEditorProps {
  label: string;
  value: string;
  onChange?(text: string): void;
  readOnly?: boolean;
  /** Turns on problems, completion and hover. `name` is that of a library script. */
  language?: { name?: string };
  /** Gets the header's parameters after each check. */
  onParams?(params: ParamInfo[]): void;
  errorAt?: ErrorPlace;
  /** Each new object moves the cursor and the focus there. */
  jumpTo?: Position;
  minHeight?: number;
}

export interface DiffViewProps {
  before: string;
  after: string;
  beforeLabel: string;
  afterLabel: string;
}
