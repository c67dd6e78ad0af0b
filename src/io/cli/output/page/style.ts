export const STYLE = `
* { box-sizing: border-box; }
html { font: 15px/1.4 system-ui, sans-serif; -webkit-text-size-adjust: 100%; print-color-adjust: exact; }
body { color: #1c2630; background: white; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; margin: 0; }
h2 { font-size: 1.2rem; margin: 1.6rem 0 .6rem; padding-bottom: .2rem; border-bottom: 2px solid #0072b2; break-after: avoid; }
p { margin: .3rem 0; }
small, dt, header p, .remark { color: #55606b; font-weight: 400; }
small, .remark { font-size: .87rem; }
.headlines { display: grid; grid-template-columns: repeat(3, 1fr); gap: .6rem; margin: 1rem 0 .5rem; }
.headlines > div { background: #f1f4f7; padding: .55rem .8rem; }
.headlines h3 { font-size: 1rem; margin: 0; }
.headlines b { font-size: 1.7rem; line-height: 1.2; overflow-wrap: normal; }
.headlines p { margin: 0; }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); gap: 0 1.6rem; }
table { width: 100%; margin: .4rem 0 1rem; border-collapse: collapse; font-variant-numeric: tabular-nums; break-inside: avoid; }
caption { text-align: left; font-weight: 600; padding-bottom: .3rem; }
th, td { padding: .2rem .5rem; border-bottom: 1px solid #dde3e8; text-align: left; }
th { background: #f1f4f7; font-weight: 600; font-size: .87rem; vertical-align: bottom; }
th + th, td + td { text-align: right; overflow-wrap: normal; }
td + td { white-space: nowrap; }
.total { font-weight: 600; }
.bar { background: linear-gradient(#bfe0f5, #bfe0f5) right / var(--bar) 1.1rem no-repeat; }
.columns th:first-child { width: 55%; }
th:first-child { min-width: 5.5rem; }
figure { margin: .4rem 0; break-inside: avoid; }
svg { display: block; width: 100%; max-width: 30rem; height: auto; }
dl { display: grid; grid-template-columns: 10rem 1fr; gap: .25rem 1rem; margin: .4rem 0; }
dd { margin: 0; }
.alert, ol { background: #fff6e5; border-left: 4px solid #e69f00; margin: .5rem 0; padding: .4rem .8rem; }
ol { padding-left: 2.2rem; font-size: .9rem; }
li, dd { break-inside: avoid; }
@media screen and (max-width: 40rem) {
  body { margin: 1rem auto; }
  .headlines { grid-template-columns: 1fr 1fr; }
  dl { display: block; }
  dd { margin-bottom: .5rem; }
  th, td { padding: .2rem .3rem; }
  .wide, .wide > * { display: block; }
  .wide tr { display: flex; flex-wrap: wrap; border-bottom: 1px solid #dde3e8; }
  .wide th, .wide td { flex: 1 1 0; padding: .15rem; border: 0; font-size: .75rem; }
  .wide .total { font-weight: 400; background: #f1f4f7; }
  .wide tr > :first-child { flex-basis: 100%; min-width: 100%; font-size: .93rem; }
}
@page { size: A4; margin: 14mm 14mm 16mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt system-ui, sans-serif; } }
@media print {
  html { font-size: 9pt; }
  body { max-width: none; margin: 0; padding: 0; }
  h2 { margin-top: 1.1rem; }
  .first { min-height: 255mm; }
  .first h2 { margin: .6rem 0 .3rem; }
  .first table { margin: .2rem 0; font-size: .9rem; line-height: 1.25; }
  .first th { font-size: .8rem; }
  .first figure { margin: 0; }
  .first svg { max-height: 45mm; }
  .first ol { font-size: .82rem; line-height: 1.3; }
  .headlines { margin-top: .5rem; }
  .headlines > div { padding: .35rem .8rem; }
  header p { margin: .1rem 0; }
}`;
