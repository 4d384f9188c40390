import { Catch, Inject, Logger, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { messageOf, ScriptLoadError } from '../common/errors.js';
import { EvaluationLoader } from '../library/loading/evaluation.js';
import { Libraries } from '../library/loading/libraries.js';
import { RefusalAudit } from './access/refusal-audit.js';
import { errorBody, type ErrorBody } from './error-body.js';
import type { HostRequest } from './exchange.js';
import { HostReply } from './host/host-reply.js';
import { shownProblem } from './shown-problem.js';

const UNKNOWN: ErrorBody = {
  statusCode: 500,
  code: 'INTERNAL_SERVER_ERROR',
  message: "The request failed. The app's log has the cause.",
};
const HEADERS: Record<number, Record<string, string>> = {
  401: { 'www-authenticate': 'Bearer' },
  429: { 'retry-after': '1' },
};

/** Answers for whatever a guard or a handler of the module's routes throws. */
@Catch()
export class ErrorFilter implements ExceptionFilter {
  private readonly logger = new Logger('FluidScript');

  constructor(
    @Inject(RefusalAudit) private readonly refusals: RefusalAudit,
    @Inject(Libraries) private readonly libraries: Libraries,
    @Inject(EvaluationLoader) private readonly evaluations: EvaluationLoader,
  ) {}

  /** Nest does not await a filter, so a rejection here would end the process. */
  catch(error: unknown, host: ArgumentsHost): Promise<void> {
    const request = host.switchToHttp().getRequest<HostRequest>();
    const reply = new HostReply(request, host.switchToHttp().getResponse());
    return this.answer(error, request, reply).catch((failure: unknown) => {
      this.log(failure);
      reply.breakOff();
    });
  }

  private async answer(error: unknown, request: HostRequest, reply: HostReply): Promise<void> {
    const body = errorBody(error instanceof ScriptLoadError ? this.withoutFolders(error) : error) ?? UNKNOWN;
    const { statusCode } = body;
    if (body === UNKNOWN) this.log(error);
    if (statusCode === 401 || statusCode === 403) await this.refusals.record(request, body.message);
    if (reply.hasBegun) return reply.breakOff();
    // A host's guard may have set its own challenge or delay.
    reply.json(statusCode, body, reply.unlessSet(HEADERS[statusCode] ?? {}));
  }

  private withoutFolders({ message, problems }: ScriptLoadError): ScriptLoadError {
    const roots = [...this.libraries.folders, this.evaluations].map(({ root }) => root);
    return new ScriptLoadError(
      message.split('\n', 1)[0]!,
      problems.map((problem) => shownProblem(problem, roots)),
    );
  }

  private log(error: unknown): void {
    this.logger.error(`A request failed: ${messageOf(error)}`, error instanceof Error ? error.stack : undefined);
  }
}
