const SPARE_ROWS = 10;
/** Browsers refuse boxes not much taller than this. Past it, a pixel of scrolling moves the rows by more than one. */
const MAX_HEIGHT = 8_000_000;

interface RowWindow {
  indexes: number[];
  /** The heights of the gaps that replace the rows above and below. */
  before: number;
  after: number;
}

/** Which rows of a list to draw, when all have the same height. */
export function rowWindow(count: number, rowHeight: number, viewHeight: number, scrollTop: number): RowWindow {
  const fullHeight = count * rowHeight;
  const height = Math.min(fullHeight, MAX_HEIGHT);
  const top = Math.max(0, Math.min(scrollTop, height - viewHeight));
  const position = fullHeight > height ? (top * (fullHeight - viewHeight)) / (height - viewHeight) : top;
  const first = Math.max(0, Math.floor(position / rowHeight) - SPARE_ROWS);
  const length = Math.min(count, Math.ceil((position + viewHeight) / rowHeight) + SPARE_ROWS) - first;
  const gaps = height - length * rowHeight;
  const before = Math.max(0, Math.min(gaps, top - position + first * rowHeight));
  return { indexes: Array.from({ length }, (_, offset) => first + offset), before, after: gaps - before };
}
