import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { Get, NotFoundException } from '@nestjs/common';
import { consolePage } from '../console/page.js';
import { Public } from '../access/http-caller.js';
import { PathParam, HttpReply } from '../input.js';
import type { HostReply } from '../host/host-reply.js';

const JAVASCRIPT = 'text/javascript; charset=utf-8';
/** A file's name holds the hash of its content. */
const CACHED = { 'cache-control': 'private, max-age=31536000, immutable', vary: 'accept-encoding' };

/** An app whose console nobody opens never holds it in memory. */
function loadBundle(): Promise<typeof import('../console/bundle.generated.js')> {
  return import('../console/bundle.generated.js');
}

/** The console's page and scripts, which hold no data. */
export class ConsoleController {
  @Get()
  @Public()
  async page(@HttpReply() reply: HostReply): Promise<void> {
    const { ENTRY, STYLES } = await loadBundle();
    const { html, headers } = consolePage(ENTRY, STYLES);
    reply.text(200, 'text/html; charset=utf-8', html, headers);
  }

  @Get('assets/:file')
  @Public()
  async asset(@PathParam('file') file: string, @HttpReply() reply: HostReply): Promise<void> {
    const encoded = (await loadBundle()).SCRIPTS.get(file);
    if (encoded === undefined) throw new NotFoundException('The console has no such file. Reload the page.');
    const zipped = Buffer.from(encoded, 'base64');
    if (/\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(reply.header('accept-encoding') ?? '')) {
      reply.text(200, JAVASCRIPT, zipped, { ...CACHED, 'content-encoding': 'gzip' });
    } else {
      reply.text(200, JAVASCRIPT, await promisify(gunzip)(zipped), CACHED);
    }
  }
}
