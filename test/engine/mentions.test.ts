import { expect, it } from 'vitest';
import { idsIn } from '../../src/engine/mentions.js';

it.each(['C:\\Feeds-1', JSON.stringify('one\nFeeds-1'), 'one\nFeeds-1'])('finds the id in %j', (text) => {
  expect(idsIn(text)).toEqual(['Feeds-1']);
});
