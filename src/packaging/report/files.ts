import type { OutputSink } from '../../bytes/sink.js';
import { reportPage } from './page/page.js';
import type { Report } from './report.js';

/** Track by track, since a job of many long tracks can outgrow the longest string. */
function reportJson({ schemaVersion, duration, tracks, outputs, warnings }: Report): Uint8Array {
  const parts = [
    `${JSON.stringify({ schemaVersion, duration }).slice(0, -1)},"tracks":[`,
    ...tracks.map((track, index) => `${index > 0 ? ',' : ''}\n${JSON.stringify(track)}`),
    `\n],\n${JSON.stringify({ outputs, warnings }).slice(1)}\n`,
  ];
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

export async function writeReport(report: Report, sink: OutputSink): Promise<void> {
  // Both are made first, as the sink may still be writing and the first `publish` waits for it.
  const [page, json] = [reportPage(report), reportJson(report)];
  await sink.publish('report.html', page);
  await sink.publish('report.json', json);
}
