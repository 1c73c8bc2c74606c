import { apiKey, keyEvents } from '../api-key.js';
import { type Job, postJob, urlOf } from '../api.js';
import { commandBox } from '../command-box.js';
import { submitCommand } from '../curl.js';
import { button, fill, h } from '../dom.js';
import { type Cause, causeOf, faultBox } from '../fault.js';
import { bodyOf, type Draft, draftOf } from './draft.js';
import { fieldsFor } from './fields.js';
import { type JobSchema, loadJobSchema } from './job-schema.js';
import { outputList } from './output-list.js';
import { SourceList } from './source-list.js';

export interface NewJobPage {
  readonly element: HTMLElement;
  add(files: readonly File[]): void;
}

/** What only the tab that sent a job knows of it. */
export interface Sending {
  readonly command: string;
  /** Puts its files back in the form. */
  restore(): void;
}

type Sent = (job: Job, sending: Sending) => void;

export const WHERE_TO_RUN = 'Run it in the folder that holds the files.';

export function newJobPage(sent: Sent): NewJobPage {
  const element = h('div', { class: 'page' }, h('h1', {}, 'New job'));
  const form = loadJobSchema().then((schema) => jobForm(schema, sent));
  form.then(
    (ready) => element.append(ready.element),
    (error: unknown) => element.append(faultBox('The form cannot be shown; reload the page', causeOf(error))),
  );
  return { element, add: (files) => void form.then((ready) => ready.add(files)) };
}

const commandOf = ({ parts, job }: Draft): string =>
  submitCommand(urlOf('v1/jobs'), apiKey() !== undefined, parts, job);

/** `crypto.randomUUID` exists only on HTTPS and loopback. */
const newIdempotencyKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');

/** The service says `inputs[1].language`; the user knows files. */
function withFileNames(cause: Cause, draft: Draft | undefined): Cause {
  const name = (field: string, index: string): string => `${draft?.inputNames[Number(index)] ?? field}, `;
  return { ...cause, message: cause.message.replace(/inputs\[(\d+)\]\./g, name) };
}

function jobForm(schema: JobSchema, sent: Sent): NewJobPage {
  const sources = new SourceList(schema.input);
  const outputs = outputList(schema);
  const settings = fieldsFor(schema.rest, ['segmentDuration', 'htd']);
  const curl = commandBox('The same with curl', WHERE_TO_RUN);
  const [state, faults] = [h('div', { class: 'sending' }), h('div')];
  const card = (title: string, content: HTMLElement): HTMLElement =>
    h('section', { class: 'card' }, h('h2', {}, title), content);
  const element = h(
    'form',
    { class: 'page' },
    card('Files', sources.element),
    card('Outputs', outputs.element),
    card('Settings', settings.element),
    faults,
    h('div', { class: 'actions submit' }, h('button', { class: 'primary large' }, 'Package'), state),
    curl.element,
  );
  const read = (): Draft => draftOf(sources.read(), outputs.read(), settings.read() ?? {});
  // It lasts until the form changes or is accepted, so that sending again after a lost answer makes no second job.
  let idempotencyKey = newIdempotencyKey();

  function changed(): void {
    idempotencyKey = newIdempotencyKey();
    for (const use of sources.uses()) outputs.turnOn(use);
    try {
      curl.show(commandOf(read()));
      curl.element.hidden = false;
    } catch {
      curl.element.hidden = true;
    }
  }

  async function send(): Promise<void> {
    const stop = new AbortController();
    const bar = h('progress', { 'aria-label': 'Upload' });
    fill(faults);
    fill(
      state,
      bar,
      button('Stop', () => stop.abort()),
    );
    let draft: Draft | undefined;
    try {
      draft = read();
      const progress = (fraction: number): void => void (bar.value = fraction);
      const job = await postJob(bodyOf(draft), { idempotencyKey, signal: stop.signal, progress });
      sent(job, { command: commandOf(draft), restore: sources.setAside() });
    } catch (error) {
      fill(faults, faultBox('The job was not accepted', withFileNames(causeOf(error), draft)));
      faults.scrollIntoView({ block: 'nearest' });
    } finally {
      fill(state);
    }
  }

  element.addEventListener('input', changed);
  keyEvents.addEventListener('change', changed);
  element.addEventListener('submit', (event) => {
    event.preventDefault();
    if (!state.hasChildNodes()) void send();
  });
  changed();
  return { element, add: (files) => sources.add(files) };
}
