// The entry point of a packaging thread. It runs one task at a time and stays warm between them.
import { getHeapStatistics } from 'node:v8';
import { parentPort, workerData } from 'node:worker_threads';
import { CuepackError } from '../src/model/diagnostics.js';
import { openStore } from '../src/storage/open-store.js';
import { packageTask } from './package-task.js';
import { type FromThread, memoryFault, type Question, type ThreadSetup, type ToThread } from './thread-protocol.js';

const PROGRESS_MILLISECONDS = 100;

const { storage, policy, memoryMb } = workerData as ThreadSetup;
const store = await openStore(storage);
const send = (message: FromThread): void => parentPort?.postMessage(message);

const unanswered = new Map<number, () => void>();
let questions = 0;

function ask(question: Question): Promise<void> {
  return new Promise((resolve) => {
    unanswered.set(++questions, resolve);
    send({ type: 'question', id: questions, question });
  });
}

let nextProgress = 0;

function onProgress(fraction: number): void {
  const now = performance.now();
  if (now < nextProgress) return;
  nextProgress = now + PROGRESS_MILLISECONDS;
  send({ type: 'progress', fraction });
  // V8 caps the thread's heap, but not its buffers.
  if (getHeapStatistics().external_memory > memoryMb * 2 ** 20) {
    const { code, message } = memoryFault(memoryMb);
    throw new CuepackError(code, message);
  }
}

parentPort?.on('message', (message: ToThread) => {
  if (message.type === 'yes') {
    unanswered.get(message.id)?.();
    unanswered.delete(message.id);
    return;
  }
  nextProgress = performance.now() + PROGRESS_MILLISECONDS;
  void packageTask(message.task, { store, policy, onProgress, ask }).then((outcome) => send({ type: 'done', outcome }));
});
send({ type: 'ready' });
