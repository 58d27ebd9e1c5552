import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const NOT_OURS = /^(node_modules|dist|coverage|\.(?!github$).*)$/;

const pagesIn = (folder: string): string[] =>
  readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return NOT_OURS.test(entry.name) ? [] : pagesIn(path);
    return path.endsWith('.md') ? [path] : [];
  });

const proseOf = (page: string) => readFileSync(page, 'utf8').replace(/^ *```[^]*?^ *```$/gm, '');

/** The targets of links and images, in Markdown or HTML, that have no scheme. */
const linksOf = (page: string) =>
  (
    proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .match(/(?<=\]\(|\b(?:src|href)=")[^\s)"]+/g) ?? []
  ).filter((link) => !/^[a-z]+:/.test(link));

/** As GitHub makes them from the headings. A repeated heading gets a number. */
function anchorsOf(page: string): Set<string> {
  const anchors = new Set<string>();
  for (const [, heading] of proseOf(page).matchAll(/^#+ (.+)/gm)) {
    const slug = heading
      .toLowerCase()
      .replace(/\]\([^)]*\)|[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}

function resolves(page: string, link: string): boolean {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), decodeURIComponent(path)) : page;
  return existsSync(target) && (!anchor || !target.endsWith('.md') || anchorsOf(target).has(anchor));
}

it('has a file and a heading for every relative link in the Markdown', () => {
  const links = pagesIn(root).flatMap((page) => linksOf(page).map((link) => ({ page, link })));
  const broken = links.filter(({ page, link }) => !resolves(page, link));
  expect(links.length).toBeGreaterThan(100);
  expect(broken.map(({ page, link }) => `${relative(root, page)}: ${link}`)).toEqual([]);
});
