import { Worker } from 'node:worker_threads';
import { redactText } from '../src/storage/redact.js';
import {
  type FromThread,
  memoryFault,
  type Outcome,
  type Question,
  type Task,
  type ThreadSetup,
  type ToThread,
} from './thread-protocol.js';

export interface Supervision {
  /** Aborting terminates the thread, however busy it is. */
  readonly signal: AbortSignal;
  readonly timeoutSeconds: number;
  onProgress(fraction: number): void;
  /** Resolves to say yes. To say no, it aborts `signal`. */
  answer(question: Question): Promise<void>;
}

interface Thread {
  readonly worker: Worker;
  /** Resolves once the engine is loaded. */
  readonly ready: Promise<unknown>;
  /** Set by the run that has the thread, so that a reused thread gathers no listeners. */
  listener?: { onMessage(message: FromThread): void; onExit(cause: unknown): void };
}

/** Warm threads that package. One that is terminated or dies takes only its own job with it, and is replaced. */
export class ThreadPool {
  private readonly idle: Thread[] = [];
  private closed = false;

  constructor(
    private readonly setup: ThreadSetup,
    private readonly entry = new URL('thread-main.js', import.meta.url),
  ) {}

  /** Starts one thread ahead of the first job. Others start when jobs overlap, and then stay. */
  warmUp(): void {
    if (!this.closed && this.idle.length === 0) this.idle.push(this.spawn());
  }

  /** Gives undefined if `signal` was aborted. Either way, the thread has stopped writing by then. */
  async run(task: Task, supervision: Supervision): Promise<Outcome | undefined> {
    const { signal, timeoutSeconds } = supervision;
    if (signal.aborted) return undefined;
    const thread = this.idle.pop() ?? this.spawn();
    const send = (message: ToThread): void => thread.worker.postMessage(message);
    let timer: NodeJS.Timeout | undefined;

    const { outcome, reusable } = await new Promise<{ outcome?: Outcome; reusable?: boolean }>((resolve) => {
      signal.addEventListener('abort', () => resolve({}), { once: true });
      thread.listener = {
        onExit: (cause) => resolve({ outcome: this.deathOf(cause) }),
        onMessage(message) {
          if (message.type === 'progress') supervision.onProgress(message.fraction);
          else if (message.type === 'done') resolve({ outcome: message.outcome, reusable: isSound(message.outcome) });
          else if (message.type === 'question') {
            void supervision.answer(message.question).then(() => {
              if (!signal.aborted) send({ type: 'yes', id: message.id });
            });
          }
        },
      };
      void thread.ready.then(() => {
        if (signal.aborted) return;
        timer = setTimeout(() => resolve({ outcome: timedOut(timeoutSeconds) }), timeoutSeconds * 1000);
        send({ type: 'run', task });
      });
    });

    clearTimeout(timer);
    thread.listener = undefined;
    if (reusable && !this.closed) this.idle.push(thread);
    else {
      await thread.worker.terminate();
      this.warmUp();
    }
    return outcome;
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(this.idle.splice(0).map(({ worker }) => worker.terminate()));
  }

  private spawn(): Thread {
    const resourceLimits = { maxOldGenerationSizeMb: this.setup.memoryMb };
    const worker = new Worker(this.entry, { workerData: this.setup, resourceLimits });
    const thread: Thread = { worker, ready: new Promise((resolve) => worker.once('message', resolve)) };
    let cause: unknown;
    worker.on('error', (error) => (cause = error));
    worker.on('message', (message: FromThread) => thread.listener?.onMessage(message));
    worker.once('exit', () => {
      if (this.idle.includes(thread)) this.idle.splice(this.idle.indexOf(thread), 1);
      thread.listener?.onExit(cause);
    });
    return thread;
  }

  private deathOf(cause: unknown): Outcome {
    const error: NodeJS.ErrnoException = cause instanceof Error ? cause : new Error('it exited');
    if (error.code === 'ERR_WORKER_OUT_OF_MEMORY') return { error: memoryFault(this.setup.memoryMb) };
    const message = `the job ended the thread that ran it: ${redactText(error.message)}`;
    return { error: { code: 'job-crashed', message, retryable: false }, stack: redactText(error.stack ?? '') };
  }
}

/** After a bug or a memory fault, a thread may hold state or memory that would harm the next job. */
const isSound = ({ error }: Outcome): boolean => !['internal-error', 'job-out-of-memory'].includes(error?.code ?? '');

function timedOut(seconds: number): Outcome {
  const message = `the job ran longer than the ${seconds} s that CUEPACK_JOB_TIMEOUT_SECONDS allows`;
  return { error: { code: 'job-timeout', message, retryable: false } };
}
