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
    ['UTF-32LE with a mark', utf32le(`\uFEFF${TEXT}`)],
    ['a string with a mark', `\uFEFF${TEXT}`],
  ])('reads %s', (_, source) => {
    expect(decodeText(source)).toMatchObject({ text: TEXT, warnings: [] });
  });

  it('does not guess UTF-16 without a mark, and reads it when told', () => {
    expect(() => decodeText(utf16le('a,b'))).toThrow(/without a byte-order mark.*the field "encoding"/);
    expect(decodeText(utf16le(TEXT), { encoding: 'utf-16le' }).text).toBe(TEXT);
  });

  it.each([
    ['windows-1252', 'caf\xe9 \x805 \x93ok\x94', 'café €5 “ok”'],
    ['latin1', '\x805', '€5'],
    ['windows-1251', '\xcc\xee\xf1\xea\xe2\xe0', 'Москва'],
    ['windows-1250', '\xa3\xf3d\x9f', 'Łódź'],
    ['windows-1250', 'Wroc\xb3aw', 'Wrocław'],
    ['windows-1250', 'm\xecsto', 'město'],
    ['windows-1254', 'Kad\xfdk\xf6y', 'Kadıköy'],
    ['cp932', '\x93\x8c\x8b\x9e', '東京'],
    ['macintosh', 'caf\x8e', 'café'],
  ])('does not guess %s, and reads it when told', (encoding, bytes, text) => {
    expect(() => decodeText(latin1(`a\n${bytes}`), { file: 'a.csv' })).toThrow(/^a\.csv:2:.*the field "encoding"/);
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
