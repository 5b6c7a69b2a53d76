import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename } from 'node:path';
import { InputError, messageOf } from '../io/errors.js';
import { pageHtml } from './html.js';
import { SessionWorker } from './session-worker.js';
import type { Topic } from './protocol.js';
import type { SessionSettings } from './session/traces.js';

export interface Viewer {
  /** With the token, without which the server answers nothing. */
  readonly url: string;
  close(): Promise<void>;
}

const LOOPBACK = '127.0.0.1';
/** These may replay a whole trace, so stepping waits behind neither group, nor one group behind the other. */
const SLOW_TOPICS: readonly (readonly Topic[])[] = [
  ['findings', 'bisect', 'inState'],
  ['debug', 'mesh', 'overlay'],
];

function send(response: ServerResponse, status: number, type: string, body: string | Uint8Array): void {
  response.writeHead(status, {
    'Content-Type': type,
    'Content-Length': Buffer.byteLength(body),
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    'X-Frame-Options': 'DENY',
    'Cross-Origin-Resource-Policy': 'same-origin',
  });
  response.end(body);
}

const refuse = (response: ServerResponse, status: number, reason: string): void =>
  send(response, status, 'text/plain; charset=utf-8', reason);

function isToken(given: string | null, token: string): boolean {
  const [a, b] = [Buffer.from(given ?? ''), Buffer.from(token)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/** Serves the debugger on the loopback interface. No request names a file: only the opened traces can be read. */
export async function serveViewer(settings: SessionSettings, port: number = 0): Promise<Viewer> {
  const token = randomBytes(24).toString('base64url');
  const page = pageHtml(basename(settings.trace));
  const [quick, slow] = [new SessionWorker(settings), SLOW_TOPICS.map(() => new SessionWorker(settings))];
  const server = createServer((request, response) => {
    handle(request, response).catch((error) => refuse(response, 400, messageOf(error)));
  });
  const boundPort = (): number => (server.address() as AddressInfo).port;

  async function handle({ headers, method, url = '' }: IncomingMessage, response: ServerResponse): Promise<void> {
    // Another name for this address is how a web page would reach us through DNS rebinding.
    if (![LOOPBACK, 'localhost'].some((name) => headers.host === `${name}:${boundPort()}`))
      return refuse(response, 403, 'Wrong Host.');
    if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`)
      return refuse(response, 403, 'Wrong Origin.');
    const { pathname, searchParams } = new URL(url, `http://${LOOPBACK}`);
    if (!isToken(searchParams.get('token'), token))
      return refuse(response, 403, 'Open the whole address that `clearcut view` printed.');
    if (method !== 'GET') return refuse(response, 405, 'Only GET is served.');
    if (pathname === '/') return send(response, 200, 'text/html; charset=utf-8', page);
    const topic = /^\/api\/(\w+)$/.exec(pathname)?.[1] as Topic | undefined;
    if (!topic) return refuse(response, 404, 'Not found.');
    const query = JSON.parse(searchParams.get('query') ?? '{}');
    const worker = slow[SLOW_TOPICS.findIndex((group) => group.includes(topic))] ?? quick;
    send(response, 200, 'application/octet-stream', await worker.ask(topic, query));
  }

  async function close(): Promise<void> {
    server.close();
    server.closeAllConnections();
    await Promise.all([quick, ...slow].map((worker) => worker.close()));
  }

  try {
    // A damaged trace is refused here, not in the browser.
    await quick.ask(settings.other === undefined ? 'summary' : 'changes', {});
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (error) {
    await close();
    throw error instanceof InputError ? error : new InputError(`Cannot listen on port ${port}: ${messageOf(error)}.`);
  }
  return { url: `http://${LOOPBACK}:${boundPort()}/?token=${token}`, close };
}
