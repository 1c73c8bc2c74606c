import { StreamType } from '../../../containers/ts/stream-types.js';
import { findDescriptor, type ElementaryStream } from '../../../containers/ts/tables.js';
import { CaptionDecoder } from '../../../formats/cea/decoder.js';
import { ByteStreamCaptions, PresentationOrder, type VideoCodec } from '../../../formats/cea/video.js';
import type { ReadContext } from '../../../formats/format.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import { formatClock } from '../../../model/time.js';
import { decodeStreams, type StreamDecoder, type TsContext } from './ts-streams.js';
import { captionFormat, type TextChoice } from './choices.js';

const CODECS: Readonly<Record<number, VideoCodec>> = {
  [StreamType.Mpeg1Video]: 'mpeg2',
  [StreamType.Mpeg2Video]: 'mpeg2',
  [StreamType.H264]: 'h264',
  [StreamType.Hevc]: 'hevc',
};

const CAPTION_SERVICE_DESCRIPTOR = 0x86;

/** The languages of a caption_service_descriptor (ATSC A/65, 6.9.2), by channel or service. */
function languagesOf({ descriptors }: ElementaryStream): Map<string, string | undefined> {
  const body = findDescriptor(descriptors, CAPTION_SERVICE_DESCRIPTOR) ?? new Uint8Array();
  const languages = new Map<string, string | undefined>();
  for (let at = 1; at + 6 <= body.length; at += 6) {
    const [a = 0, b = 0, c = 0, service = 0] = body.subarray(at);
    const select = service & 0x80 ? `SERVICE${service & 0x3f}` : service & 1 ? 'CC3' : 'CC1';
    languages.set(select, canonicalLanguage(String.fromCharCode(a, b, c)));
  }
  return languages;
}

function videoDecoder(stream: ElementaryStream, context: ReadContext): StreamDecoder {
  const video = new ByteStreamCaptions(CODECS[stream.streamType] ?? 'h264');
  const languages = languagesOf(stream);
  const decoder = new CaptionDecoder(context);
  const order = new PresentationOrder(decoder);
  return {
    push(payload, stamp) {
      for (const { time, packets } of video.read(payload, stamp)) order.push(time, packets);
    },
    finish(end) {
      order.flush();
      if (video.untimedFrom !== undefined) {
        const message = `from ${formatClock(video.untimedFrom)} on, pictures with captions have no PTS of their own, so the captions may be early, and garbled where there are B-frames`;
        decoder.note('caption-picture-untimed', message);
      }
      return decoder.finish((select) => ({ format: captionFormat(select), language: languages.get(select), end }), end);
    },
  };
}

/** The CEA-608 channels and CEA-708 services in the video of a transport stream. It reads the whole file. */
export const listTsCaptions = (context: TsContext): Promise<TextChoice[]> =>
  decodeStreams(
    context,
    ({ streamType }) => streamType in CODECS,
    (stream) => videoDecoder(stream, context),
  );
