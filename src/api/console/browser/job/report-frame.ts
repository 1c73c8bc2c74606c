import { type Job, signedUrl } from '../api.js';
import { h } from '../dom.js';

/** `report.html`, perhaps at one of its sections. It holds users' text, so it gets no script and no access to this page. */
export const reportFrame = (job: Job, title: string, fragment = ''): HTMLElement =>
  h('iframe', { title, sandbox: true, src: signedUrl(job, 'report.html') + fragment });
