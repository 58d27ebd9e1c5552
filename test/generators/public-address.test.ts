import { expect, it } from 'vitest';
import { isPublicAddress, NotPublic, publicLookup } from '../../src/generators/public-address.js';

const words = (text) => text.trim().split(/\s+/);

it.each(
  words(`1.1.1.1 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 192.169.0.0 223.255.255.255
    2606:4700::1111 2001:4860::1 ::ffff:1.1.1.1 64:ff9b::101:101`),
)('takes %s as public', (address) => {
  expect(isPublicAddress(address)).toBe(true);
});

it.each(
  words(`0.0.0.0 0.1.2.3 10.96.0.1 100.64.0.0 100.127.255.255 127.0.0.1 127.255.0.9 168.63.129.16 169.254.169.254
    172.16.0.0 172.31.255.255 192.0.0.192 192.168.1.1 198.19.0.1 203.0.113.1 224.0.0.1 240.0.0.1 255.255.255.255
    :: ::1 fe80::1 fe80::1%eth0 fec0::1 fc00::1 fd00:ec2::254 ff02::1 100::1 2001:db8::1 2001::1 2002:a00:1::
    ::ffff:127.0.0.1 ::ffff:a00:1 0:0:0:0:0:FFFF:A9FE:A9FE ::10.0.0.1 ::ffff:0:a00:1 64:ff9b::10.0.0.1 64:ff9b:1::101:101
    localhost 0x7f.1`),
)('does not take %s as public', (address) => {
  expect(isPublicAddress(address)).toBe(false);
});

function lookUp(addresses, options, error = null) {
  const answers = addresses.map((address) => ({ address, family: 4 }));
  let result;
  publicLookup((_host, _options, done) => done(error, answers))('name', options, (...given) => (result = given));
  return result;
}

it('gives a socket only the public answers for a name', () => {
  expect(lookUp(['10.0.0.1', '1.1.1.1'], { all: true })).toEqual([null, [{ address: '1.1.1.1', family: 4 }]]);
  expect(lookUp(['10.0.0.1', '1.1.1.1'], {})).toEqual([null, '1.1.1.1', 4]);
  expect(lookUp(['10.0.0.1', '127.0.0.1'], { all: true })[0]).toBeInstanceOf(NotPublic);
  const failure = new Error('ENOTFOUND');
  expect(lookUp([], {}, failure)[0]).toBe(failure);
});
