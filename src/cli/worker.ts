export { runWorker as run } from '../../workers/run-worker.js';
