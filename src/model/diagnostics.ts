/** Where something was found: a line in a text file, or a byte offset in a binary one. */
export interface Place {
  readonly input?: string;
  readonly line?: number;
  readonly offset?: number;
}

/** Something that was dropped, changed or guessed. The message does not repeat the place or the code. */
export interface Warning extends Place {
  readonly code: string;
  readonly message: string;
  /** On the entry that stands for the warnings of one code past those that are listed: how many they are. */
  readonly unlisted?: number;
}

export const countWarnings = (warnings: readonly Warning[]): number =>
  warnings.reduce((sum, { unlisted = 1 }) => sum + unlisted, 0);

export interface ErrorDetails extends Place {
  /** Whether the same job could succeed later. Bad input never could. */
  readonly retryable?: boolean;
  readonly cause?: unknown;
}

/** Every fault that is not a bug in cuepack. `code` is stable; the message does not repeat the place or the code. */
export class CuepackError extends Error {
  override readonly name: string = 'CuepackError';
  readonly code: string;
  readonly retryable: boolean;
  input?: string;
  readonly line?: number;
  readonly offset?: number;

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.retryable = details.retryable ?? false;
    this.input = details.input;
    this.line = details.line;
    this.offset = details.offset;
  }

  toJSON(): Warning & { retryable: boolean } {
    const { code, message, retryable, input, line, offset } = this;
    return { code, message, retryable, input, line, offset };
  }
}

/** Runs `work`, and names `input` in any fault that does not yet name one. */
export async function blaming<T>(input: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof CuepackError) error.input ??= input;
    throw error;
  }
}

/** `film.srt:212: what happened [code]` */
export function describeProblem(problem: Warning): string {
  const { input, line, offset } = problem;
  let place = input ?? '';
  if (line !== undefined) place += input === undefined ? `line ${line}` : `:${line}`;
  else if (offset !== undefined) place += `${input === undefined ? '' : ', '}byte ${offset}`;
  return `${place === '' ? '' : `${place}: `}${problem.message} [${problem.code}]`;
}

/** Past this many warnings of one code for one input, the rest are counted instead of listed. */
const LISTED_PER_KIND = 1000;

interface Log {
  readonly listed: Warning[];
  readonly kinds: Map<string, { first: Warning; count: number }>;
  readonly said: Set<string>;
}

/** Collects a job's warnings in the order that they arise. */
export class Diagnostics {
  constructor(
    readonly input?: string,
    private readonly log: Log = { listed: [], kinds: new Map(), said: new Set() },
  ) {}

  /** A view of the same collection that names `input` in everything it adds. */
  about(input: string): Diagnostics {
    return new Diagnostics(input, this.log);
  }

  warn(code: string, message: string, place: Place = {}): void {
    const input = place.input ?? this.input;
    const warning: Warning = {
      code,
      message,
      ...(input !== undefined && { input }),
      ...(place.line !== undefined && { line: place.line }),
      ...(place.offset !== undefined && { offset: place.offset }),
    };
    const key = `${code}\n${input ?? ''}`;
    const kind = this.log.kinds.get(key) ?? { first: warning, count: 0 };
    this.log.kinds.set(key, kind);
    if (++kind.count <= LISTED_PER_KIND) this.log.listed.push(warning);
  }

  /** Warns only the first time that this code and message come up for an input: for losses, once per kind. */
  once(code: string, message: string, place: Place = {}): void {
    const key = `${code}\n${place.input ?? this.input ?? ''}\n${message}`;
    if (this.log.said.has(key)) return;
    this.log.said.add(key);
    this.warn(code, message, place);
  }

  /** An error about this view's input, for the caller to throw. */
  error(code: string, message: string, details: ErrorDetails = {}): CuepackError {
    return new CuepackError(code, message, { input: this.input, ...details });
  }

  get warnings(): Warning[] {
    const unlisted = [...this.log.kinds.values()]
      .filter(({ count }) => count > LISTED_PER_KIND)
      .map(({ first: { code, input }, count }) => ({
        code,
        message: `${count - LISTED_PER_KIND} more warnings of this kind are not listed`,
        unlisted: count - LISTED_PER_KIND,
        ...(input !== undefined && { input }),
      }));
    return [...this.log.listed, ...unlisted];
  }
}
