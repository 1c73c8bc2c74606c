/** The syntactic elements of each channel configuration: single, pair and low-frequency (ISO/IEC 14496-3, Table 1.19). */
const ELEMENTS = ['', 'S', 'P', 'SP', 'SPS', 'SPP', 'SPPL', 'SPPPL'];
/** An individual_channel_stream of no bands: a gain, then zeros for ics_info and the three tools. */
const EMPTY_CHANNEL = '10100000' + '0'.repeat(14);
const END = '111';

/** An AAC raw_data_block that decodes to silence (ISO/IEC 14496-3, 4.4.2.1). */
export function silentFrame(channelConfiguration: number): Uint8Array {
  const instances = new Map<string, number>();
  let bits = '';
  for (const element of ELEMENTS[channelConfiguration] ?? '') {
    const instance = instances.get(element) ?? 0;
    instances.set(element, instance + 1);
    const tag = instance.toString(2).padStart(4, '0');
    if (element === 'P') bits += `001${tag}0${EMPTY_CHANNEL}${EMPTY_CHANNEL}`;
    else bits += `${element === 'S' ? '000' : '011'}${tag}${EMPTY_CHANNEL}`;
  }
  return Uint8Array.from((bits + END).match(/.{1,8}/g) ?? [], (byte) => parseInt(byte.padEnd(8, '0'), 2));
}
