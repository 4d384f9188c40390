import { gridOf, type Grid } from './grid.js';
import { plotOf, type Plot } from './plot.js';
import { isNested, type Fields } from './values.js';

export type View = 'table' | 'chart' | 'tree';

interface Presentation {
  /** The views that fit the value. */
  views: View[];
  first: View;
  grid: Grid;
  plot: Plot | undefined;
}

export function present(value: Fields | unknown[], isCut: boolean): Presentation {
  const grid = gridOf(value, isCut);
  const plot = plotOf(grid);
  const isList = Array.isArray(value);
  const isTabular = grid.columns.length > 0 && (isList || !Object.values(value).some(isNested));
  if (!isTabular) return { views: ['tree'], first: 'tree', grid, plot };
  if (!plot) return { views: ['table', 'tree'], first: 'table', grid, plot };
  const hidesNothing = plot.series.length + 1 === grid.columns.length + grid.omittedColumns;
  // An object of counts, such as { checked, updated }, is a summary; and bars for many measures seldom share a unit.
  const isSeries = plot.times !== undefined || (isList && plot.series.length <= 2);
  const first = hidesNothing && isSeries && plot.labels.length >= 3 ? 'chart' : 'table';
  return { views: ['table', 'chart', 'tree'], first, grid, plot };
}
