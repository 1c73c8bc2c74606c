import { BlockList, isIPv6 } from 'node:net';
import type { HostGrant } from './policy.js';

function subnets(...ranges: string[]): (address: string) => boolean {
  const list = new BlockList();
  const family = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');
  for (const range of ranges) {
    const [network = '', bits] = range.split('/');
    list.addSubnet(network, Number(bits), family(network));
  }
  return (address) => list.check(address, family(address));
}

/** Link-local ranges, where clouds serve credentials, and ranges that name no single host. */
const isSpecial = subnets(
  '0.0.0.0/8',
  '169.254.0.0/16',
  '224.0.0.0/3',
  '::/128',
  'fe80::/10',
  'fd00:ec2::/32',
  'ff00::/8',
);
const isLoopback = subnets('127.0.0.0/8', '::1/128');
const isPrivate = subnets(
  ...['10.0.0.0/8', '100.64.0.0/10', '172.16.0.0/12', '192.0.0.0/24', '192.168.0.0/16', '198.18.0.0/15'],
  ...['fc00::/7', '64:ff9b::/32', '2002::/16'],
);

/** Whether a name that was allowed in this way may resolve to this address. Names inside a cluster are private. */
export function mayResolveTo(grant: HostGrant, address: string): boolean {
  if (grant === 'trusted') return true;
  if (isSpecial(address)) return false;
  if (isLoopback(address)) return grant === 'name';
  return grant !== 'public' || !isPrivate(address);
}
