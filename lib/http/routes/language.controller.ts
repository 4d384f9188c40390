import { Inject, Post } from '@nestjs/common';
import type { Completions, Hover } from '../../library/language/answers.js';
import type { Catalogue } from '../../library/language/catalogue.js';
import type { Checked } from '../../library/language/live/live-language.js';
import { InvalidOptionsError } from '../../common/errors.js';
import { SETTINGS, type Settings } from '../../options/settings.js';
import { LazyLanguage } from '../../library/language/live/lazy-language.js';
import { Needs, CurrentCaller, type HttpCaller } from '../access/http-caller.js';
import { JsonBody } from '../input.js';
import { answer, Documented } from '../openapi/operation.js';
import { ANSWERS } from '../openapi/schemas.generated.js';
import type { Parsed } from '../request-schema.js';
import { assertSourceFits, LANGUAGE_BODY } from './bodies.js';
import { Visibility } from './visibility.js';

type Body = Parsed<typeof LANGUAGE_BODY>;

const SPANS = 'Spans are in UTF-16 units.';

/** Help for an editor. Nothing here runs, stores or audits the text. */
export class LanguageController {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LazyLanguage) private readonly language: LazyLanguage,
    @Inject(Visibility) private readonly visibility: Visibility,
  ) {}

  @Post('api/language/check')
  @Needs('edit', 'eval')
  @Documented('checkSource', 'Find the problems of source text', { 200: answer(SPANS, ANSWERS.checked) })
  async check(@JsonBody(LANGUAGE_BODY) body: Body, @CurrentCaller() caller: HttpCaller): Promise<Checked> {
    const { source, name } = this.read(body);
    // Checking the text under a name can reveal scripts that only an editor may see.
    return (await this.language.get()).check(source, caller.permissions.has('edit') ? name : undefined);
  }

  @Post('api/language/complete')
  @Needs('edit', 'eval')
  @Documented('completeSource', 'List what fits at an offset', { 200: answer(SPANS, ANSWERS.completions) })
  async complete(@JsonBody(LANGUAGE_BODY) body: Body, @CurrentCaller() caller: HttpCaller): Promise<Completions> {
    const { source, offset } = this.read(body);
    return (await this.language.get()).complete(source, offset, () => this.scriptsFor(caller));
  }

  @Post('api/language/hover')
  @Needs('edit', 'eval')
  @Documented('explainSource', 'Explain the word at an offset', { 200: answer(SPANS, ANSWERS.hover) })
  async hover(
    @JsonBody(LANGUAGE_BODY) body: Body,
    @CurrentCaller() caller: HttpCaller,
  ): Promise<{ hover: Hover | null }> {
    const { source, offset } = this.read(body);
    return { hover: await (await this.language.get()).hover(source, offset, () => this.scriptsFor(caller)) };
  }

  private read(body: Body): { source: string; name?: string; offset: number } {
    const { source, name, offset = source.length } = body;
    assertSourceFits(source, this.settings.limits.sourceBytes);
    if (offset <= source.length) return { source, name, offset };
    throw new InvalidOptionsError(`"offset" is past the end of the source. Give one from 0 to ${source.length}.`);
  }

  private scriptsFor(caller: HttpCaller): ReturnType<Catalogue['scripts']> {
    return this.visibility.scripts(caller).map(({ name, header }) => ({ name, description: header.description }));
  }
}
