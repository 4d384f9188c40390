const WORD =
  'totals?|totale|(?:eind)?totaal|totalt|totaux|total g[eé]n[eé]ral|total geral|totale complessivo|sum|summe|summa|totalsumma|suma|' +
  'gesamt|(?:gesamt|zwischen|end)summe|(?:gesamt|teil)?ergebnis|razem|итого|общий итог|合計|合计|総計|总计';
const ONLY_WORD = new RegExp(String.raw`^(?:(?:grand|sub|sous)[ -]?)?(?:${WORD}) ?(?:\(.*\))?:?$`, 'iu');
const HAS_WORD = new RegExp(String.raw`(?:^| )(?:sub-?)?(?:${WORD})(?:[ :]|$)`, 'iu');
const MAX_LABEL_LENGTH = 100;

const isSame = (amount: number, sum: number): boolean => sum !== 0 && Math.abs(amount - sum) < 0.005;

/**
 * The indexes of the rows that sum up others. "Total" alone says so, except at the top, which leaves a place for data
 * of that name. There, and in a label such as "Total for May", a number must be the sum as well, as it must in a last
 * row with no label. `labels` and `amounts` are lists of columns.
 */
export function totalsRows(
  count: number,
  labels: unknown[][],
  amounts: unknown[][],
  endsUnlabelled = false,
): Set<number> {
  const totals = new Set<number>();
  const amountAt = (column: unknown[], row: number): number => Number(column[row]) || 0;
  const sums = amounts.map((column) => ({ column, all: 0, sinceLast: 0, rows: 0 }));
  const says = (row: number, words: RegExp): boolean =>
    labels.some(
      ({ [row]: label }) => typeof label === 'string' && label.length <= MAX_LABEL_LENGTH && words.test(label),
    );
  let isAtTop = true;
  for (let row = 0; row < count; row += 1) {
    const isNamed = says(row, ONLY_WORD);
    isAtTop &&= isNamed;
    const isSum = ({ column, all, sinceLast, rows }: (typeof sums)[number]): boolean =>
      rows > 1 && (isSame(amountAt(column, row), all) || isSame(amountAt(column, row), sinceLast));
    const mayBeTotal = says(row, HAS_WORD) || (endsUnlabelled && row === count - 1);
    const isTotal = isNamed ? !isAtTop : mayBeTotal && sums.some(isSum);
    if (isTotal) totals.add(row);
    for (const sum of sums) {
      const amount = isTotal ? 0 : amountAt(sum.column, row);
      sum.all += amount;
      sum.sinceLast = isTotal ? 0 : sum.sinceLast + amount;
      sum.rows += 1;
    }
  }
  const sumsTheRest = sums.some(({ column, all }) => isSame(amountAt(column, 0), all - amountAt(column, 0)));
  if (sumsTheRest && says(0, ONLY_WORD)) totals.add(0);
  return totals;
}
