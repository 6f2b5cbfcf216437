import { median } from "./report.js";

const [WIDTH, LABEL_WIDTH, BAR_WIDTH, ROW] = [720, 200, 430, 26];

/** Bars of median calls a second, with a line for their range. `groups` maps a title to results. */
export function chart(groups) {
  const highest = Math.max(...Object.values(groups).flatMap((results) => results.flatMap(({ rates }) => rates)));
  const x = (rate) => Math.round(LABEL_WIDTH + (rate / highest) * BAR_WIDTH);
  const parts = [];
  let y = 0;
  for (const [title, results] of Object.entries(groups)) {
    y += ROW + 8;
    parts.push(`<text x="12" y="${y}" font-weight="600">${title}</text>`);
    for (const { name, rates } of results) {
      y += ROW;
      const [low, middle, high] = [Math.min(...rates), median(rates), Math.max(...rates)];
      parts.push(
        `<text x="${LABEL_WIDTH - 10}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${LABEL_WIDTH}" y="${y - 14}" width="${x(middle) - LABEL_WIDTH}" height="18" rx="2" fill="${name.startsWith("Stubwire") ? "#4f46e5" : "#a8afbd"}"/>`,
        `<path d="M${x(low)} ${y - 5}H${x(high)}" stroke="#1f2430"/>`,
        `<text x="${x(high) + 8}" y="${y}">${Math.round(middle).toLocaleString("en-US")}</text>`,
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 20}" font-family="system-ui, sans-serif" font-size="14" fill="#1f2430">
<title>Calls a second on one core</title>
<rect width="100%" height="100%" fill="#fff"/>
${parts.join("\n")}
</svg>
`;
}
