import {
  counterOf,
  hasPayload,
  PACKET_BYTES,
  PID_COUNT,
  pidName,
  signalsDiscontinuity,
} from '../../containers/ts/packet.js';

const UNSEEN = 0xff;

/** Follows the continuity_counter of every PID. */
export class Continuity {
  private readonly counters = new Uint8Array(PID_COUNT).fill(UNSEEN);
  private readonly repeated = new Uint8Array(PID_COUNT);
  /** The last bytes of each PID's last payload, to tell a duplicate from a counter that stands still. */
  private readonly endings = new Int32Array(PID_COUNT);

  /** What the packet is to the one before it on its PID: its successor, its duplicate, or else what is wrong. */
  push(data: Buffer, at: number, pid: number): 'next' | 'duplicate' | { readonly fault: string } {
    const [last = UNSEEN, counter] = [this.counters[pid], counterOf(data, at)];
    const restarts = last === UNSEEN || signalsDiscontinuity(data, at);
    if (!hasPayload(data, at)) {
      if (restarts) this.counters[pid] = UNSEEN;
      return 'next';
    }
    const ending = data.readInt32BE(at + PACKET_BYTES - 4);
    const duplicate = !restarts && counter === last && ending === this.endings[pid] && this.repeated[pid] === 0;
    this.counters[pid] = counter;
    this.endings[pid] = ending;
    this.repeated[pid] = Number(duplicate);
    if (duplicate) return 'duplicate';
    const expected = (last + 1) & 0x0f;
    if (restarts || counter === expected) return 'next';
    return {
      fault: `${pidName(pid)}: the continuity_counter is ${counter} where ${expected} is due, so packets are lost, repeated or out of order`,
    };
  }
}
