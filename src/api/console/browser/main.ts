import { askForKey } from './api-key.js';
import { button, fill, h } from './dom.js';
import { newJobPage, type Sending } from './form/new-job-page.js';
import { JobList } from './job/job-list.js';
import { jobPage } from './job/job-page.js';

const list = new JobList();
const sendings = new Map<string, Sending>();
// The form outlives its page, so that the next job starts with this one's outputs and settings.
const form = newJobPage((job, sending) => {
  sendings.set(job.id, sending);
  list.refresh();
  location.hash = `#/jobs/${job.id}`;
});

const main = h('main', { tabindex: -1 });
let leaving = new AbortController();

function showPage(): void {
  leaving.abort();
  leaving = new AbortController();
  const id = /^#\/jobs\/([\w-]+)$/.exec(location.hash)?.[1];
  document.title = 'cuepack';
  list.choose(id);
  const setting = { signal: leaving.signal, changed: () => list.refresh() };
  fill(main, id === undefined ? form.element : jobPage(id, { ...setting, sending: sendings.get(id) }));
}

addEventListener('hashchange', () => {
  showPage();
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
});

// Files may be dropped anywhere, on any page.
addEventListener('dragover', (event) => {
  if (!event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  document.body.classList.add('dragging');
});
addEventListener('dragleave', ({ relatedTarget }) => {
  if (!relatedTarget) document.body.classList.remove('dragging');
});
addEventListener('drop', (event) => {
  document.body.classList.remove('dragging');
  if (!event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  form.add([...event.dataTransfer.files]);
  location.hash = '#/';
});

fill(
  document.body,
  h(
    'header',
    { class: 'bar' },
    h('a', { class: 'brand', href: '#/' }, h('img', { src: 'console/icon.svg', alt: '' }), 'cuepack'),
    h('a', { href: 'docs' }, 'API docs'),
    button('API key', () => askForKey()),
    h('a', { class: 'button primary', href: '#/' }, 'New job'),
  ),
  main,
  list.element,
);
showPage();
