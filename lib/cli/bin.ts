#!/usr/bin/env node
import { main } from './main.js';

// A reader that leaves early, such as `head`, must not end the command or change its exit code.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

void main(process.argv.slice(2)).then((code) => (process.exitCode = code));
