import type { Box } from "./statistics.ts";

/** One table's values among loans that defaulted and loans that were paid. */
export interface Comparison {
  readonly name: string;
  readonly defaulted: Box | undefined;
  readonly paid: Box | undefined;
  readonly auc: number | undefined;
}

const frame = { width: 640, height: 480, left: 90, right: 610, top: 84, bottom: 408 } as const;

export function figure(value: number): string {
  return value.toLocaleString("en-US", { maximumFractionDigits: Math.abs(value) < 1000 ? 4 : 0 });
}

function tag(name: string, attributes: Record<string, string | number>, text = ""): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${value}"`);
  return `<${name}${pairs.join("")}>${text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</${name}>`;
}

/** Round numbers that enclose the values. */
function axisTicks(values: readonly number[]): number[] {
  if (values.length === 0) return [];
  const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const rough = Math.max((most - least || Math.abs(most) || 1) / 7, 1e-4, Math.abs(most) / 1e9);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const [first, last] = [Math.ceil(least / step) - 1, Math.floor(most / step) + 1];
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
}

function drawGroup(
  label: string,
  box: Box | undefined,
  x: number,
  colour: string,
  y: (at: number) => number,
): string[] {
  const detail = box ? `n = ${figure(box.count)}, median ${figure(box.quartiles[1])}` : "n = 0";
  const caption = [
    tag("text", { x, y: frame.bottom + 26, "text-anchor": "middle", "font-weight": "bold" }, label),
    tag("text", { x, y: frame.bottom + 46, "text-anchor": "middle" }, detail),
  ];
  if (box === undefined) return caption;
  const [lower, median, upper] = [y(box.quartiles[0]), y(box.quartiles[1]), y(box.quartiles[2])];
  const whisker = (from: number, to: number): string => `M${x} ${from}V${to}m-24 0h48`;
  const whiskers = whisker(lower, y(box.whiskers[0])) + whisker(upper, y(box.whiskers[1]));
  const outliers = new Set(box.outliers.map((value) => Math.round(y(value))));
  const body = { x: x - 60, y: upper, width: 120, height: (lower - upper).toFixed(1) };
  return [
    tag("path", { d: whiskers, stroke: colour, "stroke-width": 1.5 }),
    tag("rect", { ...body, fill: colour, "fill-opacity": 0.2, stroke: colour, "stroke-width": 1.5 }),
    tag("path", { d: `M${x - 60} ${median}h120`, stroke: colour, "stroke-width": 3 }),
    ...Array.from(outliers, (cy) => tag("circle", { cx: x, cy, r: 2.5, fill: colour, "fill-opacity": 0.45 })),
    ...caption,
  ];
}

export function drawBoxPlot({ name, defaulted, paid, auc }: Comparison): string {
  const ticks = axisTicks([defaulted, paid].flatMap((box) => (box ? [...box.whiskers, ...box.outliers] : [])));
  const [low = 0, high = 1] = [ticks[0], ticks.at(-1)];
  const y = (value: number): number =>
    Number((frame.bottom - ((value - low) / (high - low)) * (frame.bottom - frame.top)).toFixed(1));
  const title = `${name} by loan outcome`;
  const verdict =
    auc === undefined
      ? "No AUC: it needs matched loans of both outcomes."
      : `AUC ${auc.toFixed(3)}: the chance that a default has the higher value (0.5 tells nothing)`;
  const { width, height, left, right } = frame;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="sans-serif" font-size="13" fill="#222">`,
    tag("title", {}, title),
    tag("rect", { width, height, fill: "#fff" }),
    tag("text", { x: 30, y: 34, "font-size": 17, "font-weight": "bold" }, title),
    tag("text", { x: 30, y: 57, fill: "#555" }, verdict),
    ...ticks.flatMap((tick) => [
      tag("path", { d: `M${left} ${y(tick)}H${right}`, stroke: "#e3e3e3" }),
      tag("text", { x: left - 8, y: y(tick), dy: 4, "text-anchor": "end", fill: "#555" }, figure(tick)),
    ]),
    ...drawGroup("Default", defaulted, 220, "#c2410c", y),
    ...drawGroup("Paid", paid, 480, "#1d63b5", y),
    "</svg>\n",
  ].join("\n");
}
