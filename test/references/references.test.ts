import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { replaceIds } from '../../src/references/ids.js';
import { escapeReferences, faultsIn, referenceTo, replaceReferences } from '../../src/references/syntax.js';

const check = (property) => fc.assert(property, { seed: 11, numRuns: 300 });
const pieces = (...all: string[]) => fc.array(fc.constantFrom(...all), { maxLength: 8 }).map((some) => some.join(''));
const name = pieces('a', ' ', '(', ')', '"', '\\', '/', '%', '29', '\n', '$', 'é', ':').filter((text) => !!text.trim());

async function parsed(text: string) {
  const found = [];
  const rest = await replaceReferences(text, (reference) => (found.push(reference), '*'));
  return { found, rest };
}

describe('references', () => {
  it('carry any name, also inside a JSON string', () =>
    check(
      fc.asyncProperty(name, name, async (project, channel) => {
        const texts = [referenceTo('channels', channel, project), referenceTo('feeds', channel)];
        expect(JSON.parse(`["${texts.join('","')}"]`)).toEqual(texts);
        expect(await parsed(`(${texts.join(', ')})`)).toEqual({
          found: [
            { collection: 'channels', name: channel, project },
            { collection: 'feeds', name: channel },
          ],
          rest: '(*, *)',
        });
      }),
    ));

  it('are never found in escaped text, which comes back as it was', () =>
    check(
      fc.asyncProperty(pieces('$', '$(octopus.feed:', '$(octopus.', 'x', '(', ')', '\n'), async (text) => {
        expect(await parsed(escapeReferences(text))).toEqual({ found: [], rest: text });
      }),
    ));

  it.each(['$(date)', '$(octopus.exe version)', '$(Octopus.Release:x)', '#{Octopus.Project.Id}', '$(row.feed)'])(
    'leave %s to others',
    async (text) => expect(await parsed(text)).toEqual({ found: [], rest: text }),
  );

  it.each([
    ['$(octopus.fed:Hub)', /no kind "fed".*feed, gitCredential/],
    ['$(octopus.feed:Hub', /not closed/],
    ['$(octopus.feed: )', /name is empty/],
    ['$(octopus.id:Feeds-1)', /only export/],
  ])('refuse %s', (text, message) => expect(faultsIn(text)).toEqual([expect.stringMatching(message)]));
});

describe('ids', () => {
  it.each([
    ['Feeds-1', '<Feeds-1>'],
    ['Teams-1, teams-everyone;Teams-22', '<Teams-1>, <teams-everyone>;<Teams-22>'],
    ['variableset-Projects-1', 'variableset-<Projects-1>'],
    ['[ {"FeedId" :"Feeds-1",\n"n":1.50} ]', '[ {"FeedId" :"<Feeds-1>",\n"n":1.50} ]'],
    ['{"inner":"{\\"FeedId\\":\\"Feeds-1\\"}"}', '{"inner":"{\\"FeedId\\":\\"<Feeds-1>\\"}"}'],
    ['{"Replicas":#{Count},"FeedId":"Feeds-1"}', '{"Replicas":#{Count},"FeedId":"<Feeds-1>"}'],
    ['{"a":"see Feeds-1","b":"Feeds-2"}', '{"a":"see ~Feeds-1~","b":"<Feeds-2>"}'],
    ['[CmdletBinding()] param() { "Feeds-1" }', '[CmdletBinding()] param() { "~Feeds-1~" }'],
    ['curl /api/Spaces-1/feeds', 'curl /api/~Spaces-1~/feeds'],
    ['MyFeeds-1 my-Feeds-1 Feeds-1a Feeds-1-2 Things-1', 'MyFeeds-1 my-Feeds-1 Feeds-1a Feeds-1-2 Things-1'],
  ])('in %s are told from prose', async (text, marked) => {
    expect(await replaceIds(text, (id, isValue) => (isValue ? `<${id}>` : `~${id}~`))).toBe(marked);
  });
});
