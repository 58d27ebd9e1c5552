import { expect, it } from 'vitest';
import { isListedUrl, requireAllowedUrl } from '../../../src/controller/connection/allowed-url.js';

const check = (url) => () =>
  requireAllowedUrl(url, ['https://example.com/octopus/', 'https://*.octopus.example'], 'spec.url');

it.each(['https://example.com/octopus', 'https://EXAMPLE.com:443/octopus/api', 'https://shop.octopus.example/'])(
  'allows %s',
  (url) => {
    expect(check(url)).not.toThrow();
  },
);

it.each([
  'http://example.com/octopus',
  'https://example.com:8443/octopus',
  'https://example.com/octopus-other',
  'https://example.com/octopus/../admin',
  'https://example.com/octopus/%2e%2e/admin',
  'https://example.com/octopus/..%2fadmin',
  'https://example.com@other.example/octopus',
  'https://shop.octopus.example.other.example',
  'https://other.example/.octopus.example',
])('refuses %s', (url) => {
  expect(check(url)).toThrow('spec.url: the operator may only reach');
});

it.each([
  [[], false],
  [['https://*'], false],
  [['https://*.*'], false],
  [['https://crm.corp.example/other'], false],
  [['https://*.corp.example'], true],
  [['https://*', 'https://crm.corp.example/list'], true],
])('takes %j to list an internal URL: %s', (allowed, expected) => {
  expect(isListedUrl('https://crm.corp.example/list?all', allowed)).toBe(expected);
});
