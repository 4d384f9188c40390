import type { Exchange } from './exchange.js';
import type { HttpCallback, HttpClient, SoapPackage } from './soap-package.js';

const MAX_ANSWER_BYTES = 16 * 1024 * 1024;

/** `soap` takes some error pages for results, and quotes others at length along with the URL. */
function checkAnswer(isCall: boolean, status: number, body: string): void {
  if (status >= 300 && !(isCall && /[<:]Fault[\s>]/.test(body))) throw new Error(`the server answered HTTP ${status}`);
  if (isCall && body.trim() !== '' && !/[<:]Envelope[\s>]/.test(body))
    throw new Error('the answer is not a SOAP message');
}

/** Finds the envelope in a multipart answer. The package's own search takes quadratic time. */
function xmlOf(body: string): string {
  const start = /^\s*</.test(body) ? -1 : body.search(/<([\w.-]{1,64}:)?Envelope[\s>]/);
  return start === -1 ? body.trimStart() : body.slice(start, body.lastIndexOf('Envelope>') + 'Envelope>'.length);
}

/** The HTTP client for `soap`. Each request brings its exchange along in its options. */
export function createTransport(soap: SoapPackage): Pick<HttpClient, 'request'> {
  const http = new soap.HttpClient();
  http.handleResponse = (_request, _response, body) => (typeof body === 'string' ? xmlOf(body) : body);

  return {
    request(url, data, callback, headers, options): void {
      const { signal, fail } = (options as { exchange: Exchange }).exchange;
      const onAnswer: HttpCallback = (error, response, body) => {
        // What `soap` throws while it reads an answer would be an unhandled rejection.
        try {
          if (!response) throw error;
          checkAnswer(data !== null, response.status, String(body ?? ''));
          callback(null, response, body);
        } catch (thrown) {
          fail(thrown);
        }
      };
      try {
        const limits = { signal, maxContentLength: MAX_ANSWER_BYTES };
        // A pooled connection would outlive the app.
        http.request(url, data, onAnswer, { ...headers, Connection: 'close' }, limits);
      } catch (error) {
        fail(error);
      }
    },
  };
}
