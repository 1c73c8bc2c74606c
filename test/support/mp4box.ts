import { createFile, MP4BoxBuffer, type ISOFile, type Movie, type Track } from 'mp4box';

export interface Mp4boxSample {
  /** In seconds of media time: mp4box does not apply edit lists. */
  readonly start: number;
  readonly end: number;
  readonly data: Buffer;
  /** Counted from 0. */
  readonly description: number;
  /** mp4box gets these right only in a fragment of one sample. */
  readonly subSamples?: number[];
}

export interface Mp4boxReading {
  readonly file: ISOFile;
  readonly info: Movie;
  readonly tracks: { readonly info: Track; readonly samples: Mp4boxSample[] }[];
}

/** What mp4box, a reader that we did not write, finds in a file, or in an init segment and its media segments. */
export function readWithMp4box(...parts: readonly Uint8Array[]): Mp4boxReading {
  const bytes = Buffer.concat(parts);
  const file = createFile();
  file.onError = (module, message) => {
    throw new Error(`mp4box, ${module}: ${message}`);
  };
  file.appendBuffer(MP4BoxBuffer.fromArrayBuffer(new Uint8Array(bytes).buffer, 0));
  file.flush();
  const info = file.getInfo();
  const tracks = info.tracks.map((track) => ({
    info: track,
    samples: file.getTrackSamplesInfo(track.id).map((sample) => ({
      start: sample.cts / sample.timescale,
      end: (sample.cts + sample.duration) / sample.timescale,
      data: bytes.subarray(sample.offset, sample.offset + sample.size),
      description: sample.description_index,
      ...(sample.subsamples && { subSamples: sample.subsamples.map(({ size }) => size) }),
    })),
  }));
  return { file, info, tracks };
}
