import { describe, expect, it } from 'vitest';
import { FormatError } from '../../src/formats/errors.js';
import { LIMITS } from '../../src/formats/limits.js';
import { decodeText } from '../../src/formats/text.js';

const TEXT = 'name,value\r\nZürich,€5 “日本” 🐙\r\n';
const utf16le = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text, 'latin1');
const utf32le = (text) => Buffer.from(Uint32Array.from([...text], (c: string) => c.codePointAt(0)!).buffer);

describe('decodeText', () => {
  it.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
    ['UTF-8 with two marks', Buffer.from(`\uFEFF\uFEFF${TEXT}`)],
    ['UTF-16LE with a mark', utf16le(`\uFEFF${TEXT}`)],
    ['UTF-16BE with a mark', utf16le(`\uFEFF${TEXT}`).swap16()],
    ['UTF-16LE without one', utf16le(TEXT)],
    ['UTF-16BE without one', utf16le(TEXT).swap16()],
    ['UTF-32LE with a mark', utf32le(`\uFEFF${TEXT}`)],
    ['a string with a mark', `\uFEFF${TEXT}`],
  ])('reads %s', (_, source) => {
    expect(decodeText(source)).toMatchObject({ text: TEXT, warnings: [] });
  });

  it.each([
    ['Z\xfcrich, Gr\xf6\xdfe, Stra\xdfe', 'Zürich, Größe, Straße'],
    ['caf\xe9 \x805 \x93ok\x94 \x96 l\x92\xe9t\xe9, tr\xe8s, o\xf9', 'café €5 “ok” – l’été, très, où'],
    ['configura\xe7\xe3o, \xbfEspa\xf1a?, \xa35, 20\xb0C, \xa9 Acme\xae', 'configuração, ¿España?, £5, 20°C, © Acme®'],
    ['K\xf8benhavn, \xc5rhus, p\xe4\xe4, citt\xe0, 5 \xb5s', 'København, Århus, pää, città, 5 µs'],
  ])('reads Western text with a warning: %#', (bytes, text) => {
    const decoded = decodeText(latin1(`a\n${bytes}`), { file: 'a.csv' });
    expect(decoded.text).toBe(`a\n${text}`);
    expect(decoded.warnings).toEqual([expect.stringMatching(/^a\.csv:2:\d+: .*read as windows-1252/)]);
  });

  it.each([
    ['windows-1251', '\xcc\xee\xf1\xea\xe2\xe0', 'Москва'],
    ['windows-1250', '\xa3\xf3d\x9f', 'Łódź'],
    ['windows-1250', 'Wroc\xb3aw', 'Wrocław'],
    ['windows-1250', 'm\xecsto', 'město'],
    ['windows-1254', 'Kad\xfdk\xf6y', 'Kadıköy'],
    ['cp932', '\x93\x8c\x8b\x9e', '東京'],
    ['macintosh', 'caf\x8e', 'café'],
  ])('does not guess %s, and reads it when told', (encoding, bytes, text) => {
    expect(() => decodeText(latin1(`a\n${bytes}`), { file: 'a.csv' })).toThrow(/^a\.csv:2:.*name its encoding/);
    expect(decodeText(latin1(bytes), { encoding })).toMatchObject({ text, warnings: [] });
  });

  it('refuses a file that is partly UTF-8', () => {
    expect(() => decodeText(Buffer.concat([Buffer.from('café\n'), latin1('caf\xe9')]))).toThrow(FormatError);
  });

  it('refuses UTF-16 appended to UTF-8, and UTF-16 that is cut short', () => {
    expect(() => decodeText(Buffer.concat([Buffer.from('a,b\n'.repeat(99)), utf16le('c')]))).toThrow(/zero byte/);
    expect(() => decodeText(utf16le(`\uFEFF${TEXT}`).subarray(0, -1))).toThrow(/not valid utf-16le/);
  });

  it('lets a byte-order mark outrank the option, and doubts an option that the bytes contradict', () => {
    expect(decodeText(Buffer.from('\uFEFFé'), { encoding: 'windows-1252' }).text).toBe('é');
    expect(decodeText(Buffer.from('é'), { encoding: 'windows-1252' }).warnings[0]).toMatch(/looks like UTF-8/);
  });

  it('names an unknown encoding and the size limit', () => {
    expect(() => decodeText(latin1('a'), { encoding: 'ansi' })).toThrow(/"ansi" is not known/);
    expect(() => decodeText(new Uint8Array(LIMITS.fileBytes + 1))).toThrow(/limit of 16 MiB \(fileBytes\)/);
  });
});
