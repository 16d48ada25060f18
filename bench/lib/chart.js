// Draws the results of a suite as an SVG bar chart.

import { geometricMean } from "./report.js";
import { SUITES } from "./suites.js";
import { namesWithRole, speedRatio, timesOf } from "./tables.js";

const COLORS = ["#1f6feb", "#d9730d"];
const LEFT = 150;
const TOP = 62;
const ROW = 26;
const PLOT = 520;
const PANEL = { width: 200, bar: 140 };
const OTHERS_COLOR = "#8c959f";

const escapeXml = (content) => content.replace(/[<&]/g, (c) => `&#${c.charCodeAt(0)};`);
const text = (left, top, content, more = "") => `<text x="${left}" y="${top}" ${more}>${escapeXml(content)}</text>`;

function svg(title, width, height, parts) {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<title>${escapeXml(title)}</title>`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    text(12, 22, title, 'font-size="14" font-weight="bold"'),
    ...parts,
    "</svg>\n",
  ].join("\n");
}

/** A bar for each workload and operation: our speed relative to the fastest peer. */
function drawRatios(run) {
  const title = `snugpack's speed, relative to the fastest peer (${run.engine})`;
  const [ours] = namesWithRole(run, "ours");
  const peers = namesWithRole(run, "peer");
  if (!ours || peers.length === 0) throw new Error("A chart needs one of our contenders and a peer");
  const series = Object.keys(run.results[0].times);
  const rows = run.results.map(({ name, times }) => ({
    name,
    ratios: series.map((operation) => speedRatio(times[operation], ours, peers)),
  }));
  const most = Math.ceil(Math.max(...rows.flatMap(({ ratios }) => ratios)));
  const x = (ratio) => Math.round(LEFT + (ratio / most) * PLOT);
  const bottom = TOP + rows.length * ROW;
  const parts = [];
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
  return svg(title, LEFT + PLOT + 40, bottom + 28, parts);
}

/** A row for each format, and a panel each for its times and its size. They are geometric means over the workloads. */
function drawFormats(run) {
  const { contenders } = SUITES[run.suite];
  const formats = run.entrants.filter(({ name }) => contenders[name]?.label);
  const perRecord = (totalOf) =>
    formats.map(({ name }) => geometricMean(run.results.map((result) => totalOf(result)[name] / result.recordCount)));
  const panels = Object.keys(run.results[0].times).map((operation) => ({
    heading: `Time to ${operation}, ns`,
    values: perRecord(({ times }) => timesOf(run, times[operation])).map((ms) => ms * 1e6),
  }));
  panels.push({ heading: "Size, bytes", values: perRecord(({ sizes }) => sizes) });

  const left = LEFT + 20;
  const topOf = (row) => TOP + row * ROW;
  const parts = formats.map(({ name }, row) =>
    text(left - 8, topOf(row) + 13, contenders[name].label, 'text-anchor="end"'),
  );
  panels.forEach(({ heading, values }, column) => {
    const x = left + column * PANEL.width;
    parts.push(text(x, TOP - 10, heading, 'font-weight="bold"'));
    values.forEach((value, row) => {
      const width = Math.round((value / Math.max(...values)) * PANEL.bar);
      const color = formats[row].role === "ours" ? COLORS[0] : OTHERS_COLOR;
      parts.push(`<rect x="${x}" y="${topOf(row)}" width="${width}" height="17" fill="${color}"/>`);
      parts.push(text(x + width + 5, topOf(row) + 13, value.toFixed(0)));
    });
  });
  const title = `Time and size of a typed record; shorter is better (${run.engine})`;
  return svg(title, left + panels.length * PANEL.width, topOf(formats.length) + 6, parts);
}

export const drawChart = (run) => (run.suite === "typed" ? drawFormats(run) : drawRatios(run));
