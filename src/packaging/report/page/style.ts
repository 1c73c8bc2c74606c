import { Markup } from './markup.js';

export const STYLE = new Markup(`
:root{color-scheme:light dark;--page:#f5f6f8;--card:#fff;--ink:#1a2230;--soft:#566174;--rule:#dde1e8;--fill:#8db4e8;--pass:#19794a;--fail:#c42b2b;--warn:#946200}
@media(prefers-color-scheme:dark){:root{--page:#11151c;--card:#1a202a;--ink:#e7ebf1;--soft:#9aa6b8;--rule:#2f3848;--fill:#3f6ba8;--pass:#45c486;--fail:#ff7b72;--warn:#e3b341}}
*{box-sizing:border-box}
body{margin:0 auto;padding:32px 20px 64px;max-width:1040px;background:var(--page);color:var(--ink);font:15px/1.5 system-ui,sans-serif}
header,section{margin-bottom:20px;padding:20px 24px;background:var(--card);border:1px solid var(--rule);border-radius:10px}
header{border-left:6px solid var(--pass)}header.fail{border-left-color:var(--fail)}
h1{margin:2px 0 4px;font-size:26px;line-height:1.25}h2{margin:0;font-size:19px;overflow-wrap:anywhere}h3{margin:22px 0 4px;font-size:15px}
p{margin:0}a{color:inherit}code{font:13px ui-monospace,monospace}.note,dt,th{color:var(--soft);font-size:13px;font-weight:400}
.note{overflow-wrap:anywhere}header .scroll{margin-top:12px}
.badge{padding:1px 9px;border:1px solid;border-radius:99px;color:var(--pass);font-size:12px;font-weight:600;white-space:nowrap;vertical-align:2px}
.badge.fail{color:var(--fail)}.badge.warn{color:var(--warn)}
dl{display:flex;flex-wrap:wrap;gap:8px 40px;margin:14px 0}dd{margin:0;font-size:17px;font-weight:600}
figure{margin:0}figcaption{margin-top:4px}svg{display:block;width:100%;height:100%;shape-rendering:crispEdges}
.plot,.axis{position:relative;margin-left:48px}.plot{height:140px;border-bottom:1px solid var(--rule)}
.limit{position:absolute;left:0;right:0;border-bottom:1px dashed var(--soft);color:var(--soft);font-size:12px;text-align:right;pointer-events:none}
.strip{display:grid;grid-template:14px/48px 1fr;margin-top:6px;color:var(--soft);font-size:12px;line-height:14px}
.axis{height:24px}.axis span{position:absolute;top:2px;padding:2px 0 0 4px;border-left:1px solid var(--rule);color:var(--soft);font-size:11px}
rect.fill{fill:var(--fill)}rect.pass{fill:color-mix(in srgb,var(--pass) 55%,var(--card))}rect.fail{fill:var(--fail)}
.scroll{overflow-x:auto}table{width:100%;border-collapse:collapse;font-size:14px}
th,td{padding:6px 16px 6px 0;text-align:left;vertical-align:top}td{border-top:1px solid var(--rule);overflow-wrap:break-word}
time{font-variant-numeric:tabular-nums;white-space:nowrap}q{display:block;min-width:14em;max-width:24em;white-space:pre-line;overflow-wrap:anywhere}
details{margin-top:10px}summary{cursor:pointer;overflow:hidden;white-space:nowrap;text-overflow:ellipsis}details[open]>summary .note{display:none}
#warnings td:first-child{width:24%;overflow-wrap:anywhere}a.warn{color:var(--warn);font-weight:600}td code{white-space:nowrap}
.plot.low{height:84px;margin-top:8px}
@media(max-width:640px){body{padding:12px 8px}header,section{padding:14px}h1{font-size:21px}dl{gap:8px 24px}.axis span:nth-child(even){display:none}
main thead,main td:empty{display:none}main tr{display:flex;flex-wrap:wrap;gap:2px 14px;padding:8px 0;border-top:1px solid var(--rule)}
main td,#warnings td:first-child{width:auto;padding:0;border:0;overflow-wrap:anywhere}main td:before{content:attr(data-name) " ";color:var(--soft);font-size:12px}q{display:inline}}
`);
