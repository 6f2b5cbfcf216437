function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

const withSpread = (values, format) =>
  `${format(median(values))} (${format(Math.min(...values))}–${format(Math.max(...values))})`;

const whole = (value) => Math.round(value).toLocaleString("en-US");
const twoPlaces = (value) => value.toFixed(2);

/** Prints each peer's rate, and its ratio to the first peer's in the same round. */
export function report(results) {
  const [baseline] = results;
  const nameWidth = Math.max(...results.map(({ name }) => name.length));
  const row = (name, rate, ratio) => console.log(`${name.padEnd(nameWidth)}  ${rate.padEnd(26)}  ${ratio}`);

  console.log(`Median (lowest–highest) of ${baseline.rates.length} rounds`);
  row("", "calls a second", `ratio to ${baseline.name}`);
  for (const { name, rates } of results) {
    const ratios = rates.map((rate, round) => rate / baseline.rates[round]);
    row(name, withSpread(rates, whole), rates === baseline.rates ? "1" : withSpread(ratios, twoPlaces));
  }
}
