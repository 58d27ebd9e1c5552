/** Which addresses are on the Internet, and so hold nothing that a tenant could not read without the operator. */
import type { LookupAddress, LookupAllOptions } from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';
import { sharedLookup } from '../octopus/http/lookup.js';

const NOT_PUBLIC_V4 = [
  '0.0.0.0/8', // unspecified, which reaches this host
  '10.0.0.0/8',
  '100.64.0.0/10', // carrier-grade NAT, where many clusters put their pods
  '127.0.0.0/8',
  '168.63.129.16/32', // Azure's host agent
  '169.254.0.0/16', // link-local, with the clouds' metadata services
  '172.16.0.0/12',
  '192.0.0.0/24',
  '192.0.2.0/24',
  '192.88.99.0/24',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '198.51.100.0/24',
  '203.0.113.0/24',
  '224.0.0.0/3', // multicast and reserved
];
/** IPv4-mapped and NAT64: these reach the IPv4 address in their last 32 bits, and are judged by it. */
const CARRIERS_OF_V4 = ['::ffff:', '64:ff9b::'];
/** Within 2000::/3: protocol assignments such as Teredo, documentation, and 6to4. */
const NOT_PUBLIC_V6 = ['2001::/23', '2001:db8::/32', '2002::/16', '3fff::/20'];

function listOf(ranges: string[]): BlockList {
  const list = new BlockList();
  for (const [network = '', bits] of ranges.map((range) => range.split('/')))
    list.addSubnet(network, Number(bits), 'ipv6');
  return list;
}

const carried = (range: string) =>
  CARRIERS_OF_V4.map((prefix) => prefix + range.replace(/\d+$/, (bits) => String(Number(bits) + 96)));
const global = listOf(['2000::/3', ...carried('0.0.0.0/0')]);
const excepted = listOf([...NOT_PUBLIC_V6, ...NOT_PUBLIC_V4.flatMap(carried)]);

/** False also for what is no IP address. */
export function isPublicAddress(address: string): boolean {
  const family = isIP(address);
  const v6 = family === 4 ? `::ffff:${address}` : address;
  return family !== 0 && global.check(v6, 'ipv6') && !excepted.check(v6, 'ipv6');
}

export class NotPublic extends Error {
  override readonly name = 'NotPublic';
}

type Resolve = (
  host: string,
  options: LookupAllOptions,
  done: (error: NodeJS.ErrnoException | null, answers: LookupAddress[]) => void,
) => void;

/**
 * A `lookup` for a socket that gives it only the public answers. The socket connects to what was judged, so a name
 * cannot answer one thing to the check and another to the connection. A socket does not look up an IP address.
 */
export const publicLookup =
  (resolve = sharedLookup as Resolve): LookupFunction =>
  (host, options, done) =>
    resolve(host, { ...options, all: true }, (error, answers) => {
      const allowed = error ? [] : answers.filter(({ address }) => isPublicAddress(address));
      if (!allowed[0]) done(error ?? new NotPublic(), []);
      else if (options.all) done(null, allowed);
      else done(null, allowed[0].address, allowed[0].family);
    });
