import { call, hasEnded, type Job } from '../api.js';
import { button, fill, h } from '../dom.js';
import { causeOf, faultBox } from '../fault.js';
import type { Sending } from '../form/new-job-page.js';
import { count, moment } from '../wording.js';
import { downloadLink } from './file-table.js';
import { follow } from './follow.js';
import { results } from './results.js';
import { findingBadges, inputNames, outputNames, statusBadge, titleOf } from './summary.js';

export interface JobPageSetting {
  /** Aborts when the page is left. */
  readonly signal: AbortSignal;
  /** Called when the job's status has changed, or the job has gone. */
  readonly changed: () => void;
  /** If this tab sent it. */
  readonly sending: Sending | undefined;
}

function factsOf(job: Job): string {
  const { createdAt, startedAt, finishedAt, attempts, webhook } = job;
  const seconds = startedAt && finishedAt && ((Date.parse(finishedAt) - Date.parse(startedAt)) / 1000).toFixed(1);
  const facts = [
    outputNames(job),
    moment(createdAt),
    seconds && `took ${seconds} s`,
    attempts > 1 && count(attempts, 'attempt'),
    webhook && `webhook ${webhook.status}`,
  ];
  return facts.filter(Boolean).join(' · ');
}

export function jobPage(id: string, { signal, changed, sending }: JobPageSetting): HTMLElement {
  const [title, facts] = [h('h1'), h('p', { class: 'note' })];
  const badges = h('div', { class: 'badges' });
  const announcement = h('p', { class: 'unseen', role: 'status' });
  const actions = h('div', { class: 'actions' });
  const bar = h('progress', { 'aria-label': 'Progress', hidden: true });
  const [trouble, refusal, errors, body] = [h('div'), h('div'), h('div'), h('div')];
  let latest: Job | undefined;

  async function act(heading: string, path: string, method: 'POST' | 'DELETE'): Promise<void> {
    try {
      await call(path, { method });
      changed();
      if (method === 'DELETE') location.hash = '#/';
    } catch (error) {
      fill(refusal, faultBox(heading, causeOf(error)));
    }
  }

  function showStatus(job: Job): void {
    const current = (): Job => latest ?? job;
    const remove = (): unknown =>
      confirm('Delete this job and its files?') && act('Not deleted', `v1/jobs/${id}`, 'DELETE');
    const again = (): void => {
      sending?.restore();
      location.hash = '#/';
    };
    const hadFocus = actions.contains(document.activeElement);
    fill(
      actions,
      job.filesUrl !== undefined && downloadLink(current, 'archive.zip', 'Download archive', 'button'),
      sending && hasEnded(job) && button('Use files again', again),
      hasEnded(job)
        ? button('Delete', remove)
        : button('Cancel job', () => act('Not canceled', `v1/jobs/${id}/cancel`, 'POST')),
    );
    if (hadFocus) actions.closest('main')?.focus();
    fill(
      errors,
      job.error && faultBox('The job failed', job.error),
      job.lastError && !hasEnded(job) && faultBox('An attempt failed; the job will be tried again', job.lastError),
    );
    fill(body, hasEnded(job) && results(current, sending?.command, signal));
    title.textContent = titleOf(job, 3);
    title.title = inputNames(job).join('\n');
    announcement.textContent = `Job ${job.status}`;
    document.title = `${titleOf(job, 1)}: ${job.status} · cuepack`;
  }

  function show(job: Job): void {
    const before = latest;
    latest = job;
    fill(trouble);
    fill(badges, statusBadge(job), findingBadges(job, true));
    fill(facts, factsOf(job), ' · ', h('code', {}, id));
    bar.hidden = hasEnded(job);
    if (job.status === 'running') bar.value = job.progress;
    else bar.removeAttribute('value');
    if (job.status !== before?.status || job.attempts !== before.attempts) showStatus(job);
    if (before && job.status !== before.status) changed();
  }

  void follow(id, { show, trouble: (cause) => fill(trouble, faultBox('No news of the job', cause)) }, signal);
  const head = h('header', { class: 'job' }, h('div', {}, title, facts, badges), actions);
  return h('div', { class: 'page' }, head, announcement, bar, trouble, refusal, errors, body);
}
