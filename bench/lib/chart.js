const COLORS = ["#1f6feb", "#d9730d"];
const LEFT = 150;
const TOP = 62;
const ROW = 26;
const PLOT = 520;

/** An SVG bar chart. `rows` holds a `name` and one ratio for each of `series`. */
export function drawChart(title, series, rows) {
  const most = Math.ceil(Math.max(...rows.flatMap(({ ratios }) => ratios)));
  const x = (ratio) => Math.round(LEFT + (ratio / most) * PLOT);
  const bottom = TOP + rows.length * ROW;
  const text = (left, top, content, more = "") =>
    `<text x="${left}" y="${top}" ${more}>${content.replace(/[<&]/g, (c) => `&#${c.charCodeAt(0)};`)}</text>`;
  const parts = [
    `<rect width="100%" height="100%" fill="#fff"/>`,
    text(12, 22, title, 'font-size="14" font-weight="bold"'),
  ];
  series.forEach((name, i) => {
    parts.push(`<rect x="${LEFT + i * 110}" y="36" width="10" height="10" fill="${COLORS[i]}"/>`);
    parts.push(text(LEFT + i * 110 + 15, 45, name));
  });
  for (let ratio = 1; ratio <= most; ratio++) {
    parts.push(`<path d="M${x(ratio)} ${TOP - 4}V${bottom}" stroke="${ratio === 1 ? "#222" : "#ddd"}"/>`);
    parts.push(text(x(ratio), bottom + 16, ratio === 1 ? "fastest peer" : `${ratio}×`, 'text-anchor="middle"'));
  }
  rows.forEach(({ name, ratios }, row) => {
    parts.push(text(LEFT - 8, TOP + row * ROW + 14, name, 'text-anchor="end"'));
    ratios.forEach((ratio, i) => {
      const top = TOP + row * ROW + i * 10;
      parts.push(`<rect x="${LEFT}" y="${top}" width="${x(ratio) - LEFT}" height="9" fill="${COLORS[i]}"/>`);
      parts.push(text(x(Math.max(ratio, 1)) + 4, top + 8, ratio.toFixed(1), 'font-size="9"'));
    });
  });
  const size = `width="${LEFT + PLOT + 40}" height="${bottom + 28}"`;
  const open = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`;
  return `${open}\n<title>Speed against the fastest peer</title>\n${parts.join("\n")}\n</svg>\n`;
}
