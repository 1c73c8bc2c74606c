import type { Cluster, Redis } from 'ioredis';
import * as z from 'zod';
import { STATUSES } from './job-record.js';
import type { Ledger } from './ledger.js';

// KEYS: the record, the index of all jobs, an index for each status. ARGV: id, expected, next, next's index in KEYS.
// Every score is 0, so an index is ordered by id.
const SWAP = `
local current = redis.call('GET', KEYS[1]) or ''
if current == ARGV[3] then return 1 end
if current ~= ARGV[2] then return 0 end
if ARGV[3] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[3]) end
for i = 2, #KEYS do
  if ARGV[3] ~= '' and (i == 2 or i == tonumber(ARGV[4])) then redis.call('ZADD', KEYS[i], 0, ARGV[1])
  else redis.call('ZREM', KEYS[i], ARGV[1]) end
end
return 1`;

// KEYS: the record, the index of all jobs, that of queued jobs, the claim if any. ARGV: id, body, most queued, holder,
// milliseconds.
const ADMIT = `
if redis.call('EXISTS', KEYS[1]) == 1 then return 1 end
local holder = KEYS[4] and redis.call('GET', KEYS[4])
if holder then return holder end
if redis.call('ZCARD', KEYS[3]) >= tonumber(ARGV[3]) then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
redis.call('ZADD', KEYS[2], 0, ARGV[1])
redis.call('ZADD', KEYS[3], 0, ARGV[1])
if KEYS[4] then redis.call('SET', KEYS[4], ARGV[4], 'PX', ARGV[5]) end
return 1`;

// One script, so that a page shows one instant. The records share the index's hash tag, and so its cluster slot.
const PAGE = `
local rows = {}
for i, id in ipairs(redis.call('ZREVRANGEBYLEX', KEYS[1], ARGV[2], '-', 'LIMIT', 0, ARGV[3])) do
  rows[i] = { id, redis.call('GET', ARGV[1] .. id) or '' }
end
return rows`;

const CLAIM = `
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= ARGV[1] then return holder end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return ARGV[1]`;

const RELEASE = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

const rowsSchema = z.array(z.tuple([z.string(), z.string()]));

export function redisLedger(client: Redis | Cluster, prefix: string): Ledger {
  const recordKey = (id: string): string => `${prefix}:record:${id}`;
  const indexKey = (status = 'all'): string => `${prefix}:index:${status}`;
  const claimKey = (key: string): string => `${prefix}:claim:${key}`;
  const indexes = [indexKey(), ...STATUSES.map((status) => indexKey(status))];
  return {
    read: async (id) => (await client.get(recordKey(id))) ?? undefined,
    async admit({ id, body }, mostQueued, claim) {
      const keys = [recordKey(id), indexKey(), indexKey('queued'), ...(claim ? [claimKey(claim.key)] : [])];
      const terms = claim ? [claim.holder, Math.ceil(claim.milliseconds)] : [];
      const answer = await client.eval(ADMIT, keys.length, ...keys, id, body, mostQueued, ...terms);
      if (typeof answer === 'string') return { holder: answer };
      return answer === 1 ? 'stored' : 'full';
    },
    async swap(id, expected, next) {
      const keys = [recordKey(id), ...indexes];
      const position = keys.indexOf(indexKey(next?.status)) + 1;
      return (await client.eval(SWAP, keys.length, ...keys, id, expected ?? '', next?.body ?? '', position)) === 1;
    },
    async page(status, before, limit) {
      const from = before === undefined ? '+' : `(${before}`;
      const rows = await client.eval(PAGE, 1, indexKey(status), recordKey(''), from, limit);
      return rowsSchema.parse(rows).map(([id, body]) => ({ id, body }));
    },
    count: (status) => client.zcard(indexKey(status)),
    claim: async (key, holder, milliseconds) =>
      String(await client.eval(CLAIM, 1, claimKey(key), holder, Math.ceil(milliseconds))),
    async release(key, holder) {
      await client.eval(RELEASE, 1, claimKey(key), holder);
    },
  };
}
