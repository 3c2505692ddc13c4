export const style = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f4f3ee, #14171a); --card: light-dark(#fff, #1d2125); --rule: light-dark(#e3e1d9, #30363c);
  --ink: light-dark(#1f2429, #e8eaec); --soft: light-dark(#616a73, #9ba4ad);
  --good: light-dark(#1b7443, #5fce8f); --warn: light-dark(#8f5c00, #e9b54f); --bad: light-dark(#b92d27, #ff8a80);
  font: 15px/1.5 system-ui, sans-serif; font-variant-numeric: tabular-nums;
}
* { box-sizing: border-box; margin: 0; }
body { max-width: 72rem; margin: auto; padding: 1.25rem; background: var(--page); color: var(--ink); }
a { color: inherit; text-underline-offset: .2em; }
main { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1rem; }
nav { display: flex; flex-wrap: wrap; gap: .25rem 1.1rem; align-items: baseline; margin-bottom: 1.75rem; color: var(--soft); }
nav .brand { margin-right: auto; text-decoration: none; font-size: 1.1rem; }
nav b, nav [aria-current] { color: var(--ink); font-weight: 650; text-decoration: none; }
.good { --tone: var(--good); } .warn { --tone: var(--warn); } .bad { --tone: var(--bad); }
.verdict { margin-bottom: .5rem; padding-left: 1rem; border-left: 5px solid var(--tone); overflow-wrap: anywhere; }
.verdict h1 { font-size: 1.75rem; line-height: 1.2; letter-spacing: -.02em; }
.verdict p, .aside, .detail, .axis, .blank, .fields, th { color: var(--soft); }
#offline { margin-bottom: 1rem; }
#offline:not([hidden]) + main { opacity: .35; }
.card { padding: 1.1rem 1.25rem; border: 1px solid var(--rule); border-radius: 12px; background: var(--card); }
.card > header { display: flex; flex-wrap: wrap; gap: .25rem .75rem; align-items: baseline; margin-bottom: .75rem; }
h2 { font-size: 1.15rem; overflow-wrap: anywhere; }
.aside { margin-left: auto; font-size: .87rem; }
.pill, .note { color: var(--tone); background: color-mix(in srgb, var(--tone) 12%, transparent); font-size: .87rem; }
.pill { padding: .1rem .6rem; border-radius: 1rem; font-weight: 600; white-space: nowrap; }
.note { --tone: var(--warn); margin-bottom: .75rem; padding: .4rem .75rem; border-radius: 6px; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(14rem, 1fr)); gap: 1.25rem 1.75rem; }
.temperature { --hue: light-dark(#d0562a, #f2895f); } .humidity { --hue: light-dark(#2473c4, #6db1f5); }
.pressure { --hue: light-dark(#7655c2, #b39af0); } .wind { --hue: light-dark(#12857b, #52cbbf); }
h3 { color: var(--hue); font-size: .75rem; letter-spacing: .07em; text-transform: uppercase; }
.value { font-size: 1.9rem; font-weight: 600; line-height: 1.2; letter-spacing: -.02em; }
.detail { min-height: 1.5em; font-size: .87rem; }
svg, .blank { display: block; width: 100%; height: 5.5rem; margin-top: .5rem; overflow: visible; }
.blank { display: grid; place-items: center; border: 1px dashed var(--rule); border-radius: 6px; font-size: .87rem; }
path { fill: none; vector-effect: non-scaling-stroke; stroke-linecap: round; stroke-linejoin: round; }
.grid { stroke: var(--rule); } .area { fill: var(--hue); opacity: .12; }
.line { stroke: var(--hue); stroke-width: 1.75; } .dot { stroke: var(--hue); stroke-width: 8; }
.axis { display: flex; justify-content: space-between; margin-top: .2rem; font-size: .75rem; }
.fields { margin-top: 1rem; padding-top: .75rem; border-top: 1px solid var(--rule); font: .78rem/1.7 ui-monospace, monospace; }
.fields span { margin-right: .4rem; } .fields b { color: var(--ink); font-weight: 500; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .45rem 1.25rem .45rem 0; border-top: 1px solid var(--rule); text-align: left; vertical-align: baseline; }
tr:first-child > * { border-top: 0; } tr > :last-child { padding-right: 0; }
th { font-size: .87rem; font-weight: 500; white-space: nowrap; } th[scope] { color: var(--ink); font-size: 1rem; font-weight: 600; }
.number { text-align: right; white-space: nowrap; } .wide { width: 55%; min-width: 16rem; }
@media (max-width: 40rem) {
  body, .card { padding: .8rem; } nav { column-gap: .6rem; } .aside { margin-left: 0; }
  th, td { padding-right: .6rem; } .wide { min-width: 9rem; overflow-wrap: anywhere; }
}
code { font: .93rem ui-monospace, monospace; }
`;
