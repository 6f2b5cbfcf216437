export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export function withSpread(values, digits = 0) {
  const format = (value) =>
    value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return `${format(median(values))} (${format(Math.min(...values))}–${format(Math.max(...values))})`;
}

export function printTable(heads, rows) {
  for (const cells of [heads, heads.map(() => "---"), ...rows]) console.log(`| ${cells.join(" | ")} |`);
}

/** Prints each contender's rate, and its rate over the first one's in the same round. */
export function printRates(results, { unit = "Calls a second", perCall = 1 } = {}) {
  const [baseline] = results;
  const ratiosOf = (rates) => rates.map((rate, round) => rate / baseline.rates[round]);
  const rowOf = ({ name, rates }) => [
    name,
    withSpread(rates.map((rate) => rate * perCall)),
    rates === baseline.rates ? "1" : withSpread(ratiosOf(rates), 2),
  ];
  printTable(["", unit, "Ratio"], results.map(rowOf));
}
