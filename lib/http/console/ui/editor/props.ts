import type { ParamInfo } from '../api/types.js';

export interface EditorHandle {
  jumpTo(line: number, column: number): void;
  focus(): void;
}

export interface ErrorPlace {
  line: number;
  column?: number;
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
  handle?: { current: EditorHandle | null };
  minHeight?: number;
}

export interface DiffViewProps {
  before: string;
  after: string;
  beforeLabel: string;
  afterLabel: string;
}
