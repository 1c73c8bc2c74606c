/** A file that is written in pieces and that nobody sees until it is committed. */
export interface StagedFile {
  /** The caller may reuse `data` once this has resolved. */
  write(data: Uint8Array): Promise<void>;
  /** Ends the writing and frees what it held open. The file stays hidden. */
  close(): Promise<void>;
  /** Closes the file if need be and makes it appear whole. */
  commit(): Promise<void>;
  discard(): Promise<void>;
}

/** The folder or bucket prefix that a job writes to. Paths are relative, with `/`, and cannot leave it. */
export interface OutputSink {
  /** The absolute URL, ending in `/`, at which the files will finally lie; absent if they are only served by the API. */
  readonly url?: string;
  /** Whether the URL of a folder is another name for this one, as through a link. */
  readonly isAt?: (folder: string) => boolean;
  /** Whether it goes on writing while the job's thread is busy, so that other work is best left until then. */
  readonly writesMeanwhile?: boolean;
  /** A small file that nothing points at yet. It may still be on its way on return, so `data` must not be reused. */
  write(path: string, data: Uint8Array | string): Promise<void>;
  /** A large file, or one that may have to be withdrawn. */
  stage(path: string): Promise<StagedFile>;
  /** Waits for every earlier write, then replaces the file atomically: for manifests and reports. */
  publish(path: string, data: Uint8Array | string): Promise<void>;
  /**
   * As `publish`, for a file that other jobs may be changing too: no change is lost. `change` gets the file as it is
   * now, or undefined if there is none, and may be called more than once.
   */
  update(path: string, change: (current: Uint8Array | undefined) => Uint8Array | string): Promise<void>;
  /** Ends any writing that a failed job left under way. It never throws. */
  close?(): Promise<void>;
}
