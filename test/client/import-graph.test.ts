import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { projectRoot } from '../support/cli.js';

test.each(['.js', '.d.ts'])('the %s files of the client import no server code and nothing of Node', (extension) => {
  const folder = join(projectRoot, 'dist/src/client');
  const files = new Set([join(folder, 'index.js')]);
  const packages = new Set<string>();
  for (const file of files) {
    const source = readFileSync(file.replace(/\.js$/, extension), 'utf8');
    for (const { fileName } of ts.preProcessFile(source, true, true).importedFiles) {
      if (fileName.startsWith('.')) files.add(join(dirname(file), fileName));
      else packages.add(fileName);
    }
  }
  const reached = [...files].map((file) => relative(folder, file));
  expect(reached).toContain('connection.js');
  expect(reached.filter((file) => file.startsWith('..'))).toEqual([]);
  expect([...packages]).toEqual(extension === '.js' ? ['eventsource-parser'] : []);
});
