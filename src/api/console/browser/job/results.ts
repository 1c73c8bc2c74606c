import { apiKey } from '../api-key.js';
import { type Job, urlOf } from '../api.js';
import { commandBox } from '../command-box.js';
import { downloadCommand, submitCommand } from '../curl.js';
import { h } from '../dom.js';
import { WHERE_TO_RUN } from '../form/new-job-page.js';
import { playableOutputs } from '../player/codecs.js';
import { playerPanel } from '../player/player-panel.js';
import { fileTable } from './file-table.js';
import { reportFrame } from './report-frame.js';
import { type Tab, tabs } from './tabs.js';

const AS_STORED = 'It names the uploads that the service still holds. URLs are shown without their secrets.';

function commands(job: Job, sentWith: string | undefined): HTMLElement {
  const keyed = apiKey() !== undefined;
  const { id, request, priority, metadata, webhook, filesUrl } = job;
  const stored = { ...request, priority, metadata, webhook: webhook && { url: webhook.url } };
  const again = sentWith ?? submitCommand(urlOf('v1/jobs'), keyed, [], stored);
  const archive = downloadCommand(urlOf(`v1/jobs/${id}/archive`), keyed, `cuepack-${id}.zip`);
  return h(
    'div',
    { class: 'page' },
    commandBox('Send this job', sentWith === undefined ? AS_STORED : WHERE_TO_RUN, again).element,
    filesUrl !== undefined && commandBox('Fetch its archive', 'It writes a zip of all files.', archive).element,
  );
}

/** What there is to see of a job that has ended. `job` gives it with a signed URL that is still good. */
export function results(job: () => Job, sentWith: string | undefined, signal: AbortSignal): HTMLElement {
  const { status, filesUrl, warnings = 0 } = job();
  const play: Tab = { name: 'Play', content: () => playerPanel(job, signal) };
  const written: Tab[] = [
    { name: 'Report', content: () => reportFrame(job(), 'Report') },
    ...(warnings > 0 ? [{ name: 'Warnings', content: () => reportFrame(job(), 'Warnings', '#warnings') }] : []),
    { name: 'Files', content: () => fileTable(job) },
  ];
  const playable = playableOutputs(job()).length > 0;
  return tabs([
    ...(playable ? [play] : []),
    ...(filesUrl === undefined ? [] : written),
    ...(status === 'succeeded' && !playable ? [play] : []),
    { name: 'curl', content: () => commands(job(), sentWith) },
  ]);
}
