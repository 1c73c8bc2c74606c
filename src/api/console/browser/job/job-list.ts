import type { Shape } from '../../../schemas.js';
import { apiKey, keyEvents } from '../api-key.js';
import { hasEnded, type Job, json } from '../api.js';
import { button, fill, h, select } from '../dom.js';
import { causeOf, faultBox } from '../fault.js';
import { capitalised, moment } from '../wording.js';
import { findingBadges, outputNames, statusBadge, titleOf } from './summary.js';

const PAGE = 20;
const POLL_MILLISECONDS = { busy: 1000, idle: 4000 };
const STATUSES: readonly Job['status'][] = ['queued', 'running', 'succeeded', 'failed', 'canceled'];

/** The service's jobs, whoever sent them, kept up to date while the tab is visible. */
export class JobList {
  private readonly filter = select([['', 'All'], ...STATUSES.map((status) => [status, capitalised(status)] as const)], {
    'aria-label': 'Show jobs by status',
  });
  private readonly list = h('ul');
  private readonly note = h('div');
  private readonly actionFault = h('div');
  private readonly newer = button('Newer', () => this.turnTo(this.cursors.slice(0, -1)), { hidden: true });
  private readonly older = button('Older', () => this.turnTo([...this.cursors, this.next ?? '']), { hidden: true });
  readonly element = h(
    'nav',
    { class: 'jobs', 'aria-label': 'Jobs' },
    h('header', {}, h('h2', {}, 'Jobs'), this.filter),
    this.note,
    this.actionFault,
    this.list,
    h('div', { class: 'actions' }, this.newer, this.older),
  );

  /** Rows are kept from one poll to the next, and with them the keyboard's focus. */
  private rows = new Map<string, Row>();
  /** Of every page down to the one shown. */
  private cursors: string[] = [];
  private next: string | undefined;
  private chosen: string | undefined;
  private loading = new AbortController();
  private trouble = '';

  constructor() {
    this.filter.addEventListener('change', () => this.turnTo([]));
    // A key that has just been entered is tried at once, and asked for again if it is wrong.
    keyEvents.addEventListener('change', () => void this.load(apiKey() === undefined));
    document.addEventListener('visibilitychange', () => this.refresh());
    void this.load(false);
  }

  choose(id: string | undefined): void {
    this.chosen = id;
    for (const [each, { link }] of this.rows) link.ariaCurrent = each === id ? 'page' : null;
  }

  refresh(): void {
    void this.load(true);
  }

  private turnTo(cursors: string[]): void {
    this.cursors = cursors;
    this.refresh();
  }

  private async load(background: boolean): Promise<void> {
    this.loading.abort();
    const { signal } = (this.loading = new AbortController());
    const query = new URLSearchParams({ limit: String(PAGE) });
    if (this.filter.value !== '') query.set('status', this.filter.value);
    for (const cursor of this.cursors.slice(-1)) query.set('cursor', cursor);
    let wait = POLL_MILLISECONDS.idle;
    try {
      const page = await json<Shape<'JobList'>>(`v1/jobs?${query.toString()}`, { signal, background });
      this.show(page);
      if (!page.jobs.every(hasEnded)) wait = POLL_MILLISECONDS.busy;
    } catch (error) {
      if (signal.aborted) return;
      const cause = causeOf(error);
      if (cause.message !== this.trouble) fill(this.note, faultBox('No list of jobs', cause));
      this.trouble = cause.message;
      if (cause.code === 'unauthorized') {
        this.rows.clear();
        fill(this.list);
        return;
      }
    }
    setTimeout(() => signal.aborted || document.hidden || this.refresh(), wait);
  }

  private show({ jobs, nextCursor }: Shape<'JobList'>): void {
    const ids = new Set(jobs.map(({ id }) => id));
    for (const [id, { element }] of this.rows) {
      if (!ids.has(id) && this.rows.delete(id)) element.remove();
    }
    jobs.forEach((job, index) => {
      const row = this.rows.get(job.id) ?? rowFor(job, () => this.cancel(job));
      this.rows.set(job.id, row);
      row.show(job);
      const there = this.list.children.item(index);
      if (there !== row.element) this.list.insertBefore(row.element, there);
    });
    this.choose(this.chosen);
    [this.next, this.trouble] = [nextCursor, ''];
    this.older.hidden = nextCursor === undefined;
    this.newer.hidden = this.cursors.length === 0;
    fill(this.note, jobs.length === 0 && h('p', { class: 'note' }, 'No jobs here yet.'));
  }

  private async cancel({ id }: Job): Promise<void> {
    fill(this.actionFault);
    await json(`v1/jobs/${id}/cancel`, { method: 'POST' }).catch((error: unknown) => {
      fill(this.actionFault, faultBox('Not canceled', causeOf(error)));
    });
    this.refresh();
  }
}

interface Row {
  readonly element: HTMLElement;
  readonly link: HTMLElement;
  show(job: Job): void;
}

function rowFor(first: Job, cancel: () => unknown): Row {
  const title = titleOf(first, 1);
  const badges = h('span', { class: 'badges' });
  const facts = h('small', {}, `${moment(first.createdAt)} · ${outputNames(first)}`);
  const link = h('a', { href: `#/jobs/${first.id}` }, h('bdi', { title }, title), facts, badges);
  const stop = button('Cancel', cancel, { 'aria-label': `Cancel ${title}` });
  let shown = '';
  return {
    element: h('li', {}, link, stop),
    link,
    show(job) {
      const state = `${job.status} ${job.progress}`;
      if (state !== shown) fill(badges, statusBadge(job), findingBadges(job, false));
      shown = state;
      if (hasEnded(job) && document.activeElement === stop) link.focus();
      stop.hidden = hasEnded(job);
    },
  };
}
