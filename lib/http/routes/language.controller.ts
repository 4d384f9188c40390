import { Inject, Post } from '@nestjs/common';
import type { Completions, Hover } from '../../library/language/answers.js';
import type { Catalogue } from '../../library/language/catalogue.js';
import type { Checked } from '../../library/language/live/live-language.js';
import { InvalidOptionsError } from '../../common/errors.js';
import { Needs, Who, type HttpCaller } from '../access/http-caller.js';
import { JsonBody, QueryParams, type Body, type Query } from '../input.js';
import { HTTP_SERVICES, type HttpServices } from '../services.js';
import { assertSourceFits, readLanguageBody } from './bodies.js';
import { refuseQuery } from './queries.js';
import { Visibility } from './visibility.js';

/** Help for an editor. Nothing here runs, stores or audits the text. */
export class LanguageController {
  constructor(
    @Inject(HTTP_SERVICES) private readonly services: HttpServices,
    @Inject(Visibility) private readonly visibility: Visibility,
  ) {}

  @Post('api/language/check')
  @Needs('edit', 'eval')
  async check(@QueryParams() query: Query, @JsonBody() body: Body, @Who() visitor: HttpCaller): Promise<Checked> {
    const { source, name } = this.read(query, body);
    // What a save would say tells of scripts that only an editor may see.
    return (await this.services.language()).check(source, visitor.permissions.has('edit') ? name : undefined);
  }

  @Post('api/language/complete')
  @Needs('edit', 'eval')
  async complete(
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
  ): Promise<Completions> {
    const { source, offset } = this.read(query, body);
    return (await this.services.language()).complete(source, offset, () => this.scriptsFor(visitor));
  }

  @Post('api/language/hover')
  @Needs('edit', 'eval')
  async hover(
    @QueryParams() query: Query,
    @JsonBody() body: Body,
    @Who() visitor: HttpCaller,
  ): Promise<{ hover: Hover | null }> {
    const { source, offset } = this.read(query, body);
    return { hover: await (await this.services.language()).hover(source, offset, () => this.scriptsFor(visitor)) };
  }

  private read(query: Query, body: Body): { source: string; name?: string; offset: number } {
    refuseQuery(query);
    const { source, name, offset = source.length } = readLanguageBody(body);
    assertSourceFits(source, this.services.settings.limits.sourceBytes);
    if (offset <= source.length) return { source, name, offset };
    throw new InvalidOptionsError(`"offset" is past the end of the source. Give one from 0 to ${source.length}.`);
  }

  private scriptsFor(visitor: HttpCaller): ReturnType<Catalogue['scripts']> {
    return this.visibility.scripts(visitor).map(({ name, header }) => ({ name, description: header.description }));
  }
}
