import { hasEnded, type Job } from '../api.js';
import { h } from '../dom.js';
import { capitalised, count, nameOf } from '../wording.js';

export const inputNames = ({ request }: Job): string[] => request.inputs.map(({ source }) => nameOf(source));

export const outputNames = ({ request }: Job): string =>
  request.outputs.map(({ type }) => type.toUpperCase()).join(', ');

export function titleOf(job: Job, most: number): string {
  const names = inputNames(job);
  return names.slice(0, most).join(', ') + (names.length > most ? ` +${names.length - most}` : '');
}

const badge = (kind: string, text: string): HTMLElement => h('span', { class: `badge ${kind}` }, text);

export function statusBadge(job: Job): HTMLElement {
  const share = job.status === 'running' ? ` ${Math.floor(job.progress * 100)}%` : '';
  return badge(hasEnded(job) ? job.status : 'busy', capitalised(job.status) + share);
}

/** A job can succeed and still have dropped a cue or overrun the decoder, so these stand beside its status. */
export function findingBadges({ htd, warnings = 0 }: Job, withPass: boolean): (HTMLElement | false)[] {
  return [
    htd?.pass === true && withPass && badge('succeeded', 'HTD pass'),
    htd?.pass === false && badge('failed', withPass ? `HTD fail: ${count(htd.violations, 'violation')}` : 'HTD fail'),
    warnings > 0 && badge('warned', count(warnings, 'warning')),
  ];
}
